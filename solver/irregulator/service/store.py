"""The folder in which jobs outlast their server: an SQLite database, and a folder of files for each job.

A row holds the request as it was posted and the answers as they are sent, so it needs no format of its own.
One thread at a time may use a store.
"""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from irregulator.core.errors import InputError
from irregulator.formats.atomic import replacing

_VERSION, _APPLICATION = 1, int.from_bytes(b"irre")
_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
BEGIN;
CREATE TABLE jobs (
    id TEXT PRIMARY KEY, client TEXT, reading TEXT NOT NULL, time_limit REAL NOT NULL,
    keeps_graph INTEGER NOT NULL, created_at REAL NOT NULL, started_at REAL, finished_at REAL,
    state TEXT NOT NULL, seconds REAL NOT NULL, result BLOB, decision BLOB, lower_bound INTEGER, size INTEGER,
    error TEXT, certified TEXT
);
CREATE TABLE requests (id TEXT PRIMARY KEY, body BLOB NOT NULL);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {_VERSION};
COMMIT;
"""


class Row(NamedTuple):
    """Times are seconds since 1970, and `seconds` is the share of `time_limit` that has been used."""

    id: str
    client: str | None
    reading: str
    time_limit: float
    keeps_graph: bool
    created_at: float
    started_at: float | None
    finished_at: float | None
    state: str
    seconds: float
    result: bytes | None
    decision: bytes | None
    lower_bound: int | None
    size: int | None
    error: str | None
    certified: str | None


class StoreError(Exception):
    """Nothing was changed. The message is fit for a client, as it names no path."""


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # It holds the ids, which open the jobs.
            self._lock = FileLock(folder / "lock", thread_local=False)
            self._lock.acquire(timeout=0)
            self._database = sqlite3.connect(folder / "jobs.sqlite", check_same_thread=False)
            self._prepare()
        except Timeout:
            raise InputError(
                f"another server is using {folder}; stop it, or give this one its own folder"
            ) from None
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"cannot keep jobs in {folder}: {_cause(error)}") from None

    def _prepare(self) -> None:
        def value(query: str) -> int:
            return int(self._database.execute(query).fetchone()[0])

        if not value("SELECT count(*) FROM sqlite_master"):
            self._database.executescript(_SCHEMA)
        if value("PRAGMA application_id") != _APPLICATION:
            raise InputError(f"{self._folder / 'jobs.sqlite'} is a database of another program")
        if (version := value("PRAGMA user_version")) != _VERSION:
            raise InputError(
                f"{self._folder} holds jobs in format {version}, and this release reads {_VERSION}"
            )
        self._database.execute("PRAGMA synchronous = FULL")
        self.rows = [
            Row(*row) for row in self._database.execute("SELECT * FROM jobs ORDER BY created_at, rowid")
        ]

    def files_of(self, job_id: str) -> Path:
        return self._folder / "jobs" / job_id

    def request(self, job_id: str) -> bytes:
        with self._transaction():
            found = self._database.execute("SELECT body FROM requests WHERE id = ?", [job_id]).fetchone()
        if found is None:
            raise StoreError("its request is missing")
        return bytes(found[0])

    def add(self, row: Row, request: bytes) -> None:
        with self._transaction():
            self._write(row)
            self._database.execute("INSERT INTO requests VALUES (?, ?)", [row.id, request])

    def save(self, row: Row, certificate: bytes) -> None:
        """The certificate goes first, so that no row tells of one that is missing."""
        files = self.files_of(row.id)
        with self._transaction():
            if certificate:
                files.mkdir(parents=True, exist_ok=True)
                with replacing(files / "certificate") as file:
                    file.write(certificate)
            self._write(row)
            if row.finished_at and not row.keeps_graph:
                self._database.execute("DELETE FROM requests WHERE id = ?", [row.id])
        if row.finished_at:
            shutil.rmtree(files / "checkpoints", ignore_errors=True)

    def remove(self, job_id: str) -> None:
        """The files go first, since on a full disk the database needs their room in order to change."""
        if re.fullmatch(r"[0-9a-f]{32}", job_id):
            shutil.rmtree(self.files_of(job_id), ignore_errors=True)
        with self._transaction():
            self._database.execute("DELETE FROM jobs WHERE id = ?", [job_id])
            self._database.execute("DELETE FROM requests WHERE id = ?", [job_id])

    def close(self) -> None:
        self._database.close()
        self._lock.release()

    def _write(self, row: Row) -> None:
        self._database.execute(f"REPLACE INTO jobs VALUES ({', '.join('?' * len(row))})", row)

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        try:
            with self._database:
                yield
        except (OSError, sqlite3.Error) as error:
            raise StoreError(_cause(error)) from None


def _cause(error: Exception) -> str:
    return os.strerror(error.errno) if isinstance(error, OSError) and error.errno else str(error)
