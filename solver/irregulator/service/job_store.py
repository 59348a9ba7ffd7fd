"""The folder in which jobs outlast their server: an SQLite database, and a folder of files for each job.

A row holds the request as it was posted and the answers as they are sent, so it needs no format of its own.
One thread at a time may use a store.
"""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from filelock import FileLock, Timeout

from irregulator.core.errors import InputError
from irregulator.formats.atomic import replacing, sync_folder

JOB_ID = re.compile("[0-9a-f]{32}")
_APPLICATION = int.from_bytes(b"irre")
_OWN_NAMES = {"lock", "jobs", "jobs.sqlite", "jobs.sqlite-journal"}
_FORMAT_1 = f"""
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
PRAGMA user_version = 1;
COMMIT;
"""
# Format 1 did not record how long a job was to be kept, so its jobs are kept for good.
_FORMAT_2 = """
BEGIN;
ALTER TABLE jobs ADD COLUMN keep_seconds REAL;
ALTER TABLE jobs ADD COLUMN endpoint TEXT NOT NULL DEFAULT 'jobs';
PRAGMA user_version = 2;
COMMIT;
"""


class JobRow(NamedTuple):
    """A job as the database holds it.

    Times are seconds since 1970, and `seconds` is the share of `time_limit` that has been used.

    `keep_seconds` is how long the job was promised to be kept once it has finished, or None for good. If the
    `endpoint` is that of formulas, `result` holds the formula.
    """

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
    keep_seconds: float | None
    endpoint: Literal["jobs", "formulas"] = "jobs"


class StoreError(Exception):
    """The store could not be read or written, and nothing was changed.

    The message is fit for a client, as it names no path.
    """


class Store:
    """The jobs on the disk. `rows` are as the database has them, and so may be damaged."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        try:
            _make_folder(folder)
            self._lock = FileLock(folder / "lock", thread_local=False)
            self._lock.acquire(timeout=0)
            os.close(os.open(folder / "jobs.sqlite", os.O_CREAT | os.O_RDWR, 0o600))
            self._database = sqlite3.connect(folder / "jobs.sqlite", check_same_thread=False)
            self._prepare()
            self._make_private()
            self.rows: list[Any] = [*self._database.execute("SELECT * FROM jobs ORDER BY created_at, rowid")]
        except Timeout:
            raise InputError(
                f"another server is using {folder}; stop it, or give this one its own folder"
            ) from None
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"cannot keep jobs in {folder}: {_cause(error)}") from None

    def _prepare(self) -> None:
        """Bring the database, which may be new, to format 2."""

        def value(query: str) -> int:
            return int(self._database.execute(query).fetchone()[0])

        # With FULL, a power cut could bring back the journal of a transaction, which would then be undone.
        self._database.execute("PRAGMA synchronous = EXTRA")
        self._database.text_factory = lambda data: data.decode(errors="replace")
        if not value("SELECT count(*) FROM sqlite_master"):
            self._database.executescript(_FORMAT_1)
        if value("PRAGMA application_id") != _APPLICATION:
            raise InputError(f"{self._folder / 'jobs.sqlite'} is a database of another program")
        if value("PRAGMA user_version") == 1:
            self._database.executescript(_FORMAT_2)
        if (version := value("PRAGMA user_version")) != 2:
            raise InputError(f"{self._folder} holds jobs in format {version}, and this release reads 1 and 2")

    def _make_private(self) -> None:
        """Hide the ids, which open the jobs. A folder that also holds other things keeps its permissions."""
        _make_folder(self._folder / "jobs")
        (self._folder / "jobs").chmod(0o700)
        (self._folder / "jobs.sqlite").chmod(0o600)
        if _OWN_NAMES.issuperset(os.listdir(self._folder)):
            with suppress(PermissionError):  # A mounted volume may belong to another user.
                self._folder.chmod(0o700)

    def files_of(self, job_id: str) -> Path:
        return self._folder / "jobs" / job_id

    def request(self, job_id: str) -> bytes:
        with self._transaction():
            query = "SELECT CAST(body AS BLOB) FROM requests WHERE id = ?"
            found = self._database.execute(query, [job_id]).fetchone()
        if found is None:
            raise StoreError("its request is missing")
        return bytes(found[0])

    def add(self, row: JobRow, request: bytes) -> None:
        with self._transaction():
            self._write(row)
            self._database.execute("INSERT INTO requests VALUES (?, ?)", [row.id, request])

    def save(self, row: JobRow, certificate: bytes) -> None:
        """Write a job's row, and any certificate.

        The certificate goes first, so that no row tells of one that is missing.
        """
        files = self.files_of(row.id)
        with self._transaction():
            if certificate:
                _make_folder(files)
                with replacing(files / "certificate") as file:
                    file.write(certificate)
            self._write(row)
            if row.finished_at and not row.keeps_graph:
                self._database.execute("DELETE FROM requests WHERE id = ?", [row.id])
        if row.finished_at:
            shutil.rmtree(files / "checkpoints", ignore_errors=True)

    def remove(self, job_id: str) -> None:
        """Remove a job with its files.

        The files go first, since on a full disk the database needs their room in order to change.
        """
        shutil.rmtree(self.files_of(job_id), ignore_errors=True)
        with self._transaction():
            self._database.execute("DELETE FROM jobs WHERE id = ?", [job_id])
            self._database.execute("DELETE FROM requests WHERE id = ?", [job_id])

    def close(self) -> None:
        self._database.close()
        self._lock.release()

    def _write(self, row: JobRow) -> None:
        self._database.execute(f"REPLACE INTO jobs VALUES ({', '.join('?' * len(row))})", row)

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        try:
            with self._database:
                yield
        except (OSError, sqlite3.Error) as error:
            raise StoreError(_cause(error)) from None


def _make_folder(folder: Path) -> None:
    """Make sure that a folder exists, and still does after a power cut."""
    missing = [parent for parent in folder.absolute().parents if not parent.exists()]
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for made in (folder.absolute(), *missing):
        sync_folder(made.parent)


def _cause(error: Exception) -> str:
    return os.strerror(error.errno) if isinstance(error, OSError) and error.errno else str(error)
