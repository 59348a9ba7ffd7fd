"""The work that a thread or a cluster's worker does on one batch."""

from __future__ import annotations

import threading
import time
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from irregulator import api
from irregulator.core.errors import InputError, InternalError
from irregulator.core.graph import Graph, Ints, IntTable
from irregulator.core.labels import LabelledGraph
from irregulator.core.models import Options, Result
from irregulator.core.roots import vertex_numbers
from irregulator.formats import Limits, graph6
from irregulator.formats.simple import simplify
from irregulator.survey.solving.compiled_lines import Budget, Workspace, solve_lines
from irregulator.survey.solving.selection import Thresholds
from irregulator.survey.solving.solved import (
    BAD,
    BELOW,
    BLANK,
    COLUMNS,
    FIRST,
    PASSED_OVER,
    REJECTED,
    SIZE,
    Answers,
)
from irregulator.survey.sources.batch import InputBatch
from irregulator.survey.sources.decoding import LINE_FEED, MAX_EDGES, Bytes

# The nominal seconds of each compiled search, before a graph goes on to the portfolio. They are counted in
# nodes, so that every run decides alike. Under a time limit, each search gets a share of it at most.
_BRANCH_SECONDS = 0.03
_MESSAGES_SECONDS = 1.0
_SHARE_OF_LIMIT = 0.2
# A task hands back what it has not reached by then, so that others can share an unexpectedly hard batch.
_SECONDS_PER_TASK = 0.3

_thread = threading.local()


@dataclass
class Cursor:
    """The entry that a task has handed to the portfolio, and when. It does not move for a remote task."""

    at: tuple[int, float] | None = None


class SurveyRequest(NamedTuple):
    """What holds for all batches. If `timed`, each entry is timed. Graphs below `deciding` are dropped.

    With a `root_count`, each graph that may reach `wanted` is also solved with its best choice of roots.
    """

    options: Options
    limits: Limits
    timed: bool = False
    deciding: Thresholds | None = None
    root_count: int = 0
    wanted: Thresholds | None = None


