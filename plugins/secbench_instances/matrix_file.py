"""Linear and transversal instances from the columns of a matrix."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

import secbench
from secbench_instances.files.headers import heads_matrix
from secbench_instances.files.layout import DecimalMark, Expectation, Separator, tabulate
from secbench_instances.files.matrix_market import is_matrix_market, read_matrix_market
from secbench_instances.files.numerals import is_missing, numerals, resembles_number
from secbench_instances.files.records import Records
from secbench_instances.files.rows import text_rows
from secbench_instances.files.text import decoded, naming, read_bytes, refuse_above
from secbench_instances.files.workbook import is_workbook, workbook_rows
from secbench_matroids.fields import Field, characteristic, exact
from secbench_matroids.linear import LinearMatroid
from secbench_matroids.transversal import TransversalMatroid

Column: TypeAlias = dict[int, int | Fraction]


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
) -> secbench.Instance:
    """The columns of a Matrix Market, CSV or xlsx matrix.

    They are vectors over `field`, or with family = "transversal" the neighbours of the rows in
    which they are not zero. Entries count exactly as written.
    """
    prime = characteristic(field)
    if prime and family == "transversal":
        raise secbench.InputError('field is for family = "linear". Remove one of the two keys.')
    with naming(path):
        data = read_bytes(path)
        text = "" if is_workbook(data) else decoded(data, encoding)
        if is_matrix_market(text):
            columns, names, remarks = _from_matrix_market(text, prime, decimal)
        elif ".mtx" in map(str.lower, path.suffixes[-2:]):
            raise secbench.InputError(
                'a .mtx file starts with a line such as "%%MatrixMarket matrix coordinate real'
                ' general", and this one does not. Add the line.'
            )
        else:
            rows = text_rows(text, separator, comments) if text else workbook_rows(data, sheet)
            columns, names, remarks = _from_table(
                tabulate(rows, Expectation(heads_matrix, header, decimal)), prime
            )
    matroid: secbench.Matroid
    if family == "linear":
        matroid = LinearMatroid(columns, field)
    else:
        matroid = TransversalMatroid([[i for i in column if column[i]] for column in columns])
    remarks.append("A matrix has no weights, so they are drawn, or set by the experiment.")
    return secbench.Instance(matroid, names=names, note=" ".join(remarks))


def _from_matrix_market(
    text: str, prime: int, decimal: DecimalMark | None
) -> tuple[list[Column], list[str], list[str]]:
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
    return columns, [f"column {j + 1}" for j in range(matrix.columns)], entries.remarks


def _from_table(records: Records, prime: int) -> tuple[list[Column], list[str], list[str]]:
    labels = [j for j in range(len(records.columns)) if _labels_rows(records, j)]
    kept = [j for j in range(len(records.columns)) if j not in labels]
    if not kept:
        raise secbench.InputError("no column holds numbers. Check the path, or name the separator.")
    height, values = len(records.lines), _values(records, kept, prime)
    columns = [{i: value for i in range(height) if (value := next(values))} for _ in kept]
    if labels:
        records.remarks.append(f"Columns that only label the rows: {records.listed(labels)}.")
    records.remarks.append(f"The matrix is {height:,} × {len(kept):,}.")
    names = [records.name(j) or f"column {number}" for number, j in enumerate(kept, 1)]
    return columns, names, records.remarks


def _labels_rows(records: Records, column: int) -> bool:
    if column == 0 and records.names and (records.is_serial(0) or not records.names[0]):
        return True
    cells = records.columns[column]
    wordy = not any(map(resembles_number, cells)) and not all(map(is_missing, cells))
    return wordy and (column == 0 or bool(records.names))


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
