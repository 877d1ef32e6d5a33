"""The SQLite file in a report folder that keeps finished blocks of trials."""

import errno
import os
import sqlite3
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryFile
from urllib.parse import quote

from secbench.engine.tally import Tally
from secbench.errors import InputError
from secbench.loading import inputs

STORE_FILE = "store.sqlite"
FORMAT = 2
NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)
_APPLICATION_ID = int.from_bytes(b"secb")
_BLOCKS = f"""
CREATE TABLE blocks (
    key TEXT NOT NULL,
    start INTEGER NOT NULL,
    stop INTEGER NOT NULL,
    counts BLOB NOT NULL,
    queries_max INTEGER NOT NULL,
    seconds REAL NOT NULL,
    checksum INTEGER NOT NULL,
    PRIMARY KEY (key, start, stop)
);
PRAGMA application_id = {_APPLICATION_ID};
"""
# Format 1 had the blocks alone. They stay, though no cell of today has their keys.
_INSTANCES = """
CREATE TABLE instances (key TEXT PRIMARY KEY, record BLOB NOT NULL, checksum INTEGER NOT NULL);
PRAGMA user_version = 2;
"""
_TABLES = {1: ["blocks"], 2: ["blocks", "instances"]}

Span = tuple[int, int]


class UnreadableStore(InputError):
    """A store that is damaged, or from a newer secbench."""


class Store:
    """Tallies by cell key and span of trials."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / STORE_FILE
        self._state_of = cache(inputs.state_of)
        with self._explained():
            self._db = _connect(self._path)
        try:
            with self._explained():
                self._check()
        except InputError:
            self._db.close()
            raise

    @classmethod
    def open_fresh(cls, folder: Path, keys: Iterable[str]) -> "Store":
        """Open a store without these cells. One that cannot be read is set aside, not deleted."""
        try:
            store = cls(folder)
        except UnreadableStore:
            names = (folder / f"{STORE_FILE}.unreadable-{i}" for i in count(1))
            (folder / STORE_FILE).rename(next(name for name in names if not name.exists()))
            store = cls(folder)
        with store._explained():
            store._db.executemany("DELETE FROM blocks WHERE key = ?", ((key,) for key in keys))
        return store

    def spans(self, key: str) -> list[Span]:
        """Return the stored spans of a cell, by start and then the longest first."""
        query = "SELECT start, stop FROM blocks WHERE key = ? ORDER BY start, stop DESC"
        with self._explained():
            return self._db.execute(query, (key,)).fetchall()

    def get(self, key: str, span: Span) -> Tally:
        query = (
            "SELECT counts, queries_max, seconds, checksum FROM blocks"
            " WHERE key = ? AND start = ? AND stop = ?"
        )
        with self._explained():
            row = self._db.execute(query, (key, *span)).fetchone()
        if (
            row is None
            or not isinstance(row[0], bytes)
            or _checksum(key, *span, *row[:3]) != row[3]
        ):
            raise self._damaged("a block of trials fails its checksum")
        return Tally.unpack(row[0], row[2])

    def put(self, key: str, start: int, tally: Tally, replacing: Iterable[Span] = ()) -> None:
        """Add a block, in place of the smaller ones that it sums up. `commit` makes it last."""
        span = (start, start + tally.trials)
        row = (key, *span, tally.packed(), tally.queries_max, tally.seconds)
        with self._explained():
            self._db.executemany(
                "DELETE FROM blocks WHERE key = ? AND start = ? AND stop = ?",
                ((key, *old) for old in replacing),
            )
            self._db.execute(
                "INSERT OR REPLACE INTO blocks VALUES (?, ?, ?, ?, ?, ?, ?)",
                (*row, _checksum(*row)),
            )

    def are_current(self, read: dict[str, str]) -> bool:
        """Say whether what plugin code once read by itself is still the same."""
        return all(self._state_of(name) == state for name, state in read.items())

    def record(self, key: str) -> bytes | None:
        """Return what is kept of a built instance. A damaged record is as good as none."""
        with self._explained():
            query = "SELECT record, checksum FROM instances WHERE key = ?"
            record, checksum = self._db.execute(query, (key,)).fetchone() or (None, None)
        return record if isinstance(record, bytes) and zlib.crc32(record) == checksum else None

    def put_records(self, records: dict[str, bytes]) -> None:
        rows = ((key, record, zlib.crc32(record)) for key, record in records.items())
        with self._explained():
            self._db.executemany("INSERT OR REPLACE INTO instances VALUES (?, ?, ?)", rows)

    def commit(self) -> None:
        with self._explained():
            self._db.commit()

    def close(self) -> None:
        """Close the file. What was not committed is dropped whole."""
        self._db.close()

    def _check(self) -> None:
        application, version = (
            self._db.execute(f"PRAGMA {name}").fetchone()[0]
            for name in ("application_id", "user_version")
        )
        tables = {name for (name,) in self._db.execute("SELECT tbl_name FROM sqlite_master")}
        if version > FORMAT:
            raise UnreadableStore(
                f"{self._path} has format {version}, from a newer secbench; this one reads format"
                f" {FORMAT}. Upgrade secbench, or choose another folder with --out."
            )
        if (application, version, tables) == (0, 0, set()):
            self._db.executescript(f"BEGIN; {_BLOCKS} {_INSTANCES} COMMIT;")
        elif application != _APPLICATION_ID or version < 1:
            raise self._damaged("it is not a secbench store")
        elif lacking := set(_TABLES[version]) - tables:
            raise self._damaged(f"it lacks the table {min(lacking)}")
        elif (verdict := self._db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise self._damaged(" ".join(verdict.split()))
        elif version == 1:
            self._db.executescript(f"BEGIN; {_INSTANCES} COMMIT;")

    def _damaged(self, why: str) -> UnreadableStore:
        return UnreadableStore(
            f"{self._path} is damaged ({why}), and was left as it is. Put back a copy, or compute"
            " everything again with --fresh."
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            name = getattr(error, "sqlite_errorname", "")
            if not name.startswith(_NOT_DAMAGE):
                raise self._damaged(str(error)) from None
            raise InputError(
                f"cannot write {self._path} ({error}). The disk may be full or read-only, or"
                " another program may hold the file. Trials stored so far are safe: mend that,"
                " and run the same command to resume."
            ) from None


_NOT_DAMAGE = tuple(
    f"SQLITE_{name}" for name in ("FULL", "IOERR", "CANTOPEN", "READONLY", "BUSY", "LOCKED", "PERM")
)


def _connect(path: Path) -> sqlite3.Connection:
    """SQLite's own locks guard against other programs. Without them, the folder's must do."""
    if _has_record_locks(path.parent):
        return sqlite3.connect(path)
    return sqlite3.connect(f"file://{quote(os.fsencode(path.absolute()))}?nolock=1", uri=True)


def _has_record_locks(folder: Path) -> bool:
    if sys.platform != "win32":
        import fcntl

        try:
            with TemporaryFile(dir=folder) as file:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in NO_LOCKS
    return True


def _checksum(key: str, start: int, stop: int, counts: bytes, most: int, seconds: float) -> int:
    return zlib.crc32(counts, zlib.crc32(f"{key} {start} {stop} {most} {seconds!r}".encode()))
