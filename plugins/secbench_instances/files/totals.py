"""Refusing a spreadsheet's totals, which would be by far the heaviest elements."""

import re

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_instances.files.records import Records, shown

names_total = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt)\b|All$", re.IGNORECASE).match


def refuse_total(records: Records, weights: NDArray[np.float64]) -> None:
    """Refuse a last row that is labelled as a total and sums the others."""
    if len(weights) < 3:
        return
    label = next((column[-1] for column in records.columns if names_total(column[-1])), "")
    if label and np.isclose(weights[-1], weights[:-1].sum(), rtol=0.01, atol=0):
        raise secbench.InputError(
            f"{records.place(-1)}: {shown(label)} is the sum of the rows, not an item. Remove it."
        )
