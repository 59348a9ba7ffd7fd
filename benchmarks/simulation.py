"""A simulation of many cores: the real jobs hand out real tasks, which run one step at a time on one core.

Each step is timed, and placed on a virtual core's clock. What a step spends outside machine code holds the
GIL, and so do the jobs' own methods: that time is queued on one serial resource. Memory bandwidth, caches
and a cluster's messages are not modelled, so a real machine will do worse.
"""

from __future__ import annotations

import heapq
import statistics
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any
from unittest import mock

from irregulator.core.compiled import Entry
from irregulator.engines.crew.crew import Crew
from irregulator.engines.crew.jobs import Job, Taker, Task

_WAKE_SECONDS = 1e-4

_Running = tuple[Task, Generator[float, None, Any], float]


class SimulatedCrew(Crew):
    """Its times are of the processor, so that other load on the machine does not count."""

    def __init__(self, threads: int) -> None:
        super().__init__()
        self.threads = threads
        self._tasks, self._slices = list[float](), list[float]()
        self._compiled = self._inside = self._virtual = self._parallel = 0.0
        self._started = time.thread_time()

    @contextmanager
    def timing(self) -> Iterator[None]:
        call = Entry.__call__

        def timed(entry: Entry[..., Any], *arguments: Any) -> Any:
            began = time.thread_time()
            result = call(entry, *arguments)
            self._compiled += time.thread_time() - began
            return result

        with mock.patch.object(Entry, "__call__", timed):
            yield

    @property
    def work(self) -> float:
        return time.thread_time() - self._started

    @property
    def elapsed(self) -> float:
        """The virtual time so far. All that happens outside the crew is serial."""
        return self.work - self._inside + self._virtual

    @property
    def serial_share(self) -> float:
        return 1 - self._parallel / self.work

    @property
    def task_seconds(self) -> list[float]:
        """Those of the jobs' tasks, or of the ascent's slices if these took longer in all."""
        return max(self._tasks, self._slices, key=sum)

    @property
    def median_task(self) -> float:
        return statistics.median(self.task_seconds or [0.0])

    def run(self, job: Job) -> Generator[float, None, None]:
        events, idle = [(0.0, core) for core in range(self.threads)], list[int]()
        running: dict[int, _Running] = {}
        now = serial_free = nominal = 0.0
        while not job.is_done:
            moment, core = heapq.heappop(events)
            self._virtual, now = self._virtual + moment - now, moment
            began, compiled, has_ended = time.thread_time(), self._compiled, False
            if core not in running and (taken := job.take(Taker(self.threads, core == 0))):
                running[core] = taken, taken.steps(job.shared, lambda: len(idle)), 0.0
            if core not in running:
                idle.append(core)
                continue
            task, steps, spent = running.pop(core)
            try:
                nominal += next(steps)
                free = self._compiled - compiled
                running[core] = task, steps, spent + time.thread_time() - began
            except StopIteration as end:
                free, has_ended = self._compiled - compiled, True
                self._tasks.append(spent + time.thread_time() - began)
                job.finish(task, end.value)
            took = time.thread_time() - began
            self._inside, self._parallel = self._inside + took, self._parallel + free
            serial_free = max(serial_free, now) + took - free
            heapq.heappush(events, (serial_free + free, core))
            while has_ended and idle:
                heapq.heappush(events, (serial_free + _WAKE_SECONDS, idle.pop()))
            if core == 0 or 0 in idle:
                seconds, nominal = nominal, 0.0
                yield seconds
        self._virtual += max(0.0, serial_free - now)
        yield nominal

    def _share(self, slices: int, count: int, work: Callable[[slice], object]) -> None:
        cores = [0.0, *[_WAKE_SECONDS] * (self.threads - 1)]
        for ends in pairwise(sorted({count * i // slices for i in range(slices + 1)})):
            took = _timed(partial(work, slice(*ends)))
            self._inside, self._parallel = self._inside + took, self._parallel + took
            self._slices.append(took)
            heapq.heapreplace(cores, cores[0] + took)
        self._virtual += max(cores)


def _timed(call: Callable[[], object]) -> float:
    began = time.thread_time()
    call()
    return time.thread_time() - began
