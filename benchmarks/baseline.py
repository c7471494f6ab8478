"""This build beside an earlier one. They take turns, so that a change of load falls on both."""

import statistics
from collections.abc import Callable, Sequence
from pathlib import Path

from measure import Cost, report, run
from pipeline import cold

Runner = Callable[[Path, Path, Sequence[str]], Cost]


def compare(binary: Path, baseline: Path, folder: Path, data: Path, series: Path) -> None:
    options = ["--mirror", str(data), "--offline", "-j", "2"]
    to_burden = [*options, "--until", "burden"]
    paper = ["run", "--snapshot", "2021-11-21"]
    cases: list[tuple[str, Runner, list[str], int]] = [
        ("waning to burden", cold, ["run", "--snapshot", "2026-08-21", *to_burden], 5),
        ("everything", cold, [*paper, *options], 5),
        ("to burden", cold, [*paper, *to_burden], 5),
        ("nothing to do", run, [*paper, *to_burden], 21),
        ("the demo", cold, ["run", "-j", "2"], 3),
        ("flow deconvolve", run, ["deconvolve", str(series)], 21),
    ]
    builds = {"baseline": baseline, "this build": binary}
    for name in builds:
        (folder / name).mkdir()
    for case, runner, arguments, turns in cases:
        costs: dict[str, list[Cost]] = {name: [] for name in builds}
        for _ in range(turns):
            for name, program in builds.items():
                costs[name].append(runner(program, folder / name, arguments))
        cpu = {name: statistics.median(cost.cpu for cost in own) for name, own in costs.items()}
        for name, own in costs.items():
            report(f"{case}, {name}", 1e3 * cpu[name], "CPU-ms")
            report(f"{case}, {name}, wall time", 1e3 * statistics.median(cost.wall for cost in own), "ms")
        report(f"{case}, baseline over this build", cpu["baseline"] / cpu["this build"], "times")
