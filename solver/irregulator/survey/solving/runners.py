"""Where tasks run: threads of this process, or a Dask cluster."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from queue import SimpleQueue
from typing import Any, Protocol

from irregulator.core.models import Options
from irregulator.core.system.processes import available_cores
from irregulator.formats import Limits
from irregulator.portfolio.workers.cluster import Cluster, connected
from irregulator.survey.solving.solved import Answers
from irregulator.survey.solving.task import BatchTask, SurveyRequest
from irregulator.survey.sources.batch import InputBatch


class Runner(Protocol):
    def width(self) -> int:
        """How many tasks can run at once."""

    def submit(self, task: BatchTask) -> Future[Answers]: ...

    def is_stranded(self, future: Future[Answers]) -> bool:
        """Whether an unfinished task has nowhere left to run, and must be submitted again."""

    def answers(self, future: Future[Answers]) -> Answers:
        """The result of a finished task."""


@contextmanager
def runner_for(options: Options, client: Any, notify: Callable[[str], object]) -> Iterator[Runner]:
    """Threads if `client` is None, else the cluster of that Dask client or scheduler address."""
    if client is None:
        with closing(_Threads(options)) as threads:
            yield threads
    else:
        with connected(client, notify) as cluster:
            yield _OnCluster(cluster, options.workers)


class _Threads:
    """Runs tasks on threads of this process.

    The compiled search releases the GIL and the portfolio has processes, so threads fill all cores.

    They are daemons, unlike ThreadPoolExecutor's: a script that leaves `solve_many` half read must be able to
    exit while a hard graph is being solved.
    """

    def __init__(self, options: Options) -> None:
        cores = available_cores()
        self._width = options.workers or cores
        self._queue: SimpleQueue[tuple[BatchTask, Future[Answers]] | None] = SimpleQueue()
        self._stop = threading.Event()
        self._threads: list[threading.Thread] = []
        # Compile in the calling thread, where Ctrl-C can reach.
        BatchTask.of(InputBatch("", 1, b"\n"), SurveyRequest(options, Limits())).run()

    def width(self) -> int:
        return self._width

    def submit(self, task: BatchTask) -> Future[Answers]:
        if len(self._threads) < self._width:
            thread = threading.Thread(target=self._work, name="irregulator-survey", daemon=True)
            thread.start()
            self._threads.append(thread)
        future: Future[Answers] = Future()
        self._queue.put((task, future))
        return future

    def is_stranded(self, future: Future[Answers]) -> bool:
        return False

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


class _OnCluster:
    def __init__(self, cluster: Cluster, workers: int | None) -> None:
        self._cluster = cluster
        self._workers = workers

    def width(self) -> int:
        return self._workers or max(self._cluster.threads(), 1)

    def submit(self, task: BatchTask) -> Future[Answers]:
        return self._cluster.submit(task.run)

    def is_stranded(self, future: Future[Answers]) -> bool:
        return self._cluster.is_stranded(future)

    def answers(self, future: Future[Answers]) -> Answers:
        return self._cluster.result(future)
