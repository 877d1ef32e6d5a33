"""The one place that decides how a file is read: its format, its top rows and its columns' roles.

A reading is taken when the keys give it, or the file supports it and no other. Otherwise a
Question is raised, with the keys of each likely reading.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain

import secbench
from secbench_instances.files import headers
from secbench_instances.files.column_kinds import counts_up, holds_numbers, holds_timestamps
from secbench_instances.files.column_names import ITEM_NAMES, WEIGHT, are_twins, end_columns
from secbench_instances.files.comments import ask_about_comments
from secbench_instances.files.ends import ends_of
from secbench_instances.files.features import read_feature
from secbench_instances.files.formats.graphs import (
    EDGE_LIST,
    MATRIX,
    MATRIX_OR_EDGES,
    graph_records,
)
from secbench_instances.files.keys import Keys
from secbench_instances.files.numerals import is_missing, is_number, resembles_number
from secbench_instances.files.questions import Answer, Doubt, Question, Reading
from secbench_instances.files.records import Records, folded, shown
from secbench_instances.files.source import Source
from secbench_instances.files.tables import tabulate
from secbench_instances.files.weights import weight_column_of

_has_words = re.compile(r"(?<![\d])[^\W\d_]").search  # not the letter in 1e3 or in a time stamp

_names_triplets = re.compile(r"(row col(umn)?|i j) (value|val|v|x|data|entry)").fullmatch


@dataclass(frozen=True)
class Layout:
    """A file's records, below any title, size line and header, and the role of each column."""

    records: Records
    ends: list[int] = field(default_factory=list)
    weight: int | None = None
    group: int | None = None
    name: int | None = None
    entries: list[int] = field(default_factory=list)
    features: dict[str, int] = field(default_factory=dict)
    size: int | None = None

    def _note(self, source: Source) -> str:
        """Say how the file was read, and name every column of numbers that was not."""
        records = self.records
        used = {
            *self.ends,
            self.weight,
            self.group,
            self.name,
            self.size,
            *self.entries,
            *self.features.values(),
        }
        unused = [j for j in range(len(records.columns)) if j not in used]
        said = [*source.remarks, *records.remarks]
        if self.ends and not records.starts_with_ends:
            said.append(f"The ends are in the columns {records.listed(self.ends)}.")
        if self.weight is not None:
            said.append(f"The file's weights are in column {records.title(self.weight)}.")
        elif self.entries:
            said.append("A matrix has no weights, so they are drawn, or set by the experiment.")
        else:
            said.append(
                "No weights were read from the file, so they are drawn, or set by the experiment."
            )
        if unused:
            said.append(f"Columns not used: {records.listed(unused)}.")
        return " ".join([*said, *map(str, records.doubts)])

    def reading(
        self,
        source: Source,
        matroid: secbench.Constraint,
        weights: Iterable[float] | None,
        names: list[str] | None,
    ) -> Reading:
        features = {
            name: read_feature(self.records, column, source.keys.merge_spellings)
            for name, column in self.features.items()
        }
        note = self._note(source)
        instance = secbench.Instance(matroid, weights, names=names, note=note, features=features)
        return Reading(instance, self.records.doubts)


def graph_layout(source: Source) -> Layout:
    records, keys = graph_records(source), source.keys
    try:
        ends = ends_of(records, keys)
        weight = weight_column_of(records, keys.weight_column, ends, of_edges=True)
    except Question as question:
        if _may_be_matrix(records, keys):
            _offer_matrix(question, records)
        raise
    twins = weight is not None and are_twins(records.name(ends[1]), records.name(weight))
    if twins and _may_be_matrix(records, keys):
        cause = "One end and the weight are in columns with the same name, but for a number."
        records.doubts.append(Doubt(cause, EDGE_LIST, MATRIX))
    if keys.comments is None and not records.vertices_declared:
        ask_about_comments(source.text, records, ends)
    return Layout(records, ends, weight)


def table_layout(source: Source) -> Layout:
    keys = source.keys
    records = tabulate(source.rows(), keys, headers.ITEMS)
    group = None if keys.group_column is None else records.find(keys.group_column, "group_column")
    name = None if keys.name_column is None else records.find(keys.name_column, "name_column")
    size = None if keys.size_column is None else records.find(keys.size_column, "size_column")
    taken = [j for j in (group, name, size) if j is not None]
    found = {key: records.find(key, "feature_columns") for key in keys.feature_columns}
    features = {(isinstance(k, int) and records.name(j)) or str(k): j for k, j in found.items()}
    if keys.weight_column is None:
        taken += [j for j in features.values() if folded(records.name(j)) not in WEIGHT]
    if keys.weight_column is not None and keys.weight_column == keys.size_column:
        taken = [j for j in taken if j != size]  # subset sum
    weight = weight_column_of(records, keys.weight_column, taken, of_edges=False)
    if name is None:
        name = _name_column(records, taken=(group, weight, size, *features.values()))
    return Layout(records, weight=weight, group=group, name=name, features=features, size=size)


