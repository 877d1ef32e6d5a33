"""From bytes to text."""

import codecs
import re
from collections.abc import Iterator

import secbench
from secbench_instances.files.questions import Answer, Question
from secbench_instances.files.records import shown

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NO_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF": "a PDF file",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a NumPy array",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "shift_jis", "gbk", "cp949")
_ACCENTED = "À-ÖØ-öø-ÿŠšŽžŒœŸ"
_SIGNS = "€£¥¢©®™°§±×÷µ·•…‘’“”„«»–—ºª²³¼½¾¿¡´\u00a0"
# What the text of another code page, or of damaged UTF-8, looks like when it is read as cp1252.
_NOT_WESTERN = re.compile(
    rf"[^\0-\x7f{_ACCENTED}{_SIGNS}]"
    rf"|[{_ACCENTED}]{{4}}|(?<![A-Za-z{_ACCENTED}])[{_ACCENTED}]{{2,}}+(?![A-Za-z])"
    r"|[a-z][À-ÖØ-ÞŠŽŒŸ]|Ÿ|[Â-Ã][^\0-\x7fÀ-ÿ]|â€"
    r"|[£¥¢©®™§±•…“”„³¼½¾¿¡](?<=[^\W\d].)[^\W\d]|[£¥][A-Za-zÀ-ÿ]"
)


def decoded(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return the text, with every line ended by a line feed, and a remark on what was assumed."""
    for magic, kind in _NO_TEXT.items():
        if data.startswith(magic):
            raise secbench.InputError(f"this is {kind}. Save it as CSV or as a plain .xlsx.")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise secbench.InputError("this is a tar archive. Unpack it, and give the file inside.")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    stated, remarks = marked or encoding or _apparent_encoding(data[:4096]), []
    try:
        text = data.decode(stated or "utf-8")
    except UnicodeDecodeError as error:
        line = len(data[: error.start + 1].splitlines())
        fault = f"line {line} is not {(stated or 'UTF-8').upper()} (byte 0x{data[error.start]:02X})"
        if stated:
            raise secbench.InputError(f"{fault}. Mend encoding, or save it as UTF-8.") from None
        text = data.decode("cp1252", errors="replace")
        if "\0" not in text and _NOT_WESTERN.search(text):
            raise Question(
                f"{fault}, and the text does not look like Western Windows (cp1252). Save it as"
                " UTF-8, or name its encoding.",
                _code_pages(data.splitlines()[line - 1], line),
            ) from None
        remarks = ["The file is not UTF-8, so Western Windows (cp1252) was assumed."]
    except (LookupError, UnicodeError):
        raise secbench.InputError(
            f'encoding "{encoding}" is unknown. Use a name such as "cp1252" or "shift_jis".'
        ) from None
    text = text.rstrip("\x1a\0").replace("\ufeff", "")
    if "\0" in text:
        raise secbench.InputError("this is not a text file. Save it as CSV, in UTF-8.")
    if not text or text.isspace():
        raise secbench.InputError("the file is empty. Check the path, or export it again.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), remarks


def _code_pages(line: bytes, number: int) -> Iterator[Answer]:
    line = re.sub(rb"^[\0-\x7f]+([\0-\x7f]{20})", rb"...\1", line)  # so that the place is shown
    for name in _CODE_PAGES:
        meaning = f"line {number} reads {shown(line.decode(name, errors='replace'))}"
        yield Answer({"encoding": name}, meaning, likely=False)


def _apparent_encoding(start: bytes) -> str | None:
    if start.count(0) > len(start) // 8:  # UTF-16 without its mark
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", start)
    # A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode("ascii")
    return None
