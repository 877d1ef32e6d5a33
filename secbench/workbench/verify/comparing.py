"""Comparing two copies of a report's CSV files, page and tables."""

import re
from collections.abc import Collection, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from secbench.errors import brief

# What follows from a cell's own trials alone, whatever the method of the estimates.
COUNTS = {
    "summary.csv": ("status", "n", "rank", "trials", "weight_fraction", "queries_max"),
    "elements.csv": ("weight", "optimal", "accepted", "trials"),
    "metrics.csv": ("key", "trials", "mean"),
}
# Other text may hold a path, which is another in the copy.
_TEXTS = ("cell", "algorithm", "instance", "setting", "status", "verdict", "metric", "key", "claim")
_KEYS = ("cell", "baseline_cell", "element", "metric", "key", "claim", "measure")  # of a row
_TOLERANCE = 1e-7  # sums of floats depend on the order of their blocks
_IMAGE = re.compile(r"<(img|figure) [^>]*>")  # its bytes and its size depend on the fonts


def differences(
    reported: Path, replayed: Path, cells: Collection[str] | None, all_text: bool = False
) -> Iterator[str]:
    """Yield a sentence for each column that differs. With `cells`, compare just their counts."""
    ours = _read(replayed)
    try:
        theirs = _read(reported)
        theirs = theirs if cells is None else theirs[theirs["cell"].isin(cells)]
    except (ValueError, OSError, KeyError):
        yield "it is no longer that table, as after saving it with another separator"
        return
    if len(theirs) != len(ours):
        yield f"it has {len(theirs):,} rows where the trials give {len(ours):,}"
        return
    for column in ours.columns if cells is None else COUNTS[replayed.name]:
        is_of_machine = "seconds" in column or column == "compiled"
        is_sure = column in _TEXTS or is_numeric_dtype(ours[column])
        if is_of_machine or not (is_sure or all_text):
            continue
        if column not in theirs:
            yield f"it lacks the column {column}"
        elif (rows := np.flatnonzero(~_agree(theirs[column], ours[column]))).size:
            row, found = ours.iloc[rows[0]], theirs[column].tolist()[rows[0]]
            keys = ("cell", "element") if "cell" in row else ("algorithm_variant",)
            place = ", ".join(f"{key} {row[key]}" for key in keys if key in row)
            more = f" ({rows.size - 1:,} more rows differ)" * (rows.size > 1)
            yield (
                f"{column} is {brief(found)} in {place or f'row {rows[0] + 1}'}, and the trials"
                f" give {brief(ours[column].tolist()[rows[0]])}{more}"
            )


def first_change(reported: Path, written: Path) -> str:
    """Return a sentence on the first line that differs in a page or a table, or ""."""
    theirs, ours = (
        _IMAGE.sub("", path.read_text(encoding="utf-8-sig", errors="replace")).rstrip().split("\n")
        for path in (reported, written)
    )
    for found, true in zip_longest(theirs, ours, fillvalue=""):
        words = zip_longest(*(re.findall(r"[\w.]+|\S", line) for line in (found, true)))
        if change := next((pair for pair in words if pair[0] != pair[1]), None):
            seen, due = (brief(word) if word else "nothing" for word in change)
            return f"it has {seen} where the results give {due}"
    return ""


def _read(path: Path) -> pd.DataFrame:
    """Return a table in an order that does not depend on how somebody has sorted the file."""
    table = pd.read_csv(path, dtype=dict.fromkeys(_TEXTS, str), low_memory=False)
    keys = _KEYS if "cell" in table else ("algorithm_variant", "setting_variant")
    return table.sort_values([key for key in keys if key in table], kind="stable")


def _agree(theirs: "pd.Series[Any]", ours: "pd.Series[Any]") -> Any:
    if not is_numeric_dtype(ours):
        return np.equal(*(side.astype(object).fillna("").to_numpy() for side in (theirs, ours)))
    found, true = pd.to_numeric(theirs, errors="coerce").to_numpy(float), ours.to_numpy(float)
    tolerance = _TOLERANCE if ours.dtype.kind == "f" else 0
    return np.isclose(found, true, rtol=tolerance, atol=tolerance**2, equal_nan=True)
