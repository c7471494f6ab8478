#!/usr/bin/env python3
"""Times a folder of many small files as one input, and a fan-out over them.

Prints `name, value, unit` lines, separated by tabs. Times are medians, and the tools take turns so
that a change in the machine's load falls on all of them. Every tool's results are checked.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from measure import Cost, report, run

JOIN = "find data -type f -exec cat {} + | sort -n > all.txt"
FOLDER = f'[stages.all]\ncommand = ["sh", "-c", "{JOIN}"]\ninputs = ["data"]\noutputs = ["all.txt"]\n'
FAN_OUT = (
    "[stages.each]\n"
    """command = ["sh", "-c", 'cat "$0" > copy.txt', "{item}"]\n"""
    'for_each = { files = "data/*.txt" }\noutputs = ["copy.txt"]\n'
)
IDLE_RUNS = 5


@dataclass
class Tool:
    name: str
    program: Path
    arguments: list[str]
    # The files that describe the work, by name.
    files: dict[str, str]
    # Reads back all the numbers from the tool's results in a folder.
    results: Callable[[Path], str]
    caches: bool = True
    costs: dict[str, list[Cost]] = field(default_factory=dict)
    kilobytes: dict[str, int] = field(default_factory=dict)

    def take_turn(self, folder: Path, data: Path, expected: str) -> None:
        """Times a first run in a new folder, and then some with nothing to do."""
        folder.mkdir()
        data.rename(folder / "data")
        for name, text in self.files.items():
            (folder / name).write_text(text)
        # Otherwise this tool would pay for writing the last one's files to disk.
        os.sync()
        self.costs.setdefault("cold", []).append(run(self.program, folder, self.arguments))
        if self.results(folder) != expected:
            raise SystemExit(f"{self.name} wrote a wrong result")
        if (folder / ".flow").exists():
            self.kilobytes = {part: disk_kilobytes(folder / part) for part in (".flow", "results/run.json")}
        if self.caches:
            idle = [run(self.program, folder, self.arguments) for _ in range(IDLE_RUNS)]
            self.costs.setdefault("nothing to do", []).extend(idle)
        (folder / "data").rename(data)

    def seconds(self, state: str) -> dict[str, float]:
        costs = self.costs[state]
        return {
            "CPU": statistics.median(cost.cpu for cost in costs),
            "wall": statistics.median(cost.wall for cost in costs),
        }


def disk_kilobytes(path: Path) -> int:
    return int(subprocess.run(["du", "-sk", path], check=True, capture_output=True).stdout.split()[0])


def reader(*paths: str) -> Callable[[Path], str]:
    return lambda folder: "".join((folder / path).read_text() for path in paths)


def folder_tools(builds: dict[str, Path], arguments: list[str]) -> list[Tool]:
    flows = [
        Tool(name, binary, arguments, {"flow.toml": FOLDER}, reader("results/all/all.txt"))
        for name, binary in builds.items()
    ]
    return [*flows, Tool("by hand", Path("/bin/sh"), ["-c", JOIN], {}, reader("all.txt"), caches=False)]


def fan_out_tools(builds: dict[str, Path], arguments: list[str], names: list[str]) -> list[Tool]:
    copies = reader(*(f"results/each/{name}/copy.txt" for name in names))
    flows = [Tool(name, binary, arguments, {"flow.toml": FAN_OUT}, copies) for name, binary in builds.items()]
    rules = "rule copy\n  command = cat $in > $out\n"
    rules += "".join(f"build each/{name}/copy.txt: copy data/{name}\n" for name in names)
    results = reader(*(f"each/{name}/copy.txt" for name in names))
    return [*flows, Tool("ninja", Path("ninja"), arguments[1:], {"build.ninja": rules}, results)]


def report_all(case: str, tools: list[Tool]) -> None:
    """The first tool is compared with each of the others."""
    for tool in tools:
        for state in tool.costs:
            for clock, seconds in tool.seconds(state).items():
                report(f"{case}, {state}, {tool.name}, {clock}", 1e3 * seconds, "ms")
                if tool is not tools[0]:
                    ratio = tools[0].seconds(state)[clock] / seconds
                    report(f"{case}, {state}, {tools[0].name} over {tool.name}, {clock}", ratio, "times")
        for part, kilobytes in tool.kilobytes.items():
            report(f"{case}, {tool.name}, {part} on disk", kilobytes * 1024 / 1e6, "MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flow", type=Path, help="the flow binary, built with --release")
    parser.add_argument("--baseline", type=Path, help="an earlier release's program")
    parser.add_argument("--files", type=int, default=10_000)
    parser.add_argument("--only", choices=["folder", "fan-out"])
    parser.add_argument("--turns", type=int, help="[default: 3 for the folder, 1 for the fan-out]")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--scratch", type=Path, help="a folder on the file system to measure")
    options = parser.parse_args()
    given = {"flow": options.flow, "baseline": options.baseline}
    builds = {name: path.resolve() for name, path in given.items() if path}
    for path in builds.values():
        if not path.is_file():
            parser.error(f"{path} is missing; build it with `cargo build --release`")
    if options.only != "folder" and not shutil.which("ninja"):
        parser.error("ninja is missing; on Debian, install ninja-build")
    os.environ.pop("FLOW_CACHE", None)

    contents = {f"{number}.txt": f"{number}\n" for number in range(options.files)}
    arguments = ["run", f"-j{options.jobs}"]
    cases = {
        "folder": (folder_tools(builds, arguments), 3),
        "fan-out": (fan_out_tools(builds, arguments, list(contents)), 1),
    }
    with tempfile.TemporaryDirectory(dir=options.scratch) as scratch:
        data = Path(scratch, "data")
        data.mkdir()
        for name, text in contents.items():
            (data / name).write_text(text)
        for case in [options.only] if options.only else cases:
            tools, turns = cases[case]
            for turn in range(options.turns or turns):
                for tool in tools:
                    tool.take_turn(Path(scratch, f"{case}-{tool.name}-{turn}"), data, "".join(contents.values()))
            report_all(f"{case} of {options.files} files", tools)


if __name__ == "__main__":
    main()
