"""What a row must say about its instance's weights, lest a reader compare the wrong thing.

The column `weights_draw` is OWN where a law drew them for this instance alone, SHARED where
instances share one draw, UNUSED where the setting ignores them, and empty where they were given.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

OWN, SHARED, UNUSED = "own", "shared", "unused"

_DRAWN_APART = (
    "Each instance has its own random weights, so their differences include the luck of the draw,"
    " which the intervals leave out."
)
_NO_LUCK = ("equal",)


def with_remarks_on_weights(summary: pd.DataFrame) -> pd.DataFrame:
    if len(summary) > 1 and (apart := _are_drawn_apart(summary)).any():
        mend = "For one draw, set same_weights = true."
        notes = (summary["note"] + f" {_DRAWN_APART} {mend}").str.strip()
        summary["note"] = summary["note"].mask(apart, notes)
    if (unused := were_chosen_in_vain(summary)).any():
        remarks = summary["setting"] + " deals weights of its own, so weights = "
        remarks += summary["instance.weights"] + " is not used; give the setting its law instead"
        joined = (summary["message"] + "; " + remarks).str.removeprefix("; ")
        summary["message"] = summary["message"].mask(unused & (summary["status"] == "ok"), joined)
    return summary


def sentences_on_weights(cells: pd.DataFrame) -> Iterator[str]:
    """Yield what the caption of a figure or a table of these cells says."""
    if _are_drawn_apart(cells).any():
        yield _DRAWN_APART
    if were_chosen_in_vain(cells).any():
        yield "Where the setting deals its own weights, the instances’ weights are not used."


def were_chosen_in_vain(cells: pd.DataFrame) -> np.ndarray:
    """Return which rows name weights that somebody chose, and that their setting ignores."""
    unused = cells["weights_draw"].to_numpy() == UNUSED
    if not unused.any() or "instance.weights" not in cells:
        return np.zeros(len(cells), dtype=bool)
    laws = cells["instance.weights"]
    is_axis = laws.groupby(cells["instance"]).transform("nunique") > 1
    return np.asarray(unused & laws.notna() & (is_axis | ~laws.isin(["uniform", "given"])))


def _are_drawn_apart(cells: pd.DataFrame) -> np.ndarray:
    """Return which rows have a neighbour along an axis that drew other weights from their law."""
    own = cells["weights_draw"].to_numpy() == OWN
    if own.sum() < 2:
        return np.zeros(len(cells), dtype=bool)
    laws = cells["instance.weights"]
    axes = cells["instance_variant"].where(own).groupby([cells["instance"], cells["draw"], laws])
    return np.asarray(own & (axes.transform("nunique") > 1) & ~laws.isin(_NO_LUCK))
