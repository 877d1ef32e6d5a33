"""The rows of an Excel workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import secbench
from secbench_instances.files.numerals import Formula, Stored, is_number
from secbench_instances.files.questions import Answer, Question
from secbench_instances.files.records import EXCEL_ESCAPE, folded, shown
from secbench_instances.files.rows import SAMPLE, Row, Rows
from secbench_instances.files.text import MOST_BYTES, refuse_above

_MOST_ROWS = 1_048_576  # Excel's own limit


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def workbook_rows(data: bytes, sheet: str | None, columns: Iterable[str]) -> Rows:
    """Read the sheet of this name, or else the only one that has these columns, or has a table."""
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_archive(archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            chosen = _chosen(book.worksheets, sheet, columns)
            texts: Iterator[Row] = (tuple(map(_text, values)) for values in chosen.values)
            if _has_formulas(archive):
                written = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[chosen.title]
                texts = _with_formulas(chosen, written, _awaits_calculation(archive))
            return _rows_of(texts, chosen.title, len(book.worksheets))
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
            start = part.read(1 << 16) if member.filename.endswith(".xml") else b""
        if b"<!ENTITY" in start:
            raise secbench.InputError("the workbook defines XML entities. Save it again.")
        if b'="http://purl.oclc.org/ooxml/spreadsheetml/main"' in start:
            raise secbench.InputError(
                "this is a Strict Open XML workbook, which secbench does not read. Save it as an"
                ' ordinary "Excel Workbook", or as CSV.'
            )


def _chosen(sheets: list[Any], wanted: str | None, columns: Iterable[str]) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs store a wrong size, which would cut off rows
    if wanted is None:
        names = set(map(folded, columns))
        fits = {s: _fitness(s, names) for s in sheets if s.sheet_state == "visible"}
        found = [s for s in fits if fits[s] == max(fits.values()) > 0]
        fault = "several sheets hold data" if found else "no visible sheet holds data"
    else:
        found = [s for s in sheets if s.title == wanted]
        found = found or [s for s in sheets if folded(s.title) == folded(wanted)]
        fault = f"no sheet is called {shown(wanted)}"
    if len(found) != 1:
        titles = [sheet.title for sheet in found or sheets]
        raise Question(
            f"{fault}. Choose a sheet from {', '.join(map(shown, titles))}.",
            [Answer({"sheet": t}, "that is the sheet", likely=bool(found)) for t in titles[:8]],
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


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
    return any(re.search(rb"[<:]f[ >/]", archive.read(name)) for name in sheets)


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Say whether the program that wrote the workbook left its formulas for Excel to compute."""
    return b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")


def _with_formulas(stored: Any, written: Any, awaits_calculation: bool) -> Iterator[Row]:
    """Yield the rows, with its formula in each cell that has one and no value."""

    def text(cell: Any, source: Any) -> str:
        is_blank = cell.value is None and cell.data_type not in ("s", "str")
        is_stand_in = awaits_calculation and cell.value == 0  # as XlsxWriter stores
        if source.data_type == "f" and (is_blank or is_stand_in):
            return Formula(getattr(source.value, "text", source.value))
        return _text(cell.value)

    written.reset_dimensions()
    for cells, sources in zip(stored.rows, written.rows, strict=True):
        yield tuple(map(text, cells, sources))


def _rows_of(texts: Iterable[Row], title: str, sheets: int) -> Rows:
    among = f", one of {sheets}" if sheets > 1 else ""
    rows = Rows(remarks=[f"Read from the sheet {shown(title)}{among}."])
    for number, cells in enumerate(texts, 1):
        refuse_above(number, _MOST_ROWS, "rows")
        rows.append(number, cells)
    return rows


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else EXCEL_ESCAPE.sub(" ", str(value)).strip()
