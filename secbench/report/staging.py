"""Replacing a report without ever leaving it broken, or touching a file that is not ours."""

import errno
import re
import shutil
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os.path import lexists
from pathlib import Path

from secbench.errors import InputError
from secbench.execution.folder import MANIFEST_FILE
from secbench.report.archive import ARCHIVE_FILE, stored_manifests
from secbench.report.figures.contents import numbered

TOP_FILES = (ARCHIVE_FILE, "summary.csv", "elements.csv", "worst.csv", "report.html", MANIFEST_FILE)
_STAGE = ".secbench-staging"
_PART = re.compile(r"(figures|tables)/[\w-]+\.\w+")  # a manifest can point nowhere else


class Stage:
    """A hidden folder in which a whole report is written before any of it is moved into place."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.path = folder / _STAGE
        lists = [manifest.get("files") for manifest in stored_manifests(folder)]
        listed = {str(name) for names in lists if isinstance(names, list) for name in names}
        self._ours = {name for name in listed if name in TOP_FILES or _PART.fullmatch(name)}
        self._parts: list[str] = []

    def claim(self, wanted: str, endings: Iterable[str]) -> Path:
        """Return the stem for files such as figures/x.*: another, if the user has such a file."""
        for stem in numbered(wanted):
            names = [f"{stem}.{ending}" for ending in endings]
            if not any(name in self._parts or self._is_foreign(name) for name in names):
                break
        if stem != wanted:
            _warn(f"{self._folder / wanted}.* is taken by another file, so this is called {stem}.")
        self._parts += names
        return self.path / stem

    def files(self) -> list[str]:
        """Return the files of the new report."""
        return [*TOP_FILES, *(name for name in self._parts if (self.path / name).exists())]

    def publish(self) -> None:
        """Move the files into place.

        The archive goes first and manifest.json last. Each lists its report's files, so at any
        moment the two together list all that are ours, and writing again mends the folder.
        """
        names = self.files()
        for name in ("figures", "tables"):
            (self._folder / name).mkdir(exist_ok=True)
        for name in filter(self._is_foreign, TOP_FILES):
            self._set_aside(self._folder / name)
        self._move(ARCHIVE_FILE)
        for name in self._ours.difference(names):
            if (self._folder / name).is_file():
                (self._folder / name).unlink()
        for name in names:
            if name not in (ARCHIVE_FILE, MANIFEST_FILE):
                self._move(name)
        self._move(MANIFEST_FILE)

    def _is_foreign(self, name: str) -> bool:
        return name not in self._ours and lexists(self._folder / name)

    def _move(self, name: str) -> None:
        try:
            (self.path / name).replace(self._folder / name)
        except OSError as error:
            if error.errno != errno.EXDEV:  # figures/ may be a link to another disk
                raise
            shutil.copyfile(self.path / name, self._folder / name)

    def _set_aside(self, path: Path) -> None:
        places = (path.with_stem(stem) for stem in numbered(f"{path.stem}-kept"))
        kept = path.rename(next(place for place in places if not lexists(place)))
        _warn(f"no earlier report lists {path}, so it is kept as {kept.name}.")


@contextmanager
def staged(folder: Path) -> Iterator[Stage]:
    """Yield an empty stage, and publish it if all goes well. The caller holds the folder's lock."""
    stage = Stage(folder)
    try:
        shutil.rmtree(stage.path, ignore_errors=True)
        for name in ("figures", "tables"):
            (stage.path / name).mkdir(parents=True)
        yield stage
        stage.publish()
    except OSError as error:
        file = error.filename2 or error.filename
        cause = f"{error.strerror or error}" + (f" ({Path(file).name})" if file else "")
        raise InputError(
            f"cannot write the report in {folder}: {cause}. No trial is lost. Mend that (free some"
            " space, or close the file where it is open), and give the same command again."
        ) from None
    finally:
        shutil.rmtree(stage.path, ignore_errors=True)


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=2)
