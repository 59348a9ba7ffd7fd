"""The work that a thread or a cluster's worker does on one batch."""

from __future__ import annotations

import threading
import time
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from irregulator import api
from irregulator.core.errors import InputError, InternalError
from irregulator.core.graph import Graph, Ints
from irregulator.core.labels import LabelledGraph
from irregulator.core.models import Options, Result
from irregulator.engines.branch import search as branch
from irregulator.formats import Limits, graph6
from irregulator.formats.simple import simplify
from irregulator.survey.batch import Batch
from irregulator.survey.compiled_lines import LINE_FEED, Bytes, Workspace, solve_lines
from irregulator.survey.solved import BAD, BLANK, COLUMNS, FIRST, PASSED_OVER, REJECTED, SIZE, Answers

# Nodes, not seconds, decide which graphs go on to the portfolio, so that every run decides alike.
_NODES_PER_GRAPH = 200_000
# A task hands back what it has not reached by then, so that others can share an unexpectedly hard batch.
_NODES_PER_TASK, _SECONDS_PER_TASK = 3_000_000, 0.3

_thread = threading.local()


@dataclass
class Cursor:
    """The entry that a task has handed to the portfolio, and when. It does not move for a remote task."""

    at: tuple[int, float] | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """A batch without its labels, which need not be picklable. If `timed`, each entry is timed."""

    text: bytes
    objects: dict[int, Graph | InputError]
    options: Options
    limits: Limits
    timed: bool = False
    cursor: Cursor = field(default_factory=Cursor)

    @classmethod
    def of(cls, batch: Batch, options: Options, limits: Limits, timed: bool) -> Task:
        objects = {i: e.graph if isinstance(e, LabelledGraph) else e for i, e in batch.objects.items()}
        return cls(batch.text, objects, options, limits, timed)

    def run(self, stop: threading.Event | None = None) -> Answers:
        """Answer at least the first entry. No answer depends on the other entries of the batch."""
        began = time.monotonic()
        seconds = np.zeros(self.text.count(b"\n") if self.timed else 0)
        table, pairs = self._search_lines(seconds)
        passed_over = np.flatnonzero(table[:, SIZE] == PASSED_OVER).tolist()
        lines = self.text.split(b"\n") if passed_over else []
        answers, until = Answers(table, pairs, {}, [], 0, seconds), time.monotonic() + _SECONDS_PER_TASK
        for index in passed_over:
            if index and time.monotonic() > until:
                table = table[:index]
                break
            if index not in self.objects and not graph6.HEADER.sub(b"", lines[index]).strip():
                table[index, SIZE] = BLANK
                continue
            self.cursor.at = index, (handed_over := time.monotonic())
            try:
                result = self._solve(self._graph(index, lines[index], answers.simplified), stop)
            except InputError as error:
                # A copy, because the traceback would keep the graph alive.
                table[index, SIZE], answers.others[index] = BAD, type(error)(str(error))
            else:
                table[index, :FIRST] = result.vertex_count, result.edge_count, result.size, result.lower_bound
                answers.others[index] = result
                if self.timed:
                    seconds[index] += time.monotonic() - handed_over
        return answers._replace(table=table, seconds=time.monotonic() - began)

    def _search_lines(self, seconds: NDArray[np.float64]) -> tuple[Ints, NDArray[np.uint8]]:
        table = np.zeros((self.text.count(b"\n"), len(COLUMNS)), np.int64)
        if self.options.method not in ("auto", "branch"):
            table[:, SIZE] = PASSED_OVER
            return table, np.empty((0, 2), np.uint8)
        if not hasattr(_thread, "space"):
            _thread.space = Workspace.new()
        nodes = _NODES_PER_GRAPH
        if self.options.time_limit is not None:
            nodes = int(min(nodes, self.options.time_limit * branch.COMPILED_NODES_PER_SECOND / 10))
        # A character holds six edges at most.
        text, pairs = np.frombuffer(self.text, np.uint8), np.empty((6 * len(self.text), 2), np.uint8)
        if self.timed:
            table = table[: _solve_timed(text, table, pairs, nodes, seconds)]
        else:
            table = table[: solve_lines(text, _thread.space, table, pairs, nodes, _NODES_PER_TASK)]
        if len(rejected := np.flatnonzero(table[:, SIZE] == REJECTED)):
            line = self.text.split(b"\n")[rejected[0]].decode()
            raise InternalError(f"the answer for {line} failed its verification; please report this graph")
        return table, pairs[: table[-1, FIRST] + max(table[-1, SIZE], 0)].copy()

    def _graph(self, index: int, line: bytes, simplified: list[int]) -> Graph:
        entry = self.objects.get(index)
        if isinstance(entry, InputError):
            raise entry
        if entry is None:
            entry, loops, repeats = simplify(*graph6.decode_pairs(line, self.limits))
            if loops or repeats:
                simplified.append(index)
        return entry

    def _solve(self, graph: Graph, stop: threading.Event | None) -> Result:
        """With one worker: the other cores have graphs of their own, and the answer is repeatable."""
        settings = self.options.model_dump(include={"time_limit", "seed", "method", "memory_limit"})
        return api.solve(LabelledGraph(graph, range(graph.vertex_count)), workers=1, stop=stop, **settings)


def _solve_timed(text: Bytes, table: Ints, pairs: Bytes, nodes: int, seconds: NDArray[np.float64]) -> int:
    """`solve_lines` with a call for each line, since compiled code has no clock.

    It reads the thread's own clock: a wait for the GIL can last a thousand times as long as a small graph.
    """
    start, first, until = 0, 0, time.monotonic() + _SECONDS_PER_TASK
    for index, end in enumerate(np.flatnonzero(text == LINE_FEED).tolist()):
        if index and time.monotonic() > until:
            return index
        line, row, free = text[start : end + 1], table[index : index + 1], pairs[first:]
        began = time.thread_time()
        solve_lines(line, _thread.space, row, free, nodes, _NODES_PER_TASK)
        seconds[index] = time.thread_time() - began
        table[index, FIRST] = first
        start, first = end + 1, first + max(int(table[index, SIZE]), 0)
    return len(table)
