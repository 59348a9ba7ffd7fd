"""Batches in, answers out, in the same order and in bounded memory."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Generator, Hashable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from irregulator.formats import InputNotice
from irregulator.formats.options import ReadOptions
from irregulator.survey.solving.rootings import RootingTask
from irregulator.survey.solving.runners import Runner, runner_for
from irregulator.survey.solving.solved import Answers, Solved
from irregulator.survey.solving.task import BatchTask, Cursor, SurveyRequest
from irregulator.survey.sources.batch import SHOWN_LETTERS, InputBatch

# For each worker: one task running and one waiting, and the batches that may be held behind a slow one.
_IN_FLIGHT = 2
_HELD = 16
# Long enough to outweigh the handing over of a task, and short enough to keep the workers even.
_TASK_SECONDS = 0.1
# While no task ends, the caller gets a turn this often, to report and to save.
_HEARTBEAT_SECONDS = 0.5
# A graph is slow once it has held a worker for this long, well past the start of a worker process.
_SLOW_SECONDS = 5.0


@dataclass(eq=False)
class _Slot:
    batch: InputBatch
    future: Future[Answers] | None = None
    answers: Answers | None = None
    submitted: float = 0.0
    cursor: Cursor = field(default_factory=Cursor)

    def began(self) -> float:
        return self.cursor.at[1] if self.cursor.at else self.submitted

    def name(self) -> str:
        if self.cursor.at is None and len(self.batch) > 1:
            return f"{self.batch.place(0)} or one of the next {len(self.batch) - 1:,}"
        index = self.cursor.at[0] if self.cursor.at else 0
        place = self.batch.place(index)
        line = self.batch.line(index).decode(errors="replace")
        return f"{place} ({line})" if 0 < len(line) <= SHOWN_LETTERS else place


def solved_batches(
    batches: Iterator[InputBatch],
    request: SurveyRequest,
    reading: ReadOptions,
    client: Any,
    on_slow: Callable[[str, float], object] | None = None,
    roots: tuple[Hashable, ...] = (),
) -> Generator[Solved | None, None, None]:
    """Each solved batch in order, and None now and then while waiting."""
    noticed = False
    notify = reading.get("on_notice") or partial(warnings.warn, category=InputNotice)
    with runner_for(request.options, client, notify) as runner:
        kind = RootingTask if request.root_count else BatchTask
        pipeline = _Pipeline(batches, runner, lambda batch: kind.of(batch, request, roots))
        with closing(pipeline.run()) as stream:
            for solved in stream:
                if solved is not None and solved.answers.simplified and not noticed:
                    place = solved.batch.place(solved.answers.simplified[0])
                    noticed = True
                    notify(f"{place}: dropped loops or merged repeated edges, here and wherever they recur")
                if on_slow is not None and (slow := pipeline.slowest()):
                    on_slow(*slow)
                yield solved


class _Pipeline:
    """A window on the input. Each slot in it is waiting, in flight or answered."""

    def __init__(
        self, batches: Iterator[InputBatch], runner: Runner, task_of: Callable[[InputBatch], BatchTask]
    ) -> None:
        self._batches = batches
        self._runner = runner
        self._task_of = task_of
        self._window: list[_Slot] = []
        self._task_size = 1
        self._reading = True
        self._failure: Exception | None = None

    def run(self) -> Generator[Solved | None, None, None]:
        """Yield each solved batch in order, and None while waiting.

        If reading fails, what was read before is still solved first.
        """
        try:
            while self._reading or self._window:
                self._collect()
                submitted = self._submit()
                if self._window and (answers := self._window[0].answers):
                    yield Solved(self._window.pop(0).batch, answers)
                elif not (submitted or self._read() or self._wait()):
                    yield None
        finally:
            for future in self._in_flight():
                future.cancel()
        if self._failure is not None:
            raise self._failure

    def slowest(self) -> tuple[str, float] | None:
        """The graph that has been worked on for longest, and its seconds, if it is slow."""
        busy = [slot for slot in self._window if slot.future is not None and not slot.future.done()]
        # A cluster does not say where a task is. The oldest task then stands for all of its graphs.
        seen = [slot for slot in busy if slot.cursor.at] or busy[:1]
        if not seen:
            return None
        slot = min(seen, key=_Slot.began)
        seconds = time.monotonic() - slot.began()
        return (slot.name(), seconds) if seconds >= _SLOW_SECONDS else None

    def _in_flight(self) -> list[Future[Answers]]:
        return [slot.future for slot in self._window if slot.future is not None]

    def _has_room(self) -> bool:
        return len(self._in_flight()) < _IN_FLIGHT * self._runner.width()

    def _read(self) -> bool:
        if not (self._reading and self._has_room() and len(self._window) < _HELD * self._runner.width()):
            return False
        try:
            self._window.append(_Slot(next(self._batches)))
        except StopIteration:
            self._reading = False
        except Exception as error:
            self._reading = False
            self._failure = error
        return True

    def _submit(self) -> bool:
        """Start the first waiting slot, or as much of it as makes one task."""
        slot = next((slot for slot in self._window if slot.future is None and slot.answers is None), None)
        if slot is None or not self._has_room():
            return False
        self._shorten(slot, self._task_size)
        task = self._task_of(slot.batch)
        slot.future = self._runner.submit(task)
        slot.cursor = task.cursor
        slot.submitted = time.monotonic()
        return True

    def _collect(self) -> None:
        for slot in list(self._window):
            if slot.future is not None and slot.future.done():
                slot.answers = self._runner.answers(slot.future)
                slot.future = None
                count = len(slot.answers.table)
                seconds = max(slot.answers.seconds, 1e-6)
                self._shorten(slot, count)
                self._task_size = max(1, min(4 * self._task_size, int(count * _TASK_SECONDS / seconds)))
            elif slot.future is not None and self._runner.is_stranded(slot.future):
                slot.future.cancel()
                slot.future = None

    def _shorten(self, slot: _Slot, count: int) -> None:
        if count < len(slot.batch):
            slot.batch, rest = slot.batch.split(count)
            self._window.insert(self._window.index(slot) + 1, _Slot(rest))

    def _wait(self) -> bool:
        futures = self._in_flight()
        return not futures or bool(wait(futures, _HEARTBEAT_SECONDS, FIRST_COMPLETED).done)
