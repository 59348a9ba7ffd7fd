"""A Dask cluster, and which of its workers may be given work.

A worker that cannot import a task's module shuts down, and one with other code could give other answers. So
each is asked what it has installed before its first task, and a task names the workers that may run it.
A worker whose heartbeats stop is *silent*. Dask waits minutes for it, so its tasks are sent out again here.
"""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import closing, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import irregulator_encodings
from irregulator import __version__
from irregulator.core.errors import InputError, IrregulatorError, MissingExtraError
from irregulator.core.system.threads import background

T = TypeVar("T")

# A census is one short message to the scheduler, and a new worker stands idle until the next.
_CENSUS_SECONDS = 1.0
# A worker beats twice a second, and less often in a large cluster. It is silent after this many censuses
# without a beat, and one more for each so many workers.
_SILENT_CENSUSES = 4
_WORKERS_PER_CENSUS = 10
# A new worker imports the package to answer. One that takes longer is left to answer at a later census.
_ANSWER_SECONDS = 15.0
# Dask warns of a task with more than 10 MB of arguments.
_PIECE_BYTES = 8_000_000
# The questions are text for the built-in `eval`. A function of this package could not be loaded where the
# package is missing, nor one sent as bytecode under another version of Python.
_ASK_VERSION = "__import__('irregulator').__version__"
# Importing the API shows that the libraries under it are there.
_ASK_SOURCES = f"__import__('irregulator.api') and __import__({__name__!r}, fromlist=['_']).source_digest()"


@cache
def source_digest() -> str:
    """Digest the source, which tells apart two checkouts that give the same version number."""
    digest = hashlib.sha256()
    for package in (Path(__file__).parents[2], Path(irregulator_encodings.__file__).parent):
        for path in sorted(package.rglob("*.py"), key=lambda path: path.parts):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


class Cluster:
    """Sends work to checked workers only. `notify` hears of those left out, and of a wait for workers.

    Dask runs the tasks of a lost worker again, so a task must change nothing.
    """

    def __init__(self, client: Any, notify: Callable[[str], object]) -> None:
        self._client = client
        self._notify = notify
        self._defects: dict[str, Future[str | None]] = {}
        self._beats: dict[str, tuple[float, int]] = {}
        self._silent: set[str] = set()
        self._told: set[str] = set()
        self._threads: dict[str, int] = {}
        self._executor: Any = None
        self._allowed: WeakKeyDictionary[Future[Any], frozenset[str]] = WeakKeyDictionary()
        self._census_at = 0.0
        self._is_waiting = False
        with _faults():
            # The scheduler unpacks each task too.
            if defect := _defect(client.run_on_scheduler):
                raise InputError(f"the Dask scheduler {defect}; install this same release there")

    def threads(self) -> int:
        """How many tasks can run at once, which may be none. Raises if all the workers there are unfit."""
        if time.monotonic() >= self._census_at:
            with _faults():
                self._take_census()
            self._census_at = time.monotonic() + _CENSUS_SECONDS
        return sum(self._threads.values())

    def submit(self, work: Callable[[], T]) -> Future[T]:
        """Start `work` on a checked worker. Without one, the future waits to be found stranded."""
        with _faults():
            future: Future[T] = self._executor.submit(work) if self.threads() else Future()
        self._allowed[future] = frozenset(self._threads)
        return future

    def call(self, function: Callable[..., Any], *arguments: Any, priority: float) -> Any:
        """A Dask future for a call on a checked worker, if there is one. Arguments may be futures."""
        if not self.threads():
            return None
        with _faults():
            future = self._client.submit(
                function, *arguments, pure=False, workers=sorted(self._threads), priority=priority
            )
        self._allowed[future] = frozenset(self._threads)
        return future

    def store(self, data: bytes) -> list[Any]:
        """Futures of the pieces of some data. They are tasks, which Dask can run again if it loses them."""
        starts = range(0, len(data), _PIECE_BYTES)
        return [self.call(bytes, data[i : i + _PIECE_BYTES], priority=0) for i in starts]

    def is_stranded(self, future: Future[Any]) -> bool:
        """Whether to cancel this and submit it again: its workers are all gone, or one of them is silent."""
        allowed = self._allowed[future]
        return self.threads() > 0 and (allowed.isdisjoint(self._threads) or bool(allowed & self._silent))

    def result(self, future: Future[T]) -> T:
        with _faults():
            return future.result()

    def fetch(self, future: Any) -> Any:
        """The result of a finished `call`, or None if the worker that has it does not hand it over."""
        with _faults(), suppress(TimeoutError):
            return future.result(_SILENT_CENSUSES * _CENSUS_SECONDS)
        return None

    def _take_census(self) -> None:
        # Unlike `scheduler_info`, this raises if the scheduler is gone.
        present = self._client.sync(self._client.scheduler.identity, n_workers=-1)["workers"]
        defects = self._answers(present)
        silent = self._listen(present)
        fit = {w: present[w]["nthreads"] for w in defects.keys() - silent if defects[w] is None}
        unfit = {w: f"the Dask worker {w} {defect}" for w, defect in defects.items() if defect}
        if unfit and len(unfit) == len(present):
            raise InputError(f"{unfit[min(unfit)]}, and no other can work; install this same release there")
        for worker in sorted(unfit.keys() - self._told):
            self._notify(f"{unfit[worker]}, so it gets no work")
        for worker in sorted(silent - self._silent):
            self._notify(f"the Dask worker {worker} has stopped answering; its tasks are run elsewhere")
        self._told = set(unfit)
        self._silent = silent
        for worker in sorted(self._threads.keys() - present.keys()):
            self._notify(f"the Dask worker {worker} was lost; its tasks are run again")
        if not fit and not self._is_waiting:
            self._notify("the Dask cluster has no workers; waiting for one to join")
        if fit != self._threads:
            self._executor = self._client.get_executor(pure=False, workers=sorted(fit))
        self._threads = fit
        self._is_waiting = not fit

    def _answers(self, present: Iterable[str]) -> dict[str, str | None]:
        """What is wrong with each worker that has answered. One that could not be reached is asked again."""
        asked = {worker: self._defects.get(worker) or self._ask(worker) for worker in present}
        wait([answer for worker, answer in asked.items() if worker not in self._defects], _ANSWER_SECONDS)
        self._defects = {
            w: answer
            for w, answer in asked.items()
            if not (answer.done() and isinstance(answer.exception(), OSError))
        }
        return {worker: answer.result() for worker, answer in self._defects.items() if answer.done()}

    def _ask(self, worker: str) -> Future[str | None]:
        answer: Future[str | None] = Future()
        run = partial(self._client.run, workers=[worker])
        background("census", lambda: answer.set_result(_defect(run, worker)), answer.set_exception)
        return answer

    def _listen(self, present: dict[str, dict[str, Any]]) -> set[str]:
        """The silent workers. Censuses count, not seconds, so a pause of this process silences nobody."""
        before, self._beats = self._beats, {}
        for worker, facts in present.items():
            beat, missed = before.get(worker, (None, 0))
            self._beats[worker] = facts["last_seen"], missed + 1 if facts["last_seen"] == beat else 0
        most = _SILENT_CENSUSES + len(present) // _WORKERS_PER_CENSUS
        return {worker for worker, (_, missed) in self._beats.items() if missed >= most}


