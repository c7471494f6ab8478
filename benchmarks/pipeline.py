"""Whole runs: cold, cached, after one change, and at ten times the size."""

import shutil
import statistics
from collections.abc import Sequence
from pathlib import Path

from measure import Cost, report, run, seconds_by_stage

# Recorded for R's `incidental` 0.1 on the same series and class of processor; not measured here.
R_SECONDS = 794.0


def cold(binary: Path, folder: Path, arguments: Sequence[str]) -> Cost:
    for made in (".flow", "results"):
        shutil.rmtree(folder / made, ignore_errors=True)
    return run(binary, folder, arguments)


def megabytes_on_disk(folder: Path) -> float:
    """A pinned file has two names, and counts once."""
    blocks = {stat.st_ino: stat.st_blocks for stat in map(Path.stat, folder.rglob("*"))}
    return sum(blocks.values()) * 512 / 1e6


def deconvolve(binary: Path, folder: Path, series: Path) -> None:
    cpu = statistics.median(run(binary, folder, ["deconvolve", str(series)]).cpu for _ in range(21))
    report("flow deconvolve", 1e3 * cpu, "CPU-ms")
    report("R's recorded time over that", R_SECONDS / cpu, "times")


def real(binary: Path, folder: Path, data: Path) -> None:
    arguments = ["run", "--snapshot", "2021-11-21", "--mirror", str(data), "--offline", "--until", "burden"]
    one = min((cold(binary, folder, [*arguments, "-j", "1"]) for _ in range(3)), key=lambda cost: cost.wall)
    for stage, seconds in seconds_by_stage(folder).items():
        report(f"cold run, stage {stage}", seconds, "s")
    report("cold run, sum of its stages", sum(seconds_by_stage(folder).values()), "s")
    arguments += ["-j", "2"]
    two = min((cold(binary, folder, arguments) for _ in range(3)), key=lambda cost: cost.wall)
    report("cold run", two.cpu, "CPU-s")
    report("cold run on two cores", two.wall, "s")
    report("cold run, memory", two.megabytes, "MB")
    report("cold run, cache", megabytes_on_disk(folder / ".flow"), "MB")
    report("two cores over one", one.wall / two.wall, "times")

    # A file's time counts as proof only once it is a little old, so the first runs hash again.
    idle = statistics.median(run(binary, folder, arguments).cpu for _ in range(15))
    report("nothing changed", 100 * idle / two.cpu, "% of cold")

    # One more death in England on the last day.
    lines = (data / "deaths/england-ons-by-region.csv").read_text().splitlines()
    column = lines[0].split(",").index('"ons_death_hosp_80_plus"')
    place = next(place for place, line in enumerate(lines) if line.startswith('"2021-11-21"'))
    cells = lines[place].split(",")
    cells[column] = str(int(cells[column].replace("NA", "0")) + 1)
    lines[place] = ",".join(cells)
    (folder / "england.csv").write_text("\n".join(lines))
    changed = run(binary, folder, [*arguments, "--set", "sources.ons-deaths.path=england.csv"])
    report("one country's deaths changed, in a CSV file", 100 * changed.cpu / two.cpu, "% of cold")

    # A rule changes Belgium's deaths, and another name has the file read again as an edit would.
    rule = 'countries.Belgium.deaths.exclude=[{from=2021-09-01,to=2021-09-10,reason="benchmark"}]'
    changed = run(binary, folder, [*arguments, "--set", rule, "--set", 'sources.coverage.file=changed.rds'])
    report("one country's deaths changed, in the R data file", 100 * changed.cpu / two.cpu, "% of cold")


def recent(binary: Path, folder: Path, data: Path) -> None:
    """The method `waning`: from cold, and with one more week for one of a file's many countries."""
    lines = (data / "recent/respicast/2026-08-21-hospital_admissions.csv").read_text().splitlines()
    newest = max(line for line in lines if ",CZ," in line)
    arguments = ["run", "--snapshot", "2026-08-21", "--mirror", str(data), "--offline", "--until", "burden", "-j", "2"]
    arguments += ["--set", "sources.respicast-admissions.path=admissions.csv"]
    colds, weeks = [], []
    for _ in range(3):
        (folder / "admissions.csv").write_text("\n".join(line for line in lines if line != newest))
        colds.append(cold(binary, folder, arguments))
        stages = seconds_by_stage(folder)
        (folder / "admissions.csv").write_text("\n".join(lines))
        weeks.append(run(binary, folder, arguments))
    for stage, seconds in stages.items():
        report(f"waning, stage {stage}", seconds, "s")
    report("waning, cold run", min(cost.cpu for cost in colds), "CPU-s")
    report("waning, memory", max(cost.megabytes for cost in colds), "MB")
    report("waning, one more week for one country", min(cost.cpu for cost in weeks), "CPU-s")


def growth(binary: Path, folder: Path) -> None:
    def cost(name: str, world: Sequence[str], flags: Sequence[str] = ()) -> Cost:
        run(binary, folder, ["demo", name, *world])
        return cold(binary, folder, ["run", "--snapshot", f"{name}/snapshot.toml", "--until", "burden", "-j", "2", *flags])

    usual = min((cost(f"usual{turn}", []) for turn in range(3)), key=lambda cost: cost.cpu)
    report("demo", usual.cpu, "CPU-s")
    report("demo, memory", usual.megabytes, "MB")
    larger = {
        "countries": cost("countries", ["--countries", "40"]),
        "days": cost("days", ["--days", "6890"]),
        "draws": cost("draws", [], ["--set", "deconvolve.extensions=1000"]),
    }
    for name, large in larger.items():
        report(f"ten times the {name}", large.cpu / usual.cpu, "times")
        report(f"ten times the {name}, memory", large.megabytes, "MB")
