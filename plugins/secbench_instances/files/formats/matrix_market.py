"""Matrix Market files, entry by entry as stored. SciPy's reader mirrors and rounds them."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import secbench
from secbench_instances.files.numerals import is_count, is_zero
from secbench_instances.files.records import Records, shown
from secbench_instances.files.text import refuse_above, split_lines

_BANNER = re.compile(
    r"%+MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|(?:unsigned-)?integer|pattern)"
    r"\s+(general|symmetric|skew-symmetric)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class StoredMatrix:
    """`entries` has the columns row, column and, unless the matrix is a pattern, value."""

    rows: int
    columns: int
    symmetry: str
    dense: bool
    entries: Records


def is_matrix_market(text: str) -> bool:
    return bool(re.match(r"\s*%+MatrixMarket", text, re.IGNORECASE))


def read_matrix_edges(text: str) -> Records:
    """Return an edge for each stored entry, but not for the zeros of a dense matrix."""
    matrix = read_matrix_market(text)
    entries = matrix.entries
    if matrix.dense:
        entries.keep([i for i, value in enumerate(entries.columns[2]) if not is_zero(value)])
        entries.remarks.append("It is dense, so its zeros are no edges.")
    entries.starts_with_ends = entries.vertices_declared = True
    entries.sides = None if matrix.rows == matrix.columns else ("row", "column")
    return entries


def read_matrix_market(text: str) -> StoredMatrix:
    text = _with_size_line(text)
    lines = ((i, line) for i, line in enumerate(split_lines(text), 1) if line.strip())
    number, line = next(lines, (1, ""))
    if not (banner := _BANNER.fullmatch(line.strip())):
        raise secbench.InputError(
            f"line {number}: {shown(line)} is not a banner that can be read. Use one such as"
            ' "%%MatrixMarket matrix coordinate real general"; complex matrices will not do.'
        )
    storage, kind, symmetry = (word.lower() for word in banner.groups())
    dense = storage == "array"
    data = ((i, line.split()) for i, line in lines if not line.lstrip().startswith("%"))
    number, size = next(data, (number + 1, []))
    if len(size) != 3 - dense or not all(map(is_count, size)):
        raise secbench.InputError(
            f"line {number}: {shown(' '.join(size))} is no size line."
            f" Give the numbers of {'rows and columns' if dense else 'rows, columns and entries'}."
        )
    rows, columns = int(size[0]), int(size[1])
    if symmetry != "general" and rows != columns:
        raise secbench.InputError(f"line {number}: a {symmetry} matrix is square. Mend the size.")
    if not dense:
        count = int(size[2])
    elif symmetry == "general":
        count = rows * columns
    else:
        count = rows * (rows + (1 if symmetry == "symmetric" else -1)) // 2
    refuse_above(count, secbench.MAX_ELEMENTS, f"entries, says line {number}")

    names = ["row", "column"] if kind == "pattern" and not dense else ["row", "column", "value"]
    cells: list[list[str]] = [[] for _ in names]
    places = array("i")
    positions = _dense_positions(rows, columns, symmetry)
    for i, words in data:
        if len(places) == count:
            raise secbench.InputError(
                f"line {i}: one entry more than the {count:,} that line {number} promises. Mend it."
            )
        entry = [*next(positions), *words] if dense else words
        if len(entry) != len(names) or not (_within(entry[0], rows) and _within(entry[1], columns)):
            raise secbench.InputError(
                f"line {i}: {shown(' '.join(words))} is no entry of this {rows} × {columns} matrix."
                f" Give {'one value' if dense else ', '.join(names) + ', counting from 1'}."
            )
        entry[:2] = entry[0].lstrip("0"), entry[1].lstrip("0")
        for column, cell in zip(cells, entry, strict=True):
            column.append(cell)
        places.append(i)
    if len(places) < count:
        raise secbench.InputError(
            f"line {number} promises {count:,} entries, and the file ends after {len(places):,}."
            " Fetch it again, or mend the size line."
        )
    remark = f"Read as a {symmetry} {rows:,} × {columns:,} Matrix Market matrix."
    return StoredMatrix(
        rows, columns, symmetry, dense, Records(names, cells, places, [remark], decimal=".")
    )


def _with_size_line(text: str) -> str:
    """Restore a size line that stands in the last comment, if it counts the lines below it."""
    found = re.match(r"(?:\s*%[^\n]*\n)*?(%+)[ \t]*\d+ \d+ (\d+)[ \t]*\n(?!\s*%)", text[:100_000])
    if found and str(text.rstrip().count("\n", found.end()) + 1) == found[2]:
        return text[: found.start(1)] + text[found.end(1) :]
    return text


def _within(word: str, most: int) -> bool:
    return is_count(word) and 1 <= int(word) <= most


def _dense_positions(rows: int, columns: int, symmetry: str) -> Iterator[tuple[str, str]]:
    for j in range(1, columns + 1):
        top = {"general": 1, "symmetric": j, "skew-symmetric": j + 1}[symmetry]
        for i in range(top, rows + 1):
            yield str(i), str(j)