@dataclass(frozen=True, eq=False)
class BatchTask:
    """A batch without its labels, which need not be picklable. `roots` has a row for each entry."""

    text: bytes
    objects: dict[int, Graph | InputError]
    request: SurveyRequest
    roots: IntTable
    cursor: Cursor = field(default_factory=Cursor)

    @classmethod
    def of(cls, batch: InputBatch, request: SurveyRequest, roots: tuple[Hashable, ...] = ()) -> Self:
        """The task for a batch whose graphs all have these labels as roots. One that lacks a root gets -1."""
        objects = {i: e.graph if isinstance(e, LabelledGraph) else e for i, e in batch.objects.items()}
        numbers = np.empty((batch.text.count(b"\n"), len(roots)), np.int64)
        if roots:
            numbers[:] = [_vertex_number(root) for root in roots]
            for index, entry in batch.objects.items():
                if isinstance(entry, LabelledGraph):
                    numbers[index] = vertex_numbers(entry.labels, roots)
        return cls(batch.text, objects, request, numbers)

    def run(self, stop: threading.Event | None = None) -> Answers:
        """Answer at least the first entry. No answer depends on the other entries of the batch."""
        began = time.monotonic()
        seconds = np.zeros(self.text.count(b"\n") if self.request.timed else 0)
        table, pairs = self._search_lines(seconds)
        passed_over = np.flatnonzero(table[:, SIZE] == PASSED_OVER).tolist()
        lines = self.text.split(b"\n") if passed_over else []
        answers = Answers(table, pairs, {}, [], 0, seconds, self.roots)
        until = time.monotonic() + _SECONDS_PER_TASK
        for index in passed_over:
            if index and time.monotonic() > until:
                table = table[:index]
                break
            if index not in self.objects and not graph6.HEADER.sub(b"", lines[index]).strip():
                table[index, SIZE] = BLANK
                continue
            self.cursor.at = index, (handed_over := time.monotonic())
            try:
                graph = self._graph(index, lines[index], answers.simplified)
                result = self._solve(_rooted(graph, self.roots[index]), stop)
            except InputError as error:
                # A copy, because the traceback would keep the graph alive.
                table[index, SIZE] = BAD
                answers.others[index] = type(error)(str(error))
                continue
            if result is None:
                table[index, SIZE] = BELOW
            else:
                table[index, :FIRST] = result.vertex_count, result.edge_count, result.size, result.lower_bound
                answers.others[index] = result
            if self.request.timed:
                seconds[index] += time.monotonic() - handed_over
        return answers._replace(table=table, seconds=time.monotonic() - began)

    def _search_lines(self, seconds: NDArray[np.float64]) -> tuple[Ints, NDArray[np.uint8]]:
        table = np.zeros((self.text.count(b"\n"), len(COLUMNS)), np.int64)
        options = self.request.options
        needed = _needed_by_edges(self.request.deciding)
        if options.method not in ("auto", "branch"):
            table[:, SIZE] = PASSED_OVER
            return table, np.empty((0, 2), np.uint8)
        if not hasattr(_thread, "space"):
            _thread.space = Workspace.new()
        most = np.inf if options.time_limit is None else _SHARE_OF_LIMIT * options.time_limit
        messages = _MESSAGES_SECONDS if options.method == "auto" else 0.0
        budget = Budget(min(_BRANCH_SECONDS, most), min(messages, most), _SECONDS_PER_TASK)
        # A character holds six edges at most.
        text = np.frombuffer(self.text, np.uint8)
        pairs = np.empty((6 * len(self.text), 2), np.uint8)
        if self.request.timed:
            table = table[: _solve_timed(text, self.roots, table, pairs, needed, budget, seconds)]
        else:
            table = table[: solve_lines(text, self.roots, _thread.space, table, pairs, needed, budget)]
        if len(rejected := np.flatnonzero(table[:, SIZE] == REJECTED)):
            line = self.text.split(b"\n")[rejected[0]].decode()
            raise InternalError(f"the answer for {line} failed its verification; please report this graph")
        return table, pairs[: table[-1, FIRST] + max(table[-1, SIZE], 0)].copy()

    def _graph(self, index: int, line: bytes, simplified: list[int]) -> Graph:
        entry = self.objects.get(index)
        if isinstance(entry, InputError):
            raise entry
        if entry is None:
            entry, loops, repeats = simplify(*graph6.decode_pairs(line, self.request.limits))
            if loops or repeats:
                simplified.append(index)
        return entry

    def _solve(self, source: LabelledGraph, stop: threading.Event | None) -> Result | None:
        """Solve a graph with one worker: the other cores have graphs of their own, and the answer is
        repeatable.

        None stands for a graph that is below the thresholds.
        """
        deciding = self.request.deciding
        settings = self.request.options.model_dump(include={"time_limit", "seed", "method", "memory_limit"})
        needed = deciding.needed(source.graph.edge_count) if deciding else 0
        if not needed:
            return api.solve(source, workers=1, stop=stop, **settings)
        decision = api.decide(source, needed - 1, workers=1, stop=stop, **settings)
        if decision.answer:
            return None
        if settings["time_limit"] is not None:
            settings["time_limit"] = max(0.0, settings["time_limit"] - decision.seconds)
        result = api.solve(source, workers=1, stop=stop, **settings)
        bound = max(result.lower_bound, 0 if decision.answer is None else needed)
        status = "optimal" if bound == result.size else result.status
        return (
            None
            if result.size < needed
            else result.model_copy(update={"lower_bound": bound, "status": status})
        )


def _vertex_number(label: Hashable) -> int:
    """The vertex of a graph6 line that has this label, or -1."""
    return int(text) if (text := str(label)).isdecimal() and len(text) < 19 else -1


def _rooted(graph: Graph, roots: Ints) -> LabelledGraph:
    if not all(0 <= root < graph.vertex_count for root in roots.tolist()):
        raise InputError("one of the roots is not a vertex of this graph")
    return LabelledGraph(graph, range(graph.vertex_count), roots=tuple(sorted(set(roots.tolist()))))


@lru_cache(maxsize=1)
def _needed_by_edges(deciding: Thresholds | None) -> Ints:
    return np.array([deciding.needed(count) if deciding else 0 for count in range(MAX_EDGES + 1)], np.int64)


def _solve_timed(
    text: Bytes,
    roots: Ints,
    table: Ints,
    pairs: Bytes,
    needed: Ints,
    budget: Budget,
    seconds: NDArray[np.float64],
) -> int:
    """`solve_lines` with a call for each line, since compiled code has no clock.

    It reads the thread's own clock: a wait for the GIL can last a thousand times as long as a small graph.
    """
    start = 0
    first = 0
    until = time.monotonic() + _SECONDS_PER_TASK
    for index, end in enumerate(np.flatnonzero(text == LINE_FEED).tolist()):
        if index and time.monotonic() > until:
            return index
        line = text[start : end + 1]
        row = table[index : index + 1]
        free = pairs[first:]
        began = time.thread_time()
        solve_lines(line, roots[index : index + 1], _thread.space, row, free, needed, budget)
        seconds[index] = time.thread_time() - began
        table[index, FIRST] = first
        start = end + 1
        first += max(int(table[index, SIZE]), 0)
    return len(table)
