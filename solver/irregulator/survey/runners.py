"""Where tasks run: threads of this process, or a Dask cluster."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import AbstractContextManager, closing, contextmanager
from queue import SimpleQueue
from typing import Any, Protocol

from irregulator.core.errors import InputError, IrregulatorError, MissingExtraError
from irregulator.core.models import Options
from irregulator.formats import Limits
from irregulator.portfolio.run import available_cores
from irregulator.survey.solved import Answers
from irregulator.survey.task import Task

_RECOUNT_SECONDS = 5.0


class Runner(Protocol):
    def width(self) -> int:
        """How many tasks can run at once."""

    def submit(self, task: Task) -> Future[Answers]: ...

    def answers(self, future: Future[Answers]) -> Answers:
        """The result of a finished task."""


def runner_for(options: Options, client: Any) -> AbstractContextManager[Runner]:
    """Threads if `client` is None, else the cluster of that Dask client or scheduler address."""
    return closing(_Threads(options)) if client is None else _cluster(client, options.workers)


class _Threads:
    """The compiled search releases the GIL and the portfolio has processes, so threads fill all cores.

    They are daemons, unlike ThreadPoolExecutor's: a script that leaves `solve_many` half read must be
    able to exit while a hard graph is being solved.
    """

    def __init__(self, options: Options) -> None:
        cores = available_cores()
        self._width = options.workers or cores
        self._queue: SimpleQueue[tuple[Task, Future[Answers]] | None] = SimpleQueue()
        self._stop = threading.Event()
        self._threads: list[threading.Thread] = []
        # Compile in the calling thread, where Ctrl-C can reach.
        Task(b"\n", {}, options, Limits()).run()

    def width(self) -> int:
        return self._width

    def submit(self, task: Task) -> Future[Answers]:
        if len(self._threads) < self._width:
            thread = threading.Thread(target=self._work, name="irregulator-survey", daemon=True)
            thread.start()
            self._threads.append(thread)
        future: Future[Answers] = Future()
        self._queue.put((task, future))
        return future

    def answers(self, future: Future[Answers]) -> Answers:
        return future.result()

    def close(self) -> None:
        self._stop.set()
        for _ in self._threads:
            self._queue.put(None)
        patience = time.monotonic() + 1
        for thread in self._threads:
            if thread is not threading.current_thread():
                thread.join(max(0, patience - time.monotonic()))

    def _work(self) -> None:
        while (job := self._queue.get()) and not self._stop.is_set():
            task, future = job
            try:
                if future.set_running_or_notify_cancel():
                    future.set_result(task.run(self._stop))
            except BaseException as error:
                future.set_exception(error)


class _Cluster:
    """Dask runs the tasks of a lost worker again, which is safe because a task changes nothing."""

    def __init__(self, client: Any, workers: int | None) -> None:
        self._client, self._workers = client, workers
        self._executor = client.get_executor(pure=False)
        self._width, self._recount_at = 1, 0.0

    def width(self) -> int:
        if self._workers is None and time.monotonic() >= self._recount_at:
            with _cluster_faults():
                threads = sum(self._client.nthreads().values())
            self._width, self._recount_at = max(threads, 1), time.monotonic() + _RECOUNT_SECONDS
        return self._workers or self._width

    def submit(self, task: Task) -> Future[Answers]:
        with _cluster_faults():
            future: Future[Answers] = self._executor.submit(task.run)
        return future

    def answers(self, future: Future[Answers]) -> Answers:
        with _cluster_faults():
            return future.result()


@contextmanager
def _cluster(client: Any, workers: int | None) -> Iterator[Runner]:
    if not isinstance(client, str):
        if not hasattr(client, "get_executor"):
            raise InputError(f"the client must be a Dask client or a scheduler's address, not {client!r}")
        yield _Cluster(client, workers)
        return
    try:
        import distributed
    except ImportError:
        raise MissingExtraError.needing("dask", "A survey on a cluster") from None
    connect: Any = distributed.Client
    try:
        own = connect(client, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {client}: {error}") from None
    with closing(own):
        yield _Cluster(own, workers)


@contextmanager
def _cluster_faults() -> Iterator[None]:
    """Dask reports a lost scheduler, a task that kills its workers and a missing package in many ways."""
    try:
        yield
    except IrregulatorError:
        raise
    except CancelledError:
        raise ConnectionError("the Dask scheduler was lost, or cancelled the work") from None
    except Exception as error:
        raise ConnectionError(f"the Dask cluster failed: {type(error).__name__} {error}".strip()) from error
