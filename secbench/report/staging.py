"""How every command writes: all of its files or none, and never over a file that is not its own."""

import errno
import hashlib
import shutil
import time
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from os.path import lexists
from pathlib import Path
from uuid import uuid4

from secbench.errors import InputError

_STAGE = ".secbench-staging"
_ABANDONED_SECONDS = 3600


class Stage:
    """A hidden folder, `path`, in which all files are written before any is moved into place.

    `ours` names the files of the command's earlier output, which alone are replaced or deleted.
    Names are relative to the folder, with forward slashes.
    """

    def __init__(self, folder: Path, ours: Iterable[str]) -> None:
        self._folder, self._ours = folder, set(ours)
        self.path = folder / f"{_STAGE}-{uuid4().hex[:8]}"
        self._claimed: list[str] = []

    def claim(self, wanted: str, endings: Iterable[str]) -> Path:
        """Return the stem for files such as figures/x.*: another, if the user has such a file."""
        for stem in numbered(wanted):
            names = [f"{stem}.{ending}" for ending in endings]
            if not any(name in self._claimed or self._is_foreign(name) for name in names):
                break
        if stem != wanted:
            _warn(f"{self._folder / wanted}.* is taken by another file, so this is called {stem}.")
        self._claimed += names
        (self.path / stem).parent.mkdir(parents=True, exist_ok=True)
        return self.path / stem

    def write(self, name: str, text: str) -> None:
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        write_text(self.path / name, text)

    def files(self) -> list[str]:
        """Return the files written so far: the claimed ones in their order, and then the others."""
        found = {p.relative_to(self.path).as_posix() for p in self.path.rglob("*") if p.is_file()}
        return [name for name in self._claimed if name in found] + sorted(found - {*self._claimed})

    def publish(self, first: str = "", last: str = "") -> None:
        """Move the files into place, and delete those of ours that they do not replace.

        A command that keeps a list of its files gives the new list as `first`, and has `last`
        replace the old one. At any moment the two together then name all that are ours.
        """
        names = self.files()
        for name in names:
            (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name in filter(self._is_foreign, names):
            self._set_aside(self._folder / name)
        for name in sorted(set(names) - {last}, key=lambda name: (name != first, name)):
            self._move(name)
        for name in self._ours.difference(names):
            if (self._folder / name).is_file():
                (self._folder / name).unlink()
        if last:
            self._move(last)

    def _is_foreign(self, name: str) -> bool:
        return name not in self._ours and lexists(self._folder / name)

    def _move(self, name: str) -> None:
        target = self._folder / name
        try:
            (self.path / name).replace(target)
        except OSError as error:
            if error.errno != errno.EXDEV:  # figures/ may be a link to another disk
                raise
            beside = target.with_name(self.path.name)
            try:
                shutil.copyfile(self.path / name, beside).replace(target)
            finally:
                beside.unlink(missing_ok=True)

    def _set_aside(self, path: Path) -> None:
        places = (path.with_stem(stem) for stem in numbered(f"{path.stem}-kept"))
        kept = path.rename(next(place for place in places if not lexists(place)))
        _warn(f"secbench has no record of {path} as it is, so it is kept as {kept.name}.")


@contextmanager
def staged(folder: Path, ours: Iterable[str] = (), is_locked: bool = False) -> Iterator[Stage]:
    """Yield an empty stage, for the caller to fill and publish. What is not published is dropped.

    The stage of a killed command is removed: at once if the caller holds the folder's lock, and
    otherwise when it is too old to be in use.
    """
    stage = Stage(folder, ours)
    try:
        with writing_to(folder):
            for old in list(folder.glob(f"{_STAGE}*")):
                with suppress(FileNotFoundError):
                    if is_locked or time.time() - old.stat().st_mtime > _ABANDONED_SECONDS:
                        shutil.rmtree(old, ignore_errors=True)
            stage.path.mkdir(parents=True)
            yield stage
    finally:
        shutil.rmtree(stage.path, ignore_errors=True)


@contextmanager
def replacing(folder: Path, output: str, marked: Collection[str] = ()) -> Iterator[Stage]:
    """Yield a stage whose files then replace a command's earlier `output` in a folder.

    A hidden file lists that output with hashes, so a file that was edited since is the user's.
    Files that bear a mark of their own are left off the list, so that users can keep them by
    removing it; `marked` names those, old and new.
    """
    old_list, new_list = f".secbench-{output}", f".secbench-{output}.new"
    ours = {*marked, old_list, new_list}
    for name in (old_list, new_list):
        with suppress(OSError, ValueError):
            listed = (folder / name).read_text(encoding="utf-8").splitlines()
            names = {line.partition(" ")[2] for line in listed}
            found = (path for path in folder.iterdir() if path.name in names and path.is_file())
            ours |= {path.name for path in found if _entry(path) in listed}
    with staged(folder, ours) as stage:
        yield stage
        if unmarked := [name for name in stage.files() if name not in marked]:
            for name in (old_list, new_list):
                stage.write(name, "".join(f"{_entry(stage.path / file)}\n" for file in unmarked))
            stage.publish(first=new_list, last=old_list)
            (folder / new_list).unlink(missing_ok=True)
        else:
            stage.publish()


def _entry(path: Path) -> str:
    return f"{hashlib.sha256(path.read_bytes()).hexdigest()} {path.name}"


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a refusal by the file system into a message."""
    try:
        yield
    except OSError as error:
        file = Path(error.filename2 or error.filename or _STAGE).name
        cause = f"{error.strerror or error}" + ("" if file.startswith(_STAGE) else f" ({file})")
        raise InputError(
            f"cannot write to {folder}: {cause}. No stored trial or earlier file is lost. Free some"
            " space, close the file where it is open, or choose another folder with --out, and"
            " give the command again."
        ) from None


def write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


def numbered(name: str) -> Iterator[str]:
    """Yield name, name-2, name-3, …"""
    yield name
    yield from (f"{name}-{number}" for number in count(2))


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=2)
