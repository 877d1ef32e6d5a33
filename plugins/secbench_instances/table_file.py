"""Partition matroids, uniform matroids and knapsacks from tables of items."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge

import secbench
from secbench_instances.files.keys import BlankWeights, DecimalMark, Keys, Negative, Separator
from secbench_instances.files.labels import loosely, read_labels
from secbench_instances.files.layout import table_layout
from secbench_instances.files.numerals import numerals
from secbench_instances.files.questions import Reading
from secbench_instances.files.records import Records, counted, tidy
from secbench_instances.files.source import Source, read_file
from secbench_instances.files.weights import read_weights
from secbench_matroids.constraints.knapsack import Knapsack
from secbench_matroids.partition import PartitionMatroid
from secbench_matroids.uniform import UniformMatroid


@secbench.generator("table-file")
def table_file(
    rng: np.random.Generator,
    path: Path,
    weight_column: str | int | None = None,
    group_column: str | int | None = None,
    capacity: Annotated[int, Ge(0)] | Annotated[float, Ge(0)] | dict[str, int] = 1,
    name_column: str | int | None = None,
    negative: Negative = "refuse",
    encoding: str | None = None,
    separator: Separator | None = None,
    decimal: DecimalMark | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    merge_spellings: bool | None = None,
    sheet: str | None = None,
    blank_weights: BlankWeights = "refuse",
    feature_columns: list[str | int] | None = None,
    size_column: str | int | None = None,
) -> secbench.Instance:
    """The rows of a CSV or xlsx table, of which `capacity` may be taken from each group, or in all.

    `capacity` is one number, or a table by group. Without `group_column` the matroid is uniform.
    Each of `feature_columns` becomes a feature of the items. With `size_column` they are the
    items of a knapsack, and `capacity` is its size.
    """
    if size_column is None and isinstance(capacity, float):
        if not capacity.is_integer():
            raise secbench.InputError(
                f"capacity: {capacity} is no number of items. For a knapsack, give size_column."
            )
        capacity = int(capacity)
    if size_column is not None and (group_column is not None or isinstance(capacity, dict)):
        raise secbench.InputError("a knapsack has no groups. Give size_column or group_column.")
    keys = Keys(
        size_column=size_column,
        encoding=encoding,
        sheet=sheet,
        separator=separator,
        comments=comments,
        header=header,
        weight_column=weight_column,
        group_column=group_column,
        name_column=name_column,
        feature_columns=tuple(feature_columns or ()),
        decimal=decimal,
        negative=negative,
        blank_weights=blank_weights,
        merge_spellings=merge_spellings,
    )
    return read_file(path, keys, lambda source: _read(source, capacity))


def _read(source: Source, capacity: Any) -> Reading:
    layout = table_layout(source)
    records = layout.records
    weights = read_weights(records, layout.weight, source.keys)
    matroid: secbench.Constraint
    if layout.size is None:
        matroid = _matroid(records, layout.group, capacity, source.keys.merge_spellings)
    else:
        matroid = _knapsack(records, layout.size, capacity)
    names = None
    if layout.name is not None:
        names = [tidy(c) or records.place(i) for i, c in enumerate(records.columns[layout.name])]
    return layout.reading(source, matroid, weights, names)


def _knapsack(records: Records, column: int, capacity: float) -> Knapsack:
    sizes = numerals(records, [column], "size", fractions=True)  # as text, and so exactly
    for record, size in enumerate(sizes):
        if size.startswith("-") and size.lower().partition("e")[0].strip("-.0"):
            raise secbench.InputError(
                f"{records.place(record)}: the size {size} is negative. Use 0 or more."
            )
    knapsack = Knapsack(sizes, capacity)
    oversized = sum(knapsack.structure(e) > 1 for e in range(knapsack.n))
    records.remarks.append(
        f"The sizes are in column {records.title(column)}, and the capacity is {capacity}."
        + f" It is too small for {counted(oversized, 'item')}." * bool(oversized)
    )
    return knapsack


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
