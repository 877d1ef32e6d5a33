"""Reading an experiment file and its top-level keys."""

import codecs
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from annotated_types import Ge, Gt, Interval, MinLen

from secbench.errors import InputError, at, suggest
from secbench.limits import MAX_EXPERIMENT_BYTES, MAX_NESTING, MAX_TRIALS
from secbench.model.parameters import Parameter

FORMAT = 1

Table = dict[str, Any]

TRIALS = Parameter("trials", Annotated[int, Interval(ge=1, le=MAX_TRIALS)])
SEED = Parameter("seed", Annotated[int, Ge(0)])
_OPTIONS = {
    parameter.name: parameter
    for parameter in (
        Parameter("name", Annotated[str, MinLen(1)]),
        SEED,
        TRIALS,
        Parameter("plugins", list[str]),
        Parameter("count_queries", bool),
        Parameter("math", bool),
        Parameter("keep_sources", bool),
        Parameter("timeout", Annotated[float, Gt(0)]),
        Parameter("precision", Annotated[float, Interval(gt=0, le=1)]),
    )
}
_TABLES = ("algorithms", "instances", "figures")
_NAMES_OR_TABLES = ("settings", "metrics")
_DEEPEST_TABLE = 4 * MAX_NESTING
_KEY_PART = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+(?:{_KEY_PART})[ \t]*+){{{_DEEPEST_TABLE}}}")
_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {
    "“”„‘’": "a curly quote. Use straight quotes",
    "\u00a0\u202f\u3000": "a no-break or wide space. Use an ordinary space",
    "−–—": "a typographic dash. Use a plain hyphen",
    "\ufeff\u200b": "an invisible character. Retype the line",
}


@dataclass(frozen=True)
class Experiment:
    """An experiment whose tables are not yet checked against the plugins."""

    name: str = "experiment"
    seed: int = 0
    trials: int = 10_000
    plugins: list[str] = field(default_factory=list)
    count_queries: bool = False
    math: bool = False
    keep_sources: bool = True
    timeout: float = 600.0
    precision: float | None = None
    algorithms: list[Table] = field(default_factory=list)
    instances: list[Table] = field(default_factory=list)
    settings: list[Table] = field(default_factory=list)
    metrics: list[Table] = field(default_factory=list)
    figures: list[Table] = field(default_factory=list)
    objective: str | Table = "weight_fraction"  # a plan's experiment has its column
    most_trials: int = MAX_TRIALS  # --trials also caps the tables that set their own
    confined_to: Path | None = None  # a folder that no path in the tables may leave
    path: Path | None = None
    text: str = ""

    @property
    def folder(self) -> Path:
        """What the experiment's paths are relative to."""
        return self.path.parent if self.path else Path()

    @property
    def labels(self) -> list[str]:
        """The labels that its author wrote."""
        tables = (*self.algorithms, *self.instances, *self.settings, *self.metrics)
        return list(dict.fromkeys(table["label"] for table in tables if "label" in table))


def read_experiment(path: Path) -> Experiment:
    """Read a TOML file, however an editor saved it."""
    with at(path):
        text = _decoded(_bytes_of(path))
        refuse_long_keys(text)
        try:
            document = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, ValueError, RecursionError) as error:
            raise InputError(_syntax_complaint(str(error), text)) from None
        _refuse_deep_tables(document)
        return experiment_from({"name": path.stem} | document, path=path, text=text)


def experiment_from(
    document: Mapping[str, Any], path: Path | None = None, text: str = ""
) -> Experiment:
    """Check an experiment's top-level keys."""
    if document.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"format: this secbench reads format {FORMAT}, not {document['format']!r}."
            " Upgrade secbench."
        )
    refuse_unknown_keys(document, [*_OPTIONS, *_TABLES, *_NAMES_OR_TABLES, "objective", "format"])
    values = {}
    for key, value in document.items():
        with at(key):
            if key in _OPTIONS:
                lone_file = key == "plugins" and isinstance(value, str)
                values[key] = _OPTIONS[key].validated([value] if lone_file else value)
            elif key == "objective":
                if not isinstance(value, str | dict):
                    raise InputError('name one measure, such as "metric.place".')
                values[key] = value
            elif key in _TABLES:
                if not isinstance(value, list) or not all(isinstance(t, dict) for t in value):
                    raise InputError(f"write each of these as a table headed [[{key}]].")
                values[key] = value
            elif key in _NAMES_OR_TABLES:
                items = value if isinstance(value, list) else [value]
                values[key] = [item if isinstance(item, dict) else {"name": item} for item in items]
    return Experiment(**values, path=path, text=text)


def refuse_unknown_keys(table: Iterable[str], known: Iterable[str]) -> None:
    allowed = list(dict.fromkeys(known))
    for key in table:
        if key in allowed:
            continue
        advice = suggest(key, allowed)
        if key in (*_OPTIONS, "metrics", "objective") and key != "name":
            advice = "Move it to the top of the file, above the first table."
        raise InputError(f'unknown key "{key}". {advice}')


def refuse_long_keys(text: str) -> None:
    """The time that tomllib takes grows with the square of a dotted key's length."""
    if found := _LONG_KEY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"line {line} has a key of more than {_DEEPEST_TABLE} dotted parts, which is the limit."
            " Shorten it."
        )


def _refuse_deep_tables(document: Table) -> None:
    level: list[Any] = [document]
    for _ in range(_DEEPEST_TABLE):
        values = (v for item in level for v in (item.values() if isinstance(item, dict) else item))
        level = [value for value in values if isinstance(value, dict | list)]
    if level:
        raise InputError(
            f"tables and lists are nested more than {_DEEPEST_TABLE} deep, which is the limit."
            " Describe the same with fewer steps."
        )


def _bytes_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_EXPERIMENT_BYTES + 1)
    except OSError as error:
        raise InputError(f"{error.strerror}. Give the path of an experiment's TOML file.") from None
    if len(data) > MAX_EXPERIMENT_BYTES:
        raise InputError(
            f"larger than the limit of {MAX_EXPERIMENT_BYTES:,} bytes. Move the data into a file"
            " of its own, and read it with a generator."
        )
    return data


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _ENCODINGS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) // 4:  # UTF-16 without its mark
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not {encoding.upper()}. Save the file as UTF-8."
        ) from None
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _syntax_complaint(error: str, text: str) -> str:
    mend = "Mend the TOML there."
    if found := re.search(r"at line (\d+)", error):
        line = text.split("\n")[int(found[1]) - 1]
        mend = f"Mend this line: {line.strip()[:80]!r}"
        for characters, cause in _LOOKALIKES.items():
            if set(characters) & set(line):
                mend = f"The line has {cause}."
        if re.search(r'"[^"]*\\', line):
            mend = "In a path, write / in place of \\, or use single quotes."
    return f"not valid TOML: {error}. {mend}"