def matrix_layout(source: Source) -> Layout:
    records = tabulate(source.rows(bracketed=True), source.keys, headers.MATRIX)
    if source.keys.row_labels is None:
        _refuse_other_tables(records)
    entries = [
        j for j in range(1, len(records.columns)) if not (records.names and _is_text(records, j))
    ]
    if not _starts_with_labels(records, source.keys.row_labels):
        entries.insert(0, 0)
    if not entries:
        raise secbench.InputError("no column holds numbers. Check the path, or name the separator.")
    _refuse_joined_digits(records, entries)
    return Layout(records, entries=entries)


def _may_be_matrix(records: Records, keys: Keys) -> bool:
    """Say whether a table could have a row for each bidder and a column for each slot."""
    is_indexed = len(records.columns) > 3 and records.is_serial(0)
    values = records.columns[1 + (is_indexed and not holds_numbers(records.columns[1])) :]
    is_settled = keys.format or keys.source_column or keys.weight_column or records.starts_with_ends
    if is_settled or end_columns(records.names) or len(values) < (2 if records.names else 3):
        return False
    return all((holds_numbers(v) or not any(v)) and not holds_timestamps(v) for v in values)


def _offer_matrix(question: Question, records: Records) -> None:
    stems = {name.rstrip("0123456789") for name in records.names[2:]}
    width, is_series = len(records.columns), len(stems) == 1
    if is_series and width > 7:  # it would have dozens of readings as a list of edges
        raise Question(MATRIX_OR_EDGES, [MATRIX]) from None
    is_likely = width > 5 or (is_series and len(stems.pop()) > 1)
    question.answers.insert(
        0 if is_likely else 1 if records.names else len(question.answers), MATRIX
    )


def _refuse_other_tables(records: Records) -> None:
    """Refuse a list of entries, and a row of weights, since both would pass for coordinates."""
    if _names_triplets(" ".join(records.names).lower()):
        raise secbench.InputError(
            f"the columns {records.listed(range(3))} list entries one by one. Save the matrix as a"
            " table or as Matrix Market. If these are its columns, give row_labels = false."
        )
    for record, label in enumerate(records.columns[0]):
        if label.casefold() in WEIGHT:
            raise secbench.InputError(
                f"{records.place(record)}: {shown(label)} would be a row of the matrix. Move its"
                " numbers to the key weights. If it is such a row, give row_labels = true."
            )


def _refuse_joined_digits(records: Records, entries: list[int]) -> None:
    """Refuse rows such as 1001 and 0110, which would pass for one column of large numbers."""
    cells = records.columns[entries[0]]
    is_even = len(entries) == 1 and len(set(map(len, cells))) == 1 and len(cells[0]) > 1
    if is_even and not any(cell.strip("01") for cell in cells):
        raise secbench.InputError(
            f"{records.place(0)}: {shown(cells[0])} looks like a row of entries. Put spaces between"
            " them."
        )


def _name_column(records: Records, taken: tuple[int | None, ...]) -> int | None:
    """Return a column that is called "name" or the like, or the most varied text, or the ids."""
    free = [j for j in range(len(records.columns)) if j not in taken]
    called = [j for name in ITEM_NAMES for j in records.matching(name) if j in free]
    variety = {j: len(set(filter(_has_words, records.columns[j]))) for j in free}
    worded = sorted(filter(variety.get, free), key=lambda j: -variety[j])
    return next(iter(called or worded or filter(records.is_serial, free)), None)


def _starts_with_labels(records: Records, row_labels: bool | None) -> bool:
    """Say whether a matrix's first column only labels the rows."""
    if row_labels is not None:
        return row_labels
    cells = records.columns[0]
    if _is_text(records, 0) or records.is_serial(0) or (records.names and not records.names[0]):
        return True
    # 1, 2, 3 is an everyday column, unless it stands out from the other entries.
    is_short = len(cells) == 3 and any(c not in ("0", "1") for c in chain(*records.columns[1:]))
    is_index = len(cells) > 2 and counts_up(cells, [0] if is_short else [0, 1])
    if is_index and len(records.columns) > 1 and not is_number(records.name(0)):
        raise Question(
            f"column 1 holds {cells[0]}, {cells[1]}, {cells[2]}, …, so it may number the rows.",
            [
                Answer({"row_labels": True}, "column 1 numbers the rows"),
                Answer({"row_labels": False}, "column 1 is a column of the matrix"),
            ],
        )
    return False


def _is_text(records: Records, column: int) -> bool:
    cells = records.columns[column]
    has_numbers = any(resembles_number(c) or resembles_number(c.strip("[]")) for c in cells)
    return not has_numbers and not all(map(is_missing, cells))
