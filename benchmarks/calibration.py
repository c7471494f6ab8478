"""The whole method on seeded synthetic worlds, against their known truth."""

import csv
import shutil
import statistics
from collections.abc import Sequence
from pathlib import Path

from measure import report, run

MEASURES = ("recovered", "susceptible", "hospitalisations", "deaths")

# The one invented country whose doses have no ages, so that they are borrowed from the others.
BORROWS = "Notrealia"


def all_ages(path: Path) -> dict[tuple[str, str], dict[str, str]]:
    with path.open() as file:
        rows = [row for row in csv.DictReader(file) if row["age_group"] == "all"]
    return {(row["country"].removeprefix("Synthetic-"), row["measure"]): row for row in rows}


def calibrate(binary: Path, folder: Path, worlds: int, countries: Sequence[str] = ()) -> None:
    """Reports the median relative error, and how often the 95% interval holds the truth."""
    outcomes: dict[str, list[tuple[float, bool]]] = {}
    analysis = ["run", "--snapshot", "world/snapshot.toml", "--until", "burden"]
    analysis += [f"--country={country}" for country in countries]
    for seed in map(str, range(1, worlds + 1)):
        run(binary, folder, ["demo", "world", "--seed", seed])
        run(binary, folder, [*analysis, "--seed", seed])
        estimates = all_ages(folder / "results/burden.csv")
        for (country, measure), row in all_ages(folder / "world/truth.csv").items():
            if measure in MEASURES and (country, measure) in estimates:
                truth, found = float(row["value"]), estimates[country, measure]
                outcome = float(found["median"]) / truth - 1, float(found["lower"]) <= truth <= float(found["upper"])
                doses = "borrowed ages" if country == BORROWS else "doses by age"
                outcomes.setdefault(f"{measure}, {doses}", []).append(outcome)
        for made in ("world", ".flow", "results"):
            shutil.rmtree(folder / made)
    for name, pairs in sorted(outcomes.items()):
        errors = [error for error, _ in pairs]
        report(f"calibration, {name}: bias", 100 * statistics.median(errors), f"% over {len(pairs)} countries")
        report(f"calibration, {name}: absolute error", 100 * statistics.median(map(abs, errors)), "%")
        report(f"calibration, {name}: coverage", 100 * statistics.mean(inside for _, inside in pairs), "%")
