"""Partition and uniform instances from tables of items."""

import re
from pathlib import Path
from typing import Annotated

import numpy as np
from annotated_types import Ge
from numpy.typing import NDArray

import secbench
from secbench_instances.files.column_names import ITEM_NAMES
from secbench_instances.files.headers import heads_items
from secbench_instances.files.labels import loosely, read_labels
from secbench_instances.files.layout import DecimalMark, Expectation, Separator, tabulate
from secbench_instances.files.records import Records, counted, shown, tidy
from secbench_instances.files.rows import text_rows
from secbench_instances.files.text import decoded, naming, read_bytes
from secbench_instances.files.weights import Negative, read_weights, weight_column_of
from secbench_instances.files.workbook import is_workbook, workbook_rows
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.uniform import UniformMatroid

_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt)\b", re.IGNORECASE)
_has_words = re.compile(r"(?<![\d])[^\W\d_]").search  # not the letter in 1e3 or in a time stamp


@secbench.generator("table-file")
def table_file(
    rng: np.random.Generator,
    path: Path,
    weight_column: str | int | None = None,
    group_column: str | int | None = None,
    capacity: Annotated[int, Ge(0)] | dict[str, int] = 1,
    name_column: str | int | None = None,
    negative: Negative = "refuse",
    encoding: str | None = None,
    separator: Separator | None = None,
    decimal: DecimalMark | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    merge_spellings: bool | None = None,
    sheet: str | None = None,
) -> secbench.Instance:
    """The rows of a CSV or xlsx table, of which `capacity` may be taken from each group, or in all.

    `capacity` is one number, or a table by group. Without `group_column` the matroid is uniform.
    """
    wanted = (weight_column, group_column, name_column)
    with naming(path):
        data = read_bytes(path)
        if is_workbook(data):
            rows = workbook_rows(data, sheet, wanted)
        else:
            rows = text_rows(decoded(data, encoding), separator, comments)
        records = tabulate(rows, Expectation(heads_items, header, decimal, wanted))
        group = None if group_column is None else records.find(group_column, "group_column")
        name = None if name_column is None else records.find(name_column, "name_column")
        weight = weight_column_of(
            records, weight_column, [j for j in (group, name) if j is not None]
        )
        weights = read_weights(records, weight, negative)
        if weights is not None:
            _refuse_total(records, weights)
        matroid = _matroid(records, group, capacity, merge_spellings)
        if name is None:
            name = _name_column(records, taken=(group, weight))
        names = (
            None
            if name is None
            else [tidy(cell) or records.place(i) for i, cell in enumerate(records.columns[name])]
        )
        return secbench.Instance(matroid, weights, names=names, note=" ".join(records.remarks))


def _matroid(
    records: Records,
    group: int | None,
    capacity: int | dict[str, int],
    merge_spellings: bool | None,
) -> secbench.Matroid:
    if group is None:
        if isinstance(capacity, dict):
            raise secbench.InputError("capacity is given by group. Give group_column too.")
        records.remarks.append(
            f"There is no group_column, so the capacity {capacity} is for all items."
        )
        return UniformMatroid(len(records.lines), capacity)
    (groups,) = read_labels(records, [group], "group", merge_spellings)
    records.remarks.append(
        f"Column {records.title(group)} makes {counted(len(set(groups)), 'group')}."
    )
    if isinstance(capacity, dict) and merge_spellings is not False:
        spelling = {loosely(label): label for label in groups}
        capacity = {spelling.get(loosely(tidy(key)), key): most for key, most in capacity.items()}
    return PartitionMatroid(groups, capacity)


def _name_column(records: Records, taken: tuple[int | None, ...]) -> int | None:
    """Return a column that is called "name" or the like, or the most varied text, or the ids."""
    free = [j for j in range(len(records.columns)) if j not in taken]
    called = [j for name in ITEM_NAMES for j in records.matching(name) if j in free]
    variety = {j: len(set(filter(_has_words, records.columns[j]))) for j in free}
    worded = sorted(filter(variety.get, free), key=lambda j: -variety[j])
    return next(iter(called or worded or filter(records.is_serial, free)), None)


def _refuse_total(records: Records, weights: NDArray[np.float64]) -> None:
    """Refuse a spreadsheet's last row of totals, which would be by far the heaviest item."""
    label = next((column[-1] for column in records.columns if _TOTAL.match(column[-1])), "")
    if (
        label
        and len(weights) > 2
        and np.isclose(weights[-1], weights[:-1].sum(), rtol=0.01, atol=0)
    ):
        raise secbench.InputError(
            f"{records.place(-1)}: {shown(label)} is the sum of the rows, not an item. Remove it."
        )
