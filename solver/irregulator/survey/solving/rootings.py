"""The best rooting of a graph: the choice of roots that leaves it the most deletions.

Making a vertex a root only drops constraints. So a graph's own irregulator bounds all its rootings, and the
search ends at the first that needs as many.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph
from irregulator.formats import Limits, graph6
from irregulator.formats.simple import simplify
from irregulator.survey.solving.solved import (
    BELOW,
    EDGES,
    FIRST,
    LOWER_BOUND,
    NO_BLOCK,
    SIZE,
    Answers,
)
from irregulator.survey.solving.task import BatchTask, SurveyRequest


@dataclass(eq=False)
class Rooting:
    """The best rooting of one graph so far. `roots` stays empty if the graph is no block.

    `deleted` is an irregulator for `roots`, and no rooting needs more edges. These roots need `lower_bound`.
    """

    line: bytes
    graph: Graph
    deleted: list[Any]
    roots: tuple[int, ...] = ()
    lower_bound: int = -1
    seconds: float = 0.0
    _own_edges: list[Any] = field(default_factory=list)
    _largest_size: int = 0

    def choices(self, count: int, seconds: float) -> Iterator[tuple[int, ...]]:
        """The roots to try, for as long as there is time and a better rooting may exist."""
        if len(set(self.graph.component_labels().tolist())) != 1:
            return
        edges = set(map(tuple, np.sort(self.graph.edges).tolist()))
        for roots in combinations(range(self.graph.vertex_count), count):
            # Roots are not adjacent, or the copies of the block would share an edge.
            if edges.isdisjoint(combinations(roots, 2)):
                if self.roots and (self.lower_bound == len(self.deleted) or self.seconds > seconds):
                    return
                yield roots
        if self.lower_bound == self._largest_size == len(self._own_edges):
            self.deleted = self._own_edges

    def enter(self, answers: Answers, index: int) -> None:
        """Take in the answer for one choice of roots."""
        _, _, size, bound, _, _ = answers.table[index].tolist()
        if size < 0:  # The method does not apply with these roots, so only the graph's own bounds hold.
            size = len(self.deleted)
            bound = 0
        self._largest_size = max(self._largest_size, size)
        self.seconds += answers.own_seconds[index] if len(answers.own_seconds) else 0.0
        if bound > self.lower_bound:
            self.roots = tuple(answers.roots[index].tolist())
            self.lower_bound = bound
            self._own_edges = answers.deleted(index) if size < len(self.deleted) else self.deleted


def find_best(rootings: list[Rooting], request: SurveyRequest, stop: threading.Event | None = None) -> None:
    """Try the next choice of every graph in one batch, until none is left.

    Each rooting gets the time limit, and a graph tries no further one once it has used that much.
    """
    limit = math.inf if request.options.time_limit is None else request.options.time_limit
    request = request._replace(timed=request.timed or limit < math.inf)
    searches = [(rooting, rooting.choices(request.root_count, limit)) for rooting in rootings]
    while searches and not (stop and stop.is_set()):
        tries = [(rooting, choices, roots) for rooting, choices in searches if (roots := next(choices, None))]
        searches = [(rooting, choices) for rooting, choices, _ in tries]
        while tries:
            text = b"".join(rooting.line + b"\n" for rooting, _, _ in tries)
            graphs: dict[int, Graph | InputError] = {i: tried[0].graph for i, tried in enumerate(tries)}
            answers = BatchTask(text, graphs, request, np.array([roots for _, _, roots in tries])).run(stop)
            for index, (rooting, _, _) in enumerate(tries[: len(answers.table)]):
                rooting.enter(answers, index)
            tries = tries[len(answers.table) :]


def graph_of(line: bytes, entry: Graph | InputError | None, limits: Limits) -> Graph:
    """The graph of an entry that has been solved."""
    return entry if isinstance(entry, Graph) else simplify(*graph6.decode_pairs(line, limits))[0]


class RootingTask(BatchTask):
    """A task that also finds the best rootings."""

    def run(self, stop: threading.Event | None = None) -> Answers:
        began = time.monotonic()
        answers = super().run(stop)
        lines = self.text.split(b"\n")
        table = answers.table.copy()
        rootings = {}
        for index in np.flatnonzero(table[:, SIZE] >= 0).tolist():
            if self.request.wanted and table[index, SIZE] < self.request.wanted.needed(
                int(table[index, EDGES])
            ):
                table[index, SIZE] = BELOW
            else:
                graph = graph_of(lines[index], self.objects.get(index), self.request.limits)
                rootings[index] = Rooting(lines[index], graph, answers.deleted(index))
        find_best(list(rootings.values()), self.request, stop)
        roots = np.zeros((len(table), self.request.root_count), np.int64)
        pairs: list[Any] = []
        seconds = answers.own_seconds.copy()
        for index, rooting in rootings.items():
            if self.request.timed:
                seconds[index] += rooting.seconds
            if not rooting.roots:
                table[index, SIZE] = NO_BLOCK
                continue
            roots[index] = rooting.roots
            table[index, [SIZE, LOWER_BOUND, FIRST]] = len(rooting.deleted), rooting.lower_bound, len(pairs)
            pairs += rooting.deleted
        errors = {index: error for index, error in answers.others.items() if isinstance(error, InputError)}
        best = Answers(table, np.array(pairs, np.int64), {**errors}, [], 0, seconds, roots)
        return answers._replace(best_rootings=best, seconds=time.monotonic() - began)