@contextmanager
def connected(client: Any, notify: Callable[[str], object]) -> Iterator[Cluster]:
    """The cluster of a Dask client, which stays open, or of a scheduler's address."""
    if isinstance(client, Cluster):
        yield client
        return
    if not isinstance(client, str):
        if not hasattr(client, "get_executor"):
            raise InputError(f"the client must be a Dask client or a scheduler's address, not {client!r}")
        yield Cluster(client, notify)
        return
    try:
        import distributed
    except ImportError:
        raise MissingExtraError.needing("dask", "Work on a cluster") from None
    connect: Any = distributed.Client
    try:
        own = connect(client, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {client}: {error}") from None
    with closing(own):
        yield Cluster(own, notify)


def _defect(run: Callable[..., Any], worker: str | None = None) -> str | None:
    """What is wrong with the installation that `run` reaches, if anything."""

    def ask(question: str) -> Any:
        try:
            reply = run(partial(eval, question, {}))
        except (OSError, CancelledError):
            raise
        except Exception as error:
            return error
        return reply if worker is None else reply[worker]

    if isinstance(version := ask(_ASK_VERSION), Exception):
        return f"cannot import irregulator ({version})"
    if version != __version__:
        return f"has irregulator {version}, not {__version__}"
    sources = ask(_ASK_SOURCES)
    if isinstance(sources, ImportError) and not (sources.name or "").startswith("irregulator"):
        return f"cannot import irregulator ({sources})"
    return None if sources == source_digest() else f"has irregulator {version} from other sources"


@contextmanager
def _faults() -> Iterator[None]:
    """Raise a `ConnectionError` for each of Dask's many reports of a lost scheduler or of killed workers."""
    try:
        yield
    except IrregulatorError:
        raise
    except CancelledError:
        raise ConnectionError("the Dask scheduler was lost, or cancelled the work") from None
    except Exception as error:
        raise ConnectionError(f"the Dask cluster failed: {type(error).__name__} {error}".strip()) from error
