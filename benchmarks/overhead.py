#!/usr/bin/env python3
"""Times flow, ninja and Snakemake on one graph of trivial commands.

Prints `name, value, unit` lines, separated by tabs. Times are wall-clock medians, and the
tools take turns so that a change in the machine's load falls on all of them.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

SNAKEMAKE = "9.27.1"
TARGET = Path(__file__).resolve().parent.parent / "target"
LAYERS = 10

# Each node's name, with the names of those that it needs.
Graph = dict[str, list[str]]


def layered(nodes: int) -> Graph:
    """Ten layers, in which each node needs two of the layer before."""
    width = nodes // LAYERS
    return {
        f"n{layer}_{place}": [f"n{layer - 1}_{(place + step) % width}" for step in (0, 1) if layer]
        for layer in range(LAYERS)
        for place in range(width)
    }


def independent(nodes: int) -> Graph:
    return {f"n{place}": [] for place in range(nodes)}


def flow_file(graph: Graph) -> str:
    return "".join(
        f'[stages.{name}]\ncommand = ["sh", "-c", "echo {name} > {name}.txt"]\n'
        f'needs = {needs}\noutputs = ["{name}.txt"]\n'
        for name, needs in graph.items()
    )


def ninja_file(graph: Graph) -> str:
    return "rule echo\n  command = echo $name > $out\n" + "".join(
        f"build {name}.txt: echo {' '.join(f'{need}.txt' for need in needs)}\n  name = {name}\n"
        for name, needs in graph.items()
    )


def snakemake_file(graph: Graph) -> str:
    return f"rule all:\n  input: {[f'{name}.txt' for name in graph]}\n" + "".join(
        f"rule {name}:\n  input: {[f'{need}.txt' for need in needs]}\n"
        f"  output: '{name}.txt'\n  shell: 'echo {name} > {name}.txt'\n"
        for name, needs in graph.items()
    )


@dataclass(frozen=True)
class Tool:
    name: str
    command: list[str]
    file: str
    describe: Callable[[Graph], str]
    # Where a node's file ends up.
    output: str = "{0}.txt"

    def timed(self, folder: Path) -> float:
        own = {key: value for key, value in os.environ.items() if not key.startswith("FLOW_")}
        start = time.perf_counter()
        done = subprocess.run(self.command, cwd=folder, env=own, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode:
            sys.exit(f"{self.name} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        return seconds

    def cold_and_idle(self, graph: Graph, folder: Path) -> tuple[float, float]:
        """The seconds of a first run and of one with nothing to do, whose results are checked."""
        folder.mkdir()
        (folder / self.file).write_text(self.describe(graph))
        outputs = {name: folder / self.output.format(name) for name in graph}
        cold = self.timed(folder)
        if any(path.read_text() != f"{name}\n" for name, path in outputs.items()):
            sys.exit(f"{self.name} wrote a wrong file")
        written = [path.stat().st_mtime_ns for path in outputs.values()]
        idle = statistics.median(self.timed(folder) for _ in range(3))
        if written != [path.stat().st_mtime_ns for path in outputs.values()]:
            sys.exit(f"{self.name} rewrote a file with nothing to do")
        return cold, idle


def snakemake() -> Path:
    """Installs the pinned release on first use."""
    folder = TARGET / f"snakemake-{SNAKEMAKE}"
    program = folder / "bin" / "snakemake"
    if not program.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        install = [str(folder / "bin" / "pip"), "install", "--quiet", f"snakemake=={SNAKEMAKE}"]
        subprocess.run(install, check=True, stdout=sys.stderr)
    return program


def report(name: str, value: float, unit: str) -> None:
    print(f"overhead/{name}\t{value:.4g}\t{unit}", flush=True)


def compare(
    label: str, graph: Graph, rounds: dict[str, int], tools: list[Tool], scratch: Path
) -> dict[str, float]:
    times: dict[str, list[float]] = {}
    for turn in range(max(rounds.values())):
        for tool in (tool for tool in tools if turn < rounds.get(tool.name, 0)):
            cold, idle = tool.cold_and_idle(graph, scratch / f"{tool.name}-{label}-{turn}")
            times.setdefault(f"{tool.name}/cold", []).append(cold)
            times.setdefault(f"{tool.name}/no-op", []).append(idle)
    medians = {name: statistics.median(seconds) for name, seconds in times.items()}
    for name, seconds in medians.items():
        report(f"{label}/{name}", seconds, "s")
    report(f"{label}/cold/flow-over-ninja", medians["flow/cold"] / medians["ninja/cold"], "ratio")
    for state in ("cold", "no-op"):
        report(f"{label}/flow/{state}/per-node", 1e6 * medians[f"flow/{state}"] / len(graph), "us")
    return medians


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flow", type=Path, help="the flow binary, built with --release")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--scratch", type=Path, help="a folder on the file system to measure")
    parser.add_argument("--small", action="store_true", help="only the graphs of 200 nodes")
    arguments = parser.parse_args()
    if not arguments.flow.is_file():
        parser.error(f"{arguments.flow} is missing; build it with `cargo build --release`")
    if not shutil.which("ninja"):
        parser.error("ninja is missing; on Debian, install ninja-build")
    jobs = f"-j{arguments.jobs}"
    flow = [str(arguments.flow.resolve()), "run", jobs]
    tools = [
        Tool("flow", flow, "flow.toml", flow_file, "results/{0}/{0}.txt"),
        Tool("ninja", ["ninja", jobs], "build.ninja", ninja_file),
        Tool("snakemake", [str(snakemake()), f"-c{arguments.jobs}"], "Snakefile", snakemake_file),
    ]
    report("jobs", arguments.jobs, "count")
    with tempfile.TemporaryDirectory(dir=arguments.scratch) as name:
        scratch, rounds = Path(name), {"flow": 9, "ninja": 9}
        small = compare("200", layered(200), rounds | {"snakemake": 1}, tools, scratch)
        lead = small["snakemake/no-op"] / small["flow/no-op"]
        report("200/no-op/snakemake-over-flow", lead, "ratio")
        compare("200-independent", independent(200), rounds, tools, scratch)
        if not arguments.small:
            compare("2000", layered(2_000), {"flow": 3, "ninja": 3}, tools, scratch)
            compare("20000", layered(20_000), {"flow": 1, "ninja": 1}, tools, scratch)


if __name__ == "__main__":
    main()
