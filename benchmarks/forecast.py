"""The forecast's speed and its scores on three hubs, and how the trend copes with late reports."""

import csv
import io
import math
import random
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from pathlib import Path

from measure import report, run
from revisions import CURRENT, SETTLED, Pair, Series

EVERYTHING = ["--every-release", "--quantiles", "--weeks", "7"]
SPLINE = ["--method", "spline", "--delay-mean", "11", "--delay-sd", "6", "--set", "period=week-ending"]
LAST_WEEK = range(7)
# A run judges the direction one mean delay before the last date.
JUDGED = timedelta(days=11)
# A run says that the trend is barely known if the last eight weeks hold fewer counts.
FEWEST_COUNTS = 30
# These are the shares of the draws that make a direction sure, and likely.
CERTAINTIES = (0.9, 0.75)


def cpu_seconds(binary: Path, folder: Path, files: Sequence[Path]) -> list[float]:
    """The median for each file. They take turns, so that a change of load falls on all."""
    turns = [[run(binary, folder, ["forecast", str(file), *EVERYTHING]).cpu for file in files] for _ in range(7)]
    return [statistics.median(own) for own in zip(*turns, strict=True)]


def write_releases(file: Path, places: int) -> None:
    """Makes up 84 weekly releases of a year each."""
    chance = random.Random(1)
    weeks = [date(2023, 1, 7) + timedelta(weeks=week) for week in range(84 + 52)]
    with file.open("w") as out:
        out.write("as_of,location,date,value\n")
        for place in range(places):
            counts = [200 * math.exp(math.sin(week / 6) + chance.gauss(0, 0.2)) for week in range(len(weeks))]
            for end in range(52, len(weeks)):
                for week in range(end - 52, end):
                    reported = round(counts[week] * (1 - 0.4 ** (end - week)))
                    out.write(f"{weeks[end]},p{place},{weeks[week]},{reported}\n")


def speed(binary: Path, folder: Path, data: Path) -> None:
    few, many = folder / "few.csv", folder / "many.csv"
    write_releases(few, 53)
    write_releases(many, 530)
    real, small, large = cpu_seconds(binary, folder, [data / "hubs/us-covid/vintages.parquet", few, many])
    report("flow forecast, all 84 releases of us-covid", real, "CPU-s")
    report("flow forecast, ten times the places", large / small, "times")


def hubs(binary: Path, folder: Path, data: Path) -> None:
    """Prints what the hubs' scoring script says, which needs pandas and pyarrow."""
    for hub in ("eu-covid", "us-covid", "us-flu"):
        quantiles = folder / f"{hub}.csv"
        with quantiles.open("wb") as out:
            command = [str(binary), "forecast", str(data / "hubs" / hub / "vintages.parquet"), *EVERYTHING]
            subprocess.run(command, stdout=out, stderr=subprocess.DEVNULL, check=True)
        for split in ("develop", "test"):
            score = [sys.executable, str(data / "hubs/score.py"), str(quantiles), "--hub", hub, "--split", split]
            subprocess.run(score, check=True)


def estimates(binary: Path, file: Path, *settings: str) -> dict[str, Series]:
    command = [str(binary), "deconvolve", str(file), *SPLINE, *(f"--set={setting}" for setting in settings)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    # A series that cannot be fitted fails alone, and the table has the others.
    if not done.stdout:
        raise SystemExit(done.stderr)
    series: dict[str, Series] = defaultdict(dict)
    for row in csv.DictReader(io.StringIO(done.stdout)):
        series[row["location"]][date.fromisoformat(row["date"])] = row
    return series


def can_be_judged(first: Series, final: Series, released: date) -> bool:
    end = max(first)
    recent = sum(float(row["count"] or 0) for day, row in first.items() if end - day < timedelta(weeks=8))
    is_settled = bool(final.get(end + SETTLED, {}).get("count"))
    return released - end <= CURRENT and is_settled and recent >= FEWEST_COUNTS


def chance_of_growth(pair: Pair) -> float:
    row = pair.first[max(pair.first) - JUDGED]
    spread = (float(row["growth_rate_upper"]) - float(row["growth_rate_lower"])) / 3.92
    return statistics.NormalDist().cdf(float(row["growth_rate"]) / spread)


def did_grow(pair: Pair) -> bool:
    return float(pair.latest[max(pair.first) - JUDGED]["growth_rate"]) > 0


def report_trend(name: str, pairs: list[Pair]) -> None:
    changes = [100 * pair.revision("incidence", LAST_WEEK) for pair in pairs]
    report(f"{name}, compared", len(pairs), "series")
    report(f"{name}, in truth rising", sum(map(did_grow, pairs)), "series")
    report(f"{name}, last week, median difference", statistics.median(changes), "%")
    report(f"{name}, last week, median size", statistics.median(map(abs, changes)), "%")
    report(f"{name}, last week, band held", statistics.mean(100 * it.held("incidence", "", LAST_WEEK) for it in pairs), "%")
    for certainty in CERTAINTIES:
        rising = [did_grow(pair) for pair in pairs if chance_of_growth(pair) >= certainty]
        falling = [not did_grow(pair) for pair in pairs if chance_of_growth(pair) <= 1 - certainty]
        for word, calls in (("rising", rising), ("falling", falling)):
            report(f"{name}, {word} at {certainty:.0%}, right", sum(calls), f"of {len(calls)}")


def trend(binary: Path, data: Path) -> None:
    """Sets the spline on each of ECDC's releases from September 2025 beside that on the last."""
    file = data / "hubs/eu-covid/vintages.parquet"
    with (file.parent / "rounds.csv").open() as rounds:
        releases = {date.fromisoformat(row["as_of"]) for row in csv.DictReader(rounds)}
    final = estimates(binary, file, f"keep.as_of={max(releases)}")
    judged = sorted(day for day in releases if date(2025, 9, 1) <= day < max(releases) - SETTLED)
    for name, setting in (("one release alone", "keep.as_of"), ("with earlier releases", "release")):
        pairs = [
            Pair(first, final[place], warned=False)
            for released in judged
            for place, first in estimates(binary, file, f"{setting}={released}").items()
            if can_be_judged(first, final[place], released)
        ]
        report_trend(name, pairs)
