"""Writes Python values as the program's flags."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from datetime import date, datetime

from flow._program import FlowError


def flags(options: Mapping[str, object]) -> list[str]:
    """Gives `--name=value` for each option. A list repeats its flag, and `True` needs no value."""
    arguments = []
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        values = _items(given) if _is_list(given) else [given]
        if not values:
            # Without its flag the program would take the default, such as every country.
            raise FlowError(f"`{name}` is empty", "give at least one value, or leave it out")
        for value in values:
            if value is True:
                arguments.append(flag)
            elif value is not None and value is not False:
                arguments.append(f"{flag}={_text(value)}")
    return arguments


def set_flags(settings: Mapping[str, object] | None) -> list[str]:
    """Gives `--set KEY=VALUE` for each setting. Only the outermost keys may be dotted."""
    return [f"--set={key}={_toml(value)}" for key, value in (settings or {}).items()]


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def _items(value: object) -> list[object]:
    return list(value) if isinstance(value, Iterable) else [value]


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.date().isoformat()
    return os.fsdecode(value) if isinstance(value, os.PathLike) else str(value)


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{_toml(str(key))} = {_toml(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if _is_list(value):
        return "[" + ", ".join(map(_toml, _items(value))) + "]"
    if isinstance(value, (str, os.PathLike)):
        return json.dumps(_text(value), ensure_ascii=False)
    if isinstance(value, (date, numbers.Real)) or type(value).__name__.startswith("bool"):
        return _text(value).lower()
    raise FlowError(
        f"a setting cannot be {value!r}", "give text, a number, a date, a list or a dict"
    )
