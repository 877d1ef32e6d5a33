"""The rows of an Excel workbook."""

import io
import warnings
import zipfile
from itertools import islice
from typing import Any

import secbench
from secbench_instances.files.numerals import Stored
from secbench_instances.files.records import folded, shown
from secbench_instances.files.rows import Rows
from secbench_instances.files.text import MOST_BYTES, refuse_above

_MOST_ROWS = 1_048_576  # Excel's own limit


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def workbook_rows(data: bytes, sheet: str | None) -> Rows:
    """Read the sheet of this name, or else the only visible one that holds anything."""
    import openpyxl

    try:
        _check_archive(zipfile.ZipFile(io.BytesIO(data)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _rows_of(_chosen(book.worksheets, sheet))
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


def _chosen(sheets: list[Any], wanted: str | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs store a wrong size, which would cut off rows
    if wanted is None:
        found = [s for s in sheets if s.sheet_state == "visible" and _holds_anything(s)]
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


def _holds_anything(sheet: Any) -> bool:
    return any(any(map(_text, values)) for values in islice(sheet.values, _MOST_ROWS))


def _rows_of(sheet: Any) -> Rows:
    rows = Rows(remarks=[f"Read from the sheet {shown(sheet.title)}."])
    for number, values in enumerate(sheet.values, 1):
        refuse_above(number, _MOST_ROWS, "rows")
        rows.append(number, tuple(map(_text, values)))
    return rows


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()
