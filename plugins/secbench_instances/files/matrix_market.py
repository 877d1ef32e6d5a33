"""Matrix Market files, entry by entry as stored. SciPy's reader mirrors and rounds them."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass

import secbench
from secbench_instances.files.records import Records, shown
from secbench_instances.files.text import refuse_above, split_lines

_BANNER = re.compile(
    r"%+MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)"
    r"\s+(general|symmetric|skew-symmetric)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class StoredMatrix:
    """`entries` has the columns row, column and, unless the matrix is a pattern, value."""

    rows: int
    columns: int
    symmetry: str
    entries: Records


def is_matrix_market(text: str) -> bool:
    return bool(re.match(r"\s*%+MatrixMarket", text, re.IGNORECASE))


def read_matrix_market(text: str) -> StoredMatrix:
    lines = ((i, line) for i, line in enumerate(split_lines(text), 1) if line.strip())
    number, line = next(lines)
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
        rows, columns, symmetry, Records(names, cells, places, [remark], decimal=".")
    )


def is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 19


def _within(word: str, most: int) -> bool:
    return is_count(word) and 1 <= int(word) <= most


def _dense_positions(rows: int, columns: int, symmetry: str) -> Iterator[tuple[str, str]]:
    for j in range(1, columns + 1):
        top = {"general": 1, "symmetric": j, "skew-symmetric": j + 1}[symmetry]
        for i in range(top, rows + 1):
            yield str(i), str(j)
