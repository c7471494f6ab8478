#!/usr/bin/env python3
"""Runs the benchmarks, and prints `name, value, unit` lines separated by tabs."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import baseline
import calibration
import forecast
import pipeline
import revisions

ROOT = Path(__file__).resolve().parent.parent


def call(*command: str | Path) -> None:
    subprocess.run(command, cwd=ROOT, check=True)


def severity() -> None:
    environment = ROOT / "target/severity-venv"
    call(sys.executable, "-m", "venv", environment)
    call(environment / "bin/pip", "install", "--quiet", "-r", "benchmarks/severity/requirements.txt")
    call(environment / "bin/python", "benchmarks/severity/compare.py")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="[default: all]")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", help="holds data/ and reference/")
    parser.add_argument("--binary", type=Path, help="[default: a release build of this checkout]")
    parser.add_argument("--baseline", type=Path, help="an earlier release's program, which adds the part `baseline`")
    parser.add_argument("--worlds", type=int, default=50, help="for the calibration")
    parser.add_argument("--country", action="append", default=[], help="for the calibration [default: all]")
    options = parser.parse_args()
    binary: Path = (options.binary or ROOT / "target/release/flow").resolve()
    data, series = (options.shared.resolve() / name for name in ("data", "reference/ride/england-all-ages.csv"))

    def bench(name: str, *arguments: Path) -> None:
        call("cargo", "bench", "--quiet", "--locked", "-p", "flow-models", "--bench", name, "--", *arguments)

    parts: dict[str, Callable[[Path], None]] = {
        "ride": lambda _: bench("ride", series),
        "spline": lambda _: bench("spline"),
        "revisions": lambda _: revisions.revisions(binary, data),
        "forecast-model": lambda _: bench("forecast"),
        "forecast": lambda folder: forecast.speed(binary, folder, data),
        "hubs": lambda folder: forecast.hubs(binary, folder, data),
        "late-reports": lambda _: forecast.trend(binary, data),
        "immunity": lambda _: bench("immunity"),
        "waning-model": lambda _: bench("waning"),
        "strategies": lambda _: bench("strategies"),
        "deconvolve": lambda folder: pipeline.deconvolve(binary, folder, series),
        "real": lambda folder: pipeline.real(binary, folder, data),
        "recent": lambda folder: pipeline.recent(binary, folder, data),
        "growth": lambda folder: pipeline.growth(binary, folder),
        "calibration": lambda folder: calibration.calibrate(binary, folder, options.worlds, options.country),
        "overhead": lambda _: call(sys.executable, "benchmarks/overhead.py", binary),
        "many-files": lambda _: call(sys.executable, "benchmarks/many_files.py", binary),
        "severity": lambda _: severity(),
    }
    if options.baseline:
        parts["baseline"] = lambda folder: baseline.compare(binary, options.baseline.resolve(), folder, data, series)
    chosen: list[str] = options.parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part {', '.join(unknown)}; choose from {', '.join(parts)}")
    needing_data = "ride revisions forecast hubs late-reports deconvolve real recent baseline"
    with_data = set(needing_data.split()) & set(chosen)
    if with_data and not data.is_dir():
        parser.error(f"{data} is missing: give --shared, or leave out {', '.join(sorted(with_data))}")
    if not options.binary:
        call("cargo", "build", "--quiet", "--release", "--locked")
    for name in chosen:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
