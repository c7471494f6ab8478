"""Calls the program, and turns what it says into warnings and errors."""

import json
import os
import shutil
import subprocess
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path


class FlowError(Exception):
    """flow refused or failed. `hint` is the next step, if there is one."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message if hint is None else f"{message}\nhint: {hint}")
        self.hint = hint


class FlowWarning(UserWarning):
    """Something was assumed, repaired or left out."""


class FlowCaution(FlowWarning):
    """The result itself is in doubt."""


@dataclass(frozen=True)
class Message:
    """A warning, a caution or an error."""

    kind: str
    text: str
    hint: str | None = None


@dataclass(frozen=True)
class Reply:
    """What one call of the program gave."""

    output: str
    messages: list[Message]
    error: FlowError | None


def call(arguments: Sequence[str], folder: Path | None = None) -> Reply:
    """Runs the program to its end, with no shell."""
    _warn_of_old_wheel()
    ended = subprocess.run(
        [_find_program(), *arguments],
        cwd=folder,
        env={**os.environ, "FLOW_MESSAGES": "json"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    lines = ended.stderr.split("\n")
    messages = [Message(**json.loads(line)) for line in lines if line.startswith('{"kind"')]
    if ended.returncode == 0:
        return Reply(ended.stdout, messages, None)
    errors = [message for message in messages if message.kind == "error"]
    if not errors:
        # The parser of the command line prints its own errors, and a killed program prints none.
        text = "\n".join(lines[-20:]).strip() or f"flow ended with status {ended.returncode}"
        return Reply(ended.stdout, messages, FlowError(text))
    text = "\n".join(error.text for error in errors)
    return Reply(ended.stdout, messages, FlowError(text, errors[0].hint))


def warn(messages: Iterable[Message]) -> None:
    """Warns the caller of a public function. An error that left a partial result is a caution."""
    for message in messages:
        text = message.text if message.hint is None else f"{message.text}\nhint: {message.hint}"
        category = FlowWarning if message.kind == "warning" else FlowCaution
        warnings.warn(text, category, stacklevel=3)


def _find_program() -> str:
    """Prefers the wheel's own program, since its environment need not be on the `PATH`."""
    named = os.environ.get("FLOW_PROGRAM")
    found = shutil.which(named) if named else _program_of_wheel() or shutil.which("flow")
    if found is None:
        raise FlowError(
            f"the program `{named or 'flow'}` was not found",
            "install flow's wheel, or set FLOW_PROGRAM to the program's path",
        )
    return os.path.abspath(found)


def _program_of_wheel() -> str | None:
    return next((str(file) for file in _files_of("flowepi") if file.match("bin/flow")), None)


def _warn_of_old_wheel() -> None:
    """pip lets two wheels own one file, and removes it along with either of them."""
    if Path(__file__) in _files_of("flow"):
        warnings.warn(
            "the old wheel `flow` is still installed; upgrading or removing it would delete this "
            "module and the program\n"
            "hint: run `pip uninstall flow`, then `pip install --force-reinstall --no-deps` with "
            "the wheel `flowepi`",
            FlowWarning,
            stacklevel=1,
        )


def _files_of(wheel: str) -> list[Path]:
    try:
        return [Path(file.locate()) for file in metadata.files(wheel) or []]
    except metadata.PackageNotFoundError:
        return []
