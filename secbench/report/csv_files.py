"""CSV files that pandas reads back as they were, and that a spreadsheet opens as text."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

_ROWS_AT_ONCE = 500_000
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@].", re.DOTALL)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write a frame. Each distinct value is spelled once, which is far faster than `to_csv`."""
    texts = (frame[name].unique() for name in frame.columns if not is_numeric_dtype(frame[name]))
    plain = all(str(value).isascii() for values in (frame.columns, *texts) for value in values)
    # Without a byte-order mark, Excel reads other letters in a local encoding.
    encoding = "utf-8" if plain else "utf-8-sig"
    with path.open("w", encoding=encoding, errors="backslashreplace", newline="") as file:
        file.write(",".join(map(_field, frame.columns)) + "\n")
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            chunk = frame.iloc[start : start + _ROWS_AT_ONCE]
            columns = [_fields(chunk[name]) for name in frame.columns]
            file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _fields(column: "pd.Series[Any]") -> Any:
    codes, values = pd.factorize(column)
    spell = repr if is_numeric_dtype(column) else _field
    spelled = [*map(spell, values.tolist()), ""]  # a missing value has the code −1
    return np.array(spelled, dtype=object)[codes].tolist()


def _field(value: Any) -> str:
    text = str(value)
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text.strip()):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
