"""Linear and transversal instances from the columns of a matrix."""

import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

import secbench
from secbench_instances.files.formats.matrix_market import is_matrix_market, read_matrix_market
from secbench_instances.files.keys import DecimalMark, Keys, Separator
from secbench_instances.files.layout import Layout, matrix_layout
from secbench_instances.files.numerals import numerals
from secbench_instances.files.questions import Reading
from secbench_instances.files.records import Records
from secbench_instances.files.source import Source, read_file
from secbench_instances.files.text import refuse_above
from secbench_matroids.fields import Field, characteristic, exact
from secbench_matroids.linear import LinearMatroid
from secbench_matroids.transversal import TransversalMatroid

Column: TypeAlias = dict[int, int | Fraction]

_LONG_FRACTION = re.compile(r"\.(?!0{5})\d{6}")


@secbench.generator("matrix-file")
def matrix_file(
    rng: np.random.Generator,
    path: Path,
    family: Literal["linear", "transversal"] = "linear",
    field: Field = "rationals",
    encoding: str | None = None,
    separator: Separator | None = None,
    decimal: DecimalMark | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    sheet: str | None = None,
    row_labels: bool | None = None,
) -> secbench.Instance:
    """The columns of a Matrix Market, CSV or xlsx matrix.

    They are vectors over `field`, or with family = "transversal" the neighbours of the rows in
    which they are not zero. Entries count exactly as written.
    """
    prime = characteristic(field)
    if prime and family == "transversal":
        raise secbench.InputError('field is for family = "linear". Remove one of the two keys.')
    keys = Keys(
        encoding=encoding,
        sheet=sheet,
        separator=separator,
        comments=comments,
        header=header,
        row_labels=row_labels,
        decimal=decimal,
    )
    return read_file(path, keys, lambda source: _read(source, family, field, prime))


def _read(source: Source, family: str, field: Field, prime: int) -> Reading:
    if is_matrix_market(source.text):
        columns, names, layout = _from_matrix_market(source.text, prime, source.keys.decimal)
    elif ".mtx" in source.suffixes:
        raise secbench.InputError(
            'a .mtx file starts with a line such as "%%MatrixMarket matrix coordinate real'
            ' general", and this one does not. Add the line.'
        )
    else:
        layout = matrix_layout(source)
        columns, names = _from_table(layout, prime)
    matroid: secbench.Matroid
    if family == "linear":
        if not prime and _LONG_FRACTION.search(source.text):
            layout.records.remarks.append(
                "Entries count exactly as written, so their rounding may have raised the rank."
            )
        matroid = LinearMatroid(columns, field)
    else:
        matroid = TransversalMatroid([[i for i in column if column[i]] for column in columns])
    return layout.reading(source, matroid, None, names)


def _from_matrix_market(
    text: str, prime: int, decimal: DecimalMark | None
) -> tuple[list[Column], list[str], Layout]:
    matrix = read_matrix_market(text)
    refuse_above(matrix.columns, secbench.MAX_ELEMENTS, "columns")
    entries = matrix.entries
    entries.decimal = decimal or "."
    if len(entries.columns) == 2:  # a pattern
        entries.columns.append(["1"] * len(entries.lines))
    mirror = {"general": 0, "symmetric": 1, "skew-symmetric": -1}[matrix.symmetry]
    columns: list[Column] = [{} for _ in range(matrix.columns)]
    rows, places = (map(int, cells) for cells in entries.columns[:2])
    for record, (i, j, value) in enumerate(
        zip(rows, places, _values(entries, [2], prime), strict=True)
    ):
        if i - 1 in columns[j - 1]:  # some programs would add the two, and others keep one
            raise secbench.InputError(
                f"{entries.place(record)}: row {i}, column {j} already has a value."
                f" Give each entry once{', in one triangle' if mirror else ''}."
            )
        columns[j - 1][i - 1] = value
        if mirror and i != j:
            columns[i - 1][j - 1] = mirror * value
    names = [f"column {j + 1}" for j in range(matrix.columns)]
    return columns, names, Layout(entries, entries=[0, 1, 2])


def _from_table(layout: Layout, prime: int) -> tuple[list[Column], list[str]]:
    records, kept = layout.records, layout.entries
    height, values = len(records.lines), _values(records, kept, prime)
    columns = [{i: value for i in range(height) if (value := next(values))} for _ in kept]
    records.remarks.append(f"The matrix is {height:,} × {len(kept):,}.")
    return columns, [records.name(j) or f"column {number}" for number, j in enumerate(kept, 1)]


def _values(records: Records, columns: list[int], prime: int) -> Iterator[int | Fraction]:
    known: dict[str, int | Fraction] = {}
    for i, cell in enumerate(numerals(records, columns, "entry", fractions=True)):
        if cell not in known:
            try:
                known[cell] = exact(cell, prime)
            except secbench.InputError as error:
                raise secbench.InputError(
                    f"{records.place(i % len(records.lines))}: {error}"
                ) from None
        yield known[cell]
