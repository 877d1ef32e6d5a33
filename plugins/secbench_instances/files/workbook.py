"""The rows of an Excel workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from itertools import islice
from typing import Any

import secbench
from secbench_instances.files.numerals import Stored, is_number
from secbench_instances.files.records import folded, shown
from secbench_instances.files.rows import SAMPLE, Rows
from secbench_instances.files.text import MOST_BYTES, refuse_above

_MOST_ROWS = 1_048_576  # Excel's own limit


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def workbook_rows(data: bytes, sheet: str | None, columns: Iterable[object] = ()) -> Rows:
    """Read the sheet of this name, or else the only one that has these columns, or has a table."""
    import openpyxl

    try:
        _check_archive(zipfile.ZipFile(io.BytesIO(data)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _rows_of(_chosen(book.worksheets, sheet, columns), len(book.worksheets))
    except secbench.InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise secbench.InputError(
            f"the workbook is damaged ({type(error).__name__}). Save it again, or as CSV."
        ) from None


def _check_archive(archive: zipfile.ZipFile) -> None:
    if not any(name.startswith("xl/") and name.endswith(".xml") for name in archive.namelist()):
        raise secbench.InputError(
            "this is a zip archive, but no .xlsx workbook. Unpack it, or save it as .xlsx or CSV."
        )
    refuse_above(sum(m.file_size for m in archive.infolist()), MOST_BYTES, "bytes when unpacked")
    for member in archive.infolist():
        with archive.open(member) as part:
            if member.filename.endswith(".xml") and b"<!ENTITY" in part.read(1 << 16):
                raise secbench.InputError("the workbook defines XML entities. Save it again.")


def _chosen(sheets: list[Any], wanted: str | None, columns: Iterable[object]) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs store a wrong size, which would cut off rows
    if wanted is None:
        names = {folded(column) for column in columns if isinstance(column, str)}
        fits = {s: _fitness(s, names) for s in sheets if s.sheet_state == "visible"}
        found = [s for s in fits if fits[s] == max(fits.values()) > 0]
        fault = "several sheets hold data" if found else "no visible sheet holds data"
    else:
        found = [s for s in sheets if s.title == wanted]
        found = found or [s for s in sheets if folded(s.title) == folded(wanted)]
        fault = f"no sheet is called {shown(wanted)}"
    if len(found) != 1:
        titles = [shown(sheet.title) for sheet in found or sheets]
        raise secbench.InputError(
            f"{fault}. Choose from {', '.join(titles)}, as in sheet = {titles[0]}."
        )
    return found[0]


def _fitness(sheet: Any, names: set[str]) -> int:
    """Return 0 for an empty sheet, 1 for notes, 2 for a table, and 3 if it has these columns."""
    texts = (
        [cell for cell in map(_text, values) if cell] for values in islice(sheet.values, SAMPLE)
    )
    rows = [row for row in texts if row]
    if names and any(names <= set(map(folded, row)) for row in rows):
        return 3
    tabular = sum(len(row) > 1 or is_number(row[0]) for row in rows) > 1
    return 2 if tabular else int(bool(rows))


def _rows_of(sheet: Any, sheets: int) -> Rows:
    among = f", one of {sheets}" if sheets > 1 else ""
    rows = Rows(remarks=[f"Read from the sheet {shown(sheet.title)}{among}."])
    for number, values in enumerate(sheet.values, 1):
        refuse_above(number, _MOST_ROWS, "rows")
        rows.append(number, tuple(map(_text, values)))
    return rows


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()
