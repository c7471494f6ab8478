"""Runs the flow binary, and says what it cost."""

import json
import os
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Cost:
    cpu: float
    wall: float
    megabytes: float


def run(binary: Path, folder: Path, arguments: Sequence[str]) -> Cost:
    start = time.perf_counter()
    with open(folder / "log.txt", "wb") as log:
        child = subprocess.Popen([binary, *arguments], cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"flow {' '.join(arguments)} failed:\n{(folder / 'log.txt').read_text()[-2000:]}")
    return Cost(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6)


def seconds_by_stage(folder: Path) -> dict[str, float]:
    """Of the last run in the folder."""
    stages: dict[str, float] = {}
    for node in json.loads((folder / "results/run.json").read_text())["nodes"]:
        stages[node["stage"]] = stages.get(node["stage"], 0) + node["seconds"]
    return stages


def report(name: str, value: float, unit: str) -> None:
    print(f"{name}\t{value:.2f}\t{unit}", flush=True)
