"""Writes CSV for the program and reads its own, with each column's type decided by its name."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

# These hold names, which stay text although one may look like a number.
_NAMES = {"country", "scenario", "age_group", "ages", "survey", "study", "source", "variant"}

# flow puts an apostrophe in front of text that a spreadsheet would run as a formula.
_GUARD = re.compile(r"^'(?=\s*[=+@-]|[\t\r])")


@contextmanager
def written(frame: pd.DataFrame) -> Iterator[Path]:
    """Gives a temporary file that holds the frame, with any named index as columns."""
    with TemporaryDirectory() as folder:
        file = Path(folder, "counts.csv")
        columns = frame.reset_index() if any(frame.index.names) else frame
        columns.to_csv(file, index=False, date_format="%Y-%m-%d")
        yield file


def read(source: Path | StringIO, names: Collection[str] = ()) -> pd.DataFrame:
    """Reads a table. Only an empty cell is missing, since `NA` is also Namibia."""
    table = pd.read_csv(
        source,
        dtype=dict.fromkeys([*_NAMES, *names], str),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )
    for name in table.columns:
        if name not in names and (name in ("date", "as_of") or name.endswith("_date")):
            table[name] = pd.to_datetime(table[name], format="%Y-%m-%d")
        elif pd.api.types.is_string_dtype(table[name].dtype):
            texts = [text for text in table[name].unique() if isinstance(text, str)]
            guarded = {text: text[1:] for text in texts if _GUARD.match(text)}
            if guarded:
                table[name] = table[name].replace(guarded)
    return table
