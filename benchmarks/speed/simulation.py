"""A simulation of many cores: the real jobs hand out real tasks, which run one step at a time on one core.

Each step is timed, and placed on a virtual core's clock. All that cannot run beside anything else is queued
on one serial resource. Memory bandwidth and caches are not modelled, so a real machine will do worse.
"""

from __future__ import annotations

import heapq
import pickle
import statistics
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple
from unittest import mock

from irregulator.core.compiled import Entry
from irregulator.engines.crew.crew import Crew
from irregulator.engines.crew.jobs import Job, Taker, Task

_WAKE_SECONDS = 1e-4
# What the client and the scheduler spend on each task and each byte, and the time of a round trip. These are
# round figures for Dask on loopback.
_SECONDS_PER_MESSAGE = 1e-3
_SECONDS_PER_BYTE = 4e-9
_ROUND_TRIP = 0.02


class _Running(NamedTuple):
    task: Task
    steps: Generator[float, None, Any]
    seconds: float


class SimulatedCrew(Crew):
    """Its times are of the processor, so that other load on the machine does not count.

    On threads, all time outside machine code is taken to hold the GIL, though numpy often lets go of it. On a
    cluster, one core is the caller's, and only the jobs' own methods and the messages are serial.
    """

    def __init__(self, cores: int, *, is_cluster: bool) -> None:
        super().__init__()
        self.threads = self.capacity = 1 if is_cluster else cores
        self.slots = cores - self.threads
        self._tasks = list[float]()
        self._slices = list[float]()
        self._compiled = self._inside = self._virtual = self._parallel = self._overhead = 0.0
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
        """What one core would take, which sends no messages."""
        return time.thread_time() - self._started - self._overhead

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
        events = [(0.0, core) for core in range(self.cores)]
        idle = list[int]()
        running: dict[int, _Running] = {}
        now = serial_free = nominal = 0.0
        while not job.is_done:
            moment, core = heapq.heappop(events)
            self._virtual += moment - now
            now = moment
            is_remote = core >= self.threads
            messages = 0.0
            has_ended = False
            began = self.work
            may_take = core not in running and (job.suits_cluster or not is_remote)
            if may_take and (task := job.take(Taker(self.cores, core == 0, is_remote))):
                steps = task.steps(job.shared, (lambda: 0) if is_remote else lambda: len(idle))
                running[core] = _Running(task, steps, 0.0)
                messages = is_remote * self._message(task)
            if core not in running:
                self._inside += self.work - began
                idle.append(core)
                continue
            task, steps, spent = running.pop(core)
            stepping = self.work
            compiled = self._compiled
            try:
                nominal += next(steps)
            except StopIteration as end:
                has_ended = True
                result = end.value
            step = self.work - stepping
            free = step if is_remote else self._compiled - compiled
            if has_ended:
                self._tasks.append(spent + step)
                messages += is_remote * self._message(result)
                job.finish(task, result)
            else:
                running[core] = _Running(task, steps, spent + step)
            took = self.work - began
            self._inside += took
            self._parallel += free
            # A cluster's task waits for the serial resource only when it begins and ends.
            ready = now
            if messages or not is_remote:
                ready = serial_free = max(serial_free, now) + took - free + messages
            heapq.heappush(events, (ready + free + _ROUND_TRIP * (is_remote and not spent), core))
            while has_ended and idle:
                heapq.heappush(events, (serial_free + _WAKE_SECONDS, idle.pop()))
            if core == 0 or 0 in idle:
                seconds = nominal
                nominal = 0.0
                yield seconds
        self._virtual += max(0.0, serial_free - now)
        yield nominal

    def _message(self, content: object) -> float:
        """The serial seconds of sending this one way."""
        if not self.slots:
            return 0.0
        began = time.thread_time()
        size = len(pickle.dumps(content, pickle.HIGHEST_PROTOCOL))
        packing = time.thread_time() - began
        self._overhead += packing
        return packing + _SECONDS_PER_MESSAGE / 2 + _SECONDS_PER_BYTE * size

    def _share(self, slices: int, count: int, work: Callable[[slice], object]) -> None:
        cores = [0.0, *[_WAKE_SECONDS] * (self.threads - 1)]
        for ends in pairwise(sorted({count * i // slices for i in range(slices + 1)})):
            took = _timed(partial(work, slice(*ends)))
            self._inside += took
            self._parallel += took
            self._slices.append(took)
            heapq.heapreplace(cores, cores[0] + took)
        self._virtual += max(cores)


def _timed(call: Callable[[], object]) -> float:
    began = time.thread_time()
    call()
    return time.thread_time() - began
