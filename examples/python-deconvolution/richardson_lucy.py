"""Richardson-Lucy deconvolution of resampled counts.

It shows the tables' layout. Its few draws and iterations are not meant for an analysis.
"""

import csv
import os
import random
from operator import mul


def read(name: str) -> list[dict[str, str]]:
    with open(name, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def ahead(values: list[float], delay: list[float]) -> list[float]:
    """For each day, the later days' values weighted by the delay."""
    return [sum(map(mul, values[day : day + len(delay)], delay)) for day in range(len(values))]


def deconvolve(counts: list[float], delay: list[float], iterations: int) -> list[float]:
    # The chance that a day's infection ends within the series.
    seen = ahead([1.0] * len(counts), delay)
    incidence = [1.0] * len(counts)
    for _ in range(iterations):
        expected = ahead(incidence[::-1], delay)[::-1]
        ratios = [count / mean if mean > 0 else 0.0 for count, mean in zip(counts, expected)]
        incidence = [
            value * gain / chance if chance > 0 else 0.0
            for value, gain, chance in zip(incidence, ahead(ratios, delay), seen)
        ]
    return incidence


def main() -> None:
    rows = read("counts.csv")
    delay = [float(row["probability"]) for row in read("delay.csv")]
    iterations = int(os.environ["FLOW_PARAM_ITERATIONS"])
    draws = min(int(os.environ["FLOW_PARAM_DRAWS"]), int(os.environ["FLOW_DRAWS"]))
    stream = random.Random(int(os.environ["FLOW_SEED"]))
    counts = [float(row["count"]) for row in rows]
    with open("incidence.csv", "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["draw", "date", "incidence"])
        for draw in range(1, draws + 1):
            resampled = [stream.gammavariate(count, 1) if count else 0.0 for count in counts]
            incidence = deconvolve(resampled, delay, iterations)
            writer.writerows((draw, row["date"], value) for row, value in zip(rows, incidence))


if __name__ == "__main__":
    main()
