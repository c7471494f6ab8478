"""How far the spline's last estimates were revised once later releases of the counts had come."""

import csv
import io
import statistics
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from measure import report

# A later estimate counts as settled once its series runs this far past the day.
SETTLED = timedelta(days=56)
# A series that ends longer than this before its release had stopped, and was not awaiting counts.
CURRENT = timedelta(days=28)
# The days before a series' end that are judged together.
WINDOWS = {"days 1-14": range(14), "days 15-28": range(14, 28), "days 29-56": range(28, 56)}

Row = dict[str, str]
Series = dict[date, Row]


@dataclass(frozen=True)
class Source:
    name: str
    folder: str
    by: str
    flags: str
    dropped_days: int


SOURCES = [
    Source(
        "admissions",
        "recent/respicast",
        "location",
        "--set date_column=year_week --set value_column=value --delay-mean 11 --delay-sd 6",
        14,
    ),
    Source(
        "German deaths",
        "recent/germany/deaths-vintages",
        "Altersgruppe",
        "--set date_column=Datum --set value_column=Todesfaelle --set keep.Altersgruppe=00+",
        28,
    ),
]


@dataclass(frozen=True)
class Pair:
    """One series as it was first estimated, and as it is in the latest release."""

    first: Series
    latest: Series
    warned: bool

    def days(self, window: range) -> list[date]:
        end = max(self.first)
        return [end - timedelta(days=back) for back in window]

    def revision(self, column: str, window: range) -> float:
        """The first estimate's sum over the window, relative to the latest's."""
        first, latest = (
            sum(float(series[day][column]) for day in self.days(window)) for series in (self.first, self.latest)
        )
        return first / latest - 1

    def held(self, column: str, prefix: str, window: range) -> float:
        """The share of the window's days on which the first band holds the latest estimate."""
        return statistics.mean(
            float(self.first[day][f"{prefix}lower"])
            <= float(self.latest[day][column])
            <= float(self.first[day][f"{prefix}upper"])
            for day in self.days(window)
        )


def estimate(binary: Path, source: Source, file: Path, dropped_days: int) -> tuple[dict[str, Series], str]:
    """Each series of the file, and the warnings."""
    flags = f"--method spline --by {source.by} --drop-last {dropped_days} {source.flags}".split()
    done = subprocess.run([binary, "deconvolve", file, *flags], capture_output=True, text=True, check=False)
    # A series too short to lose its last days fails alone, and the table has the others.
    if not done.stdout:
        raise SystemExit(done.stderr)
    series: dict[str, Series] = defaultdict(dict)
    for row in csv.DictReader(io.StringIO(done.stdout)):
        series[row[source.by]][date.fromisoformat(row["date"])] = row
    return series, done.stderr


def pairs(binary: Path, source: Source, data: Path, dropped_days: int) -> list[Pair]:
    *earlier, last = sorted((data / source.folder).glob("*.csv"))
    latest, _ = estimate(binary, source, last, 0)
    found = []
    for file in earlier:
        released = date.fromisoformat(file.name[:10])
        estimates, warnings = estimate(binary, source, file, dropped_days)
        for name, first in estimates.items():
            end = max(first) + timedelta(days=dropped_days)
            if released - end <= CURRENT and latest[name].get(end + SETTLED, {}).get("count"):
                found.append(Pair(first, latest[name], f"{name}: the last " in warnings))
    return found


def revisions(binary: Path, data: Path) -> None:
    for source in SOURCES:
        for dropped_days in (0, source.dropped_days):
            found = pairs(binary, source, data, dropped_days)
            name = f"{source.name} without the last {dropped_days} days"
            report(f"{name}, compared", len(found), "series")
            report(f"{name}, warned of as incomplete", sum(pair.warned for pair in found), "series")
            for days, window in WINDOWS.items():
                for column, prefix in [("incidence", ""), ("reproduction_number", "reproduction_number_")]:
                    changes = [100 * pair.revision(column, window) for pair in found]
                    held = statistics.mean(100 * pair.held(column, prefix, window) for pair in found)
                    report(f"{name}, {days}, {column}, median difference", statistics.median(changes), "%")
                    report(f"{name}, {days}, {column}, median size", statistics.median(map(abs, changes)), "%")
                    report(f"{name}, {days}, {column}, band held", held, "%")
