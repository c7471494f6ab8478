"""Forecasts weekly counts from a data frame or a file."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from io import StringIO

import pandas as pd

from flow import _arguments, _program, _tables
from flow._program import FlowError


def forecast(
    counts: pd.DataFrame | str | os.PathLike[str],
    *,
    settings: Mapping[str, object] | None = None,
    **options: object,
) -> pd.DataFrame:
    """Does `flow forecast`, and returns its table.

    `counts` is a data frame or a file with the columns `date` and `value`, and with `location` and
    `as_of` if it has several places or releases. `settings` say how to read other columns. Any
    other keyword is a flag, such as `weeks=6`, `quantiles=True` or `score=True`. A place that cannot
    be read is a caution.
    """
    if not isinstance(counts, (pd.DataFrame, str, os.PathLike)):
        raise FlowError(f"`counts` is a {type(counts).__name__}", "give a data frame or a file")
    arguments = [*_arguments.flags(options), *_arguments.set_flags(settings)]
    source = _tables.written(counts) if isinstance(counts, pd.DataFrame) else nullcontext(counts)
    with source as file:
        reply = _program.call(["forecast", *arguments, "--", os.fspath(file)])
    if reply.error is not None and len(reply.output.splitlines()) < 2:
        _program.warn(message for message in reply.messages if message.kind != "error")
        raise reply.error
    _program.warn(reply.messages)
    return _tables.read(StringIO(reply.output), ["location"])
