"""Choosing the weight column, and reading it."""

from collections.abc import Collection
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

import secbench
from secbench_instances.files.column_names import WEIGHT_NAMES
from secbench_instances.files.numerals import is_missing, numerals, resembles_number
from secbench_instances.files.records import Records, counted, folded, shown

Negative: TypeAlias = Literal["refuse", "zero"]


def weight_column_of(
    records: Records, wanted: str | int | None, taken: Collection[int]
) -> int | None:
    """Return the column asked for, or else the only one that could hold weights, if any."""
    if wanted == "none" and not records.matching(wanted):
        return None
    if wanted is not None:
        column = records.find(wanted, "weight_column")
        if column in taken:
            raise secbench.InputError(
                f"column {records.title(column)} has another role, so it cannot be weight_column."
                " Name the column of each role."
            )
        return column
    candidates = [
        j for j in range(len(records.columns)) if j not in taken and _could_weigh(records, j)
    ]
    if not candidates and not records.names:  # a column that is mostly spoilt is refused too
        free = (j for j in range(len(records.columns)) if j not in taken)
        candidates = [j for j in free if any(map(_meant_as_weight, records.columns[j]))][:1]
    if len(candidates) > 1:
        raise secbench.InputError(
            f"several columns could hold the weights: {records.listed(candidates)}."
            f" Choose one, as in weight_column = {records.title(candidates[0])}."
        )
    return candidates[0] if candidates else None


def read_weights(
    records: Records, column: int | None, negative: Negative
) -> NDArray[np.float64] | None:
    """Return a column as weights, and remark on where they came from."""
    if column is None:
        records.remarks.append(
            "No weights were read from the file, so they are drawn, or set by the experiment."
        )
        return None
    cells = numerals(records, [column], "weight")
    weights = np.fromiter(map(float, cells), np.float64, len(cells))
    records.remarks.append(f"The file's weights are in column {records.title(column)}.")

    def refusal(record: int, fault: str) -> secbench.InputError:
        cell = shown(records.columns[column][record])
        return secbench.InputError(f"{records.place(record)}: the weight {cell} {fault}")

    for record in np.flatnonzero(weights == 0).tolist():
        if cells[record].lower().partition("e")[0].strip("+-.0"):
            raise refusal(record, "is too near 0 to be told from it. Scale the weights up.")
    if (below := np.flatnonzero(weights < 0)).size:
        if negative == "refuse":
            raise refusal(
                int(below[0]),
                f"is negative ({below.size:,} in all)."
                ' Mend it, or count such weights as 0 with negative = "zero".',
            )
        weights[below] = 0
        records.remarks.append(f"{counted(below.size, 'negative weight')} became 0.")
    if (huge := np.flatnonzero(np.isinf(weights))).size:
        raise refusal(int(huge[0]), "is above 1e308. Scale the weights down.")
    return weights


def holds_numbers(cells: list[str]) -> bool:
    """Say whether at least half of the cells that are filled in look like numbers."""
    filled = [cell for cell in cells if cell]
    sample = [cell for cell in filled[:: len(filled) // 1000 + 1] if not is_missing(cell)]
    return bool(sample) and 2 * sum(map(resembles_number, sample)) >= len(sample)


def _meant_as_weight(cell: str) -> bool:
    return bool(cell) and (is_missing(cell) or resembles_number(cell))


def _could_weigh(records: Records, column: int) -> bool:
    if folded(records.name(column)) in WEIGHT_NAMES:
        return True  # whatever it holds, so that bad weights are refused and not replaced
    return not records.is_serial(column) and holds_numbers(records.columns[column])
