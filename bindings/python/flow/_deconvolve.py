"""Infers infections from a vector or data frame of counts."""

from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import date
from io import StringIO

import pandas as pd

from flow import _arguments, _program, _tables
from flow._program import FlowError


def deconvolve(
    counts: pd.DataFrame | Iterable[float | None],
    *,
    start: date | str | None = None,
    method: str | None = None,
    by: str | Sequence[str] | None = None,
    settings: Mapping[str, object] | None = None,
    **options: object,
) -> pd.DataFrame:
    """Does `flow deconvolve`, and returns its table.

    `counts` is a data frame with the columns `date` and `count`, a series with dates as its index,
    or daily counts from the day `start`. A missing value is a missing count. `settings` say how to
    read the frame, as in `{"period": "week-ending", "value_column": "deaths"}`. Any other keyword
    is a flag, such as `delay_mean=11`. With `by`, a series that fails is a caution.
    """
    arguments = _arguments.flags({"method": method, "by": by, **options})
    with _tables.written(_frame(counts, start)) as file:
        reply = _program.call(
            ["deconvolve", str(file), *arguments, *_arguments.set_flags(settings)]
        )
    if reply.error is not None and len(reply.output.splitlines()) < 2:
        _program.warn(message for message in reply.messages if message.kind != "error")
        raise reply.error
    _program.warn(reply.messages)
    return _tables.read(StringIO(reply.output), [by] if isinstance(by, str) else by or [])


def _frame(counts: pd.DataFrame | Iterable[float | None], start: date | str | None) -> pd.DataFrame:
    is_dated = isinstance(counts, pd.Series) and not pd.api.types.is_integer_dtype(counts.index)
    if start is not None and (is_dated or isinstance(counts, pd.DataFrame)):
        raise FlowError("the counts have their own dates", "leave out `start`")
    if isinstance(counts, pd.DataFrame):
        return counts
    if is_dated and isinstance(counts, pd.Series):
        return pd.DataFrame({"date": counts.index, "count": counts.to_numpy()})
    if start is None:
        raise FlowError("the counts have no dates", "give the first day as `start`")
    _check_day_by_day(counts)
    values = list(counts)
    try:
        first = date.fromisoformat(start) if isinstance(start, str) else start
    except ValueError as error:
        raise FlowError(f"`start` is `{start}`", "write it as YYYY-MM-DD") from error
    return pd.DataFrame({"date": pd.date_range(first, periods=len(values)), "count": values})


def _check_day_by_day(counts: Iterable[float | None]) -> None:
    """Counts are dated by their position, so a dropped one would shift all that follow."""
    if isinstance(counts, (Mapping, Set, str)):
        raise FlowError(
            f"`counts` is a {type(counts).__name__}", "give a list, a series or a data frame"
        )
    if isinstance(counts, pd.Series) and (counts.index.to_series().diff().iloc[1:] != 1).any():
        raise FlowError(
            "the series' index skips or repeats numbers, so its counts may not be one a day",
            "keep missing days as NaN, or give the series dates as its index; "
            "if no day is missing, use `reset_index(drop=True)`",
        )
