"""Experiment files that show a finding again."""

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any

import tomli_w

from secbench.errors import InputError
from secbench.execution.playing import quoted
from secbench.planning.experiment import Table
from secbench.report.staging import replacing, writing_to
from secbench.workbench.findings.finding import Finding
from secbench.workbench.playing.cases import Case
from secbench.workbench.subject.under_test import UnderTest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARK = "# Written by secbench, which replaces this file. To keep changes, remove this line.\n"
_WIDTH = 100


class ExperimentWriter:
    """Writes a plugin's experiments into `folder`. Without a folder, it only makes their text."""

    def __init__(self, tested: UnderTest, folder: Path | None, *patterns: str) -> None:
        """`patterns` match the files that may be written. Someone else's are refused at once."""
        self._tested, self._folder, self._patterns = tested, folder, patterns
        self._saved: dict[str, str] = {}
        if folder is None:
            return
        with writing_to(folder):
            with TemporaryFile(dir=next(p for p in (folder, *folder.parents) if p.exists())):
                pass
            if foreign := [path for path in self._earlier(folder) if not _is_ours(path)]:
                raise InputError(
                    f"{foreign[0]} would be replaced, and secbench did not write it."
                    " Move it, or choose another folder with --out."
                )

    def write(self, figures: Mapping[str, "Figure"] | None = None) -> None:
        """Replace the command's earlier files by what was saved, and these figures by stem."""
        if self._folder is None:
            return
        with writing_to(self._folder):
            earlier = {path.name for path in self._earlier(self._folder)}
            marked = {name for name in earlier if _is_ours(self._folder / name)}
        if not (marked or self._saved or figures):
            return
        marked |= self._saved.keys() - earlier
        with replacing(self._folder, Path(self._patterns[0]).stem.strip("-*"), marked) as stage:
            for name, text in self._saved.items():
                stage.write(name, text)
            for stem, figure in (figures or {}).items():
                from secbench.report.figures.style import save_figure  # matplotlib is slow to load

                save_figure(figure, stage.path / stem)

    def save(self, stem: str, cases: Sequence[Case], trials: int) -> tuple[str, Path | None]:
        """Return the text of the experiment that plays some cases, and the file that `write` makes.

        There is neither if an instance or a parameter is an object that no file can hold.
        """
        tested = self._tested
        tables = replace(tested, setting=cases[0].setting).plugin_tables
        tables["instances"] = [case.table for case in cases]
        if not is_plain(tables):
            return "", None
        top: Table = {"name": f"{tested.plugin.name}-{stem}", "seed": tested.seed, "trials": trials}
        if tested.files:
            top["plugins"] = [self._way_to(file) for file in tested.files]
        tables[f"{tested.plugin.kind}s"] = [
            {
                key: self._way_to(Path(value)) if self._is_path(key, value) else value
                for key, value in tested.table.items()
            }
        ]
        if "metrics" in tables:
            top["metrics"] = tables.pop("metrics")
        text = _MARK
        if names := self._from_python(cases):
            text += f"# Defined in Python, and so to be given as plugins: {', '.join(names)}\n"
        text += _keys(top)
        text += "".join(f"\n[[{key}]]\n{_keys(table)}" for key in tables for table in tables[key])
        if self._folder is None:
            return text, None
        self._saved[f"{stem}.toml"] = text
        return text, self._folder / f"{stem}.toml"

    def command(self, file: Path | None, cases: Sequence[Case], trial: int | None = None) -> str:
        """Return the command that runs a saved experiment, or replays one of its trials."""
        if file is None:
            return ""
        if names := self._from_python(cases):  # the command line might find another by that name
            plugins = ", ".join(name.replace("-", "_") for name in names)
            call = "run({!r}" if trial is None else f"trace({{!r}}, trial={trial}"
            return f"secbench.{call.format(str(file))}, plugins=[{plugins}])"
        if trial is None:
            return f"secbench run {quoted(file)}"
        return f"secbench trace {quoted(file)} --trial {trial}"

    def attached(
        self, finding: Finding, stem: str, case: Case, trials: int, trial: int | None
    ) -> Finding:
        """Return a finding with its experiment. With `trial`, its command replays that trial."""
        text, file = self.save(stem, [case], trials)
        command = self.command(file, [case], trial)
        return replace(finding, experiment=text, file=file, command=command)

    def _earlier(self, folder: Path) -> list[Path]:
        return [path for pattern in self._patterns for path in folder.glob(pattern)]

    def _from_python(self, cases: Sequence[Case]) -> list[str]:
        tables: Iterable[Table] = (
            table for case in cases for table in (case.table, case.setting or {})
        )
        tables = chain(tables, [self._tested.metric or {}])
        used = {value for table in tables for value in table.values() if isinstance(value, str)}
        return [
            plugin.name
            for plugin in self._tested.registry.plugins.values()
            if plugin.origin.is_python and (plugin is self._tested.plugin or plugin.name in used)
        ]

    def _is_path(self, key: str, value: Any) -> bool:
        parameter = self._tested.plugin.parameters.get(key)
        return bool(parameter and parameter.mentions(Path) and isinstance(value, str))

    def _way_to(self, file: Path) -> str:
        """Return a path from the experiment to a file, so that the two can move together."""
        if self._folder:
            with suppress(ValueError):  # on another drive
                return Path(os.path.relpath(file.resolve(), self._folder.resolve())).as_posix()
        return file.resolve().as_posix()


def is_plain(table: Table) -> bool:
    """Say whether a table holds only values that can be written to a file."""
    try:
        return not re.search(r"[\[,] ?null[,\]]", json.dumps(table))  # no list can hold None
    except TypeError:
        return False


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(len(_MARK)) == _MARK


def _keys(table: Table) -> str:
    return "".join(_assignment(key, value) for key, value in table.items() if value is not None)


def _assignment(key: str, value: Any) -> str:
    line = f"{_key(key)} = {_value(value)}\n"
    if len(line) <= _WIDTH or not isinstance(value, list):
        return line
    rows = ["   "]  # tomli_w would give each number a line of its own
    for item in map(_value, value):
        if len(rows[-1]) + len(item) + 2 > _WIDTH:
            rows.append("   ")
        rows[-1] += f" {item},"
    return "\n".join([f"{_key(key)} = [", *rows, "]\n"])


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _value(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, dict):
        pairs = (f"{_key(k)} = {_value(v)}" for k, v in value.items() if v is not None)
        return f"{{{', '.join(pairs)}}}"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")
