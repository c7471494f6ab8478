"""Runs an analysis, and loads an output folder."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from flow import _arguments, _program, _tables
from flow._program import FlowError, Message


@dataclass(frozen=True, repr=False, eq=False)
class Results(Mapping[str, pd.DataFrame]):
    """The tables of one run by name, with its folder and the `record` in its `run.json`."""

    tables: dict[str, pd.DataFrame]
    folder: Path
    record: dict[str, Any]

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.tables)

    def __len__(self) -> int:
        return len(self.tables)

    def __repr__(self) -> str:
        return f"<flow run {self.record['id']}: {', '.join(self.tables)}>"


def run(
    snapshot: str | PathLike[str] | None = None,
    *,
    until: str | None = None,
    countries: str | Sequence[str] | None = None,
    settings: Mapping[str, object] | None = None,
    tables: str | Iterable[str] | None = None,
    project: str | PathLike[str] = ".",
    **options: object,
) -> Results:
    """Does `flow run` in the folder `project`, and returns all its tables or the named `tables`.

    `settings` override keys of flow.toml, as in `{"burden.immune_escape": 0.3}`. Any other keyword
    is a flag of `flow run`, such as `as_of="2021-06-01"` or `offline=True`. Relative paths start
    from `project`. With `keep_going=True`, a failure is a caution and the other results are given.
    """
    if not Path(project).is_dir():
        raise FlowError(f"{project} is not a folder", "make it, or name another `project`")
    if options.get("dry_run"):
        raise FlowError("a dry run gives no tables", "use `flow run --dry-run` in a terminal")
    named = {"snapshot": snapshot, "until": until, "country": countries}
    arguments = [*_arguments.flags(named), *_arguments.flags(options)]
    reply = _program.call(
        ["run", "--json", *arguments, *_arguments.set_flags(settings)], Path(project)
    )
    if reply.error is not None and not (options.get("keep_going") and reply.output):
        _program.warn(message for message in reply.messages if message.kind != "error")
        raise reply.error
    _program.warn(reply.messages)
    answer = json.loads(reply.output)
    results = _read(Path(project, answer["out"]), answer["run"], tables)
    _program.warn(_if_synthetic(results.record))
    return results


def load(
    folder: str | PathLike[str] = "results", *, tables: str | Iterable[str] | None = None
) -> Results:
    """Loads all the tables of an output folder, or the named `tables`, with its run's warnings."""
    record = _record(Path(folder))
    results = _read(Path(folder), record, tables)
    _program.warn([*_messages(record), *_if_synthetic(record)])
    return results


def _record(folder: Path) -> dict[str, Any]:
    path = folder / "run.json"
    try:
        record: dict[str, Any] = json.loads(path.read_bytes())
        is_known = record["format"] == 1
    except (OSError, ValueError, KeyError, TypeError) as error:
        hint = "name a folder that `flow run` has finished writing"
        raise FlowError(f"{path} cannot be read as a run's record: {error}", hint) from error
    if not is_known:
        raise FlowError(f"{path} is of format {record['format']}", "upgrade flow")
    return record


def _read(folder: Path, record: dict[str, Any], wanted: str | Iterable[str] | None) -> Results:
    published = record["published"]
    stems = (file.removesuffix(".parquet") for file in published if file.endswith(".parquet"))
    known = [stem for stem in stems if f"{stem}.csv" in published]
    tables = {}
    for name in known if wanted is None else [wanted] if isinstance(wanted, str) else wanted:
        if name not in known:
            raise FlowError(
                f"{folder} has no table `{name}`", f"it has {', '.join(known) or 'none'}"
            )
        try:
            tables[name] = _tables.read(folder / f"{name}.csv")
        except (OSError, ValueError) as error:
            message = f"{folder / name}.csv cannot be read: {error}"
            raise FlowError(message, "`flow run` writes it again") from error
    if _record(folder)["id"] != record["id"]:
        raise FlowError(f"another run wrote to {folder} while it was being read", "try again")
    return Results(tables, folder, record)


def _messages(record: dict[str, Any]) -> Iterator[Message]:
    for position, warning in enumerate(record["warnings"]):
        # The first release marks a caution only in its text.
        is_caution = (
            position in record.get("caution_positions", []) or "CAUTION: " in warning["message"]
        )
        yield Message("caution" if is_caution else "warning", _placed(warning))
    for failure in record["failures"]:
        yield Message("error", f"the run failed at {_placed(failure)}", failure.get("hint"))


def _placed(entry: dict[str, Any]) -> str:
    return ": ".join(filter(None, [entry.get("node"), entry["message"]]))


def _if_synthetic(record: dict[str, Any]) -> list[Message]:
    return [Message("warning", "these countries are invented")] if record.get("synthetic") else []
