"""Degree classes as factors, as in column generation for colouring.

Give the vertices whole weights. Those that end with degree d form a set that `heaviest_class` knows to be
possible, so their weights add up to no more than that of the heaviest such set. That is one row for each d.
A cap on the size of a class is such a row too, with all weights 1.

The column generation is that of Mehrotra and Trick, "A column generation approach for graph coloring" (1996).
"""

from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Floats, Graph, Ints
from irregulator.engines.crew.slices import Split, whole
from irregulator.engines.prices.ragged import offsets
from irregulator.engines.prices.relaxation.factors import Members, Smoothed, Statement
from irregulator.engines.prices.relaxation.heaviest_class import (
    Candidates,
    ClassStack,
    Matrix,
    heaviest_of_size,
)
from irregulator.engines.prices.relaxation.pages import Page
from irregulator.engines.prices.relaxation.rows import RowFactors, Rows
from irregulator.engines.prices.relaxation.stars import Stars

# Measured: one node of the search, and one call of it.
_SECONDS_PER_NODE, _SECONDS_PER_CALL = 2.5e-7, 4e-5
# Sums of such weights, and their heights in a certificate, stay within 64 bits.
_MOST_WEIGHT = 2**40


class ClassRow(NamedTuple):
    """Those of these vertices that end with this degree weigh at most `most` together."""

    degree: int
    vertex: Ints
    weight: Ints
    most: int


class ClassProver:
    """Searches the classes of one graph, and proves limits on their weights."""

    def __init__(self, graph: Graph) -> None:
        self._degree = graph.degree
        self._stack = ClassStack.of(graph.vertex_count)
        self._apart: Matrix = 1 - np.eye(graph.vertex_count, dtype=np.uint8)
        self._apart[tuple(graph.edges.T)] = self._apart[tuple(graph.edges.T[::-1])] = 0

    def search(
        self, degree: int, weight: Ints, least: int, nodes: int, found: list[Ints]
    ) -> Generator[float, None, ClassRow | None]:
        """The row for these weights, with a limit of at least `least`, or None if some size takes more nodes.

        It yields nominal seconds, and adds to `found` the heavier classes that it meets.
        """
        if weight.max() > _MOST_WEIGHT:
            raise InternalError("weights were proposed that are too large to add up")
        vertex = np.flatnonzero((weight > 0) & (self._degree >= degree))
        vertex = vertex[np.argsort(-weight[vertex], kind="stable")]
        apart = np.ascontiguousarray(self._apart[np.ix_(vertex, vertex)])
        problem = Candidates(weight[vertex], self._degree[vertex] - degree, apart)
        # A member of a set of t is in it with at most its room and all that are apart from it.
        reach = np.sort(problem.room + apart.sum(axis=1, dtype=np.int64))[::-1]
        largest = int((reach >= np.arange(len(vertex))).sum())
        is_proved = True
        work = 0.0
        for size in range(1, largest + 1):
            heaviest, left = heaviest_of_size(problem, self._stack, size, least, nodes)
            if heaviest > least:
                found.append(vertex[self._stack.best[:size]])
            least = heaviest
            is_proved = is_proved and left > 0
            work += (nodes - left) * _SECONDS_PER_NODE + _SECONDS_PER_CALL
            if work > 0.01 or size == largest:
                yield work
                work = 0.0
        return ClassRow(degree, vertex, problem.weight, least) if is_proved else None


class Classes(RowFactors):
    """The rows that a `ClassProver` or `proved_caps` has proved, and nothing else makes.

    They are dear, so no round separates them, and those of a checkpoint are taken on trust.
    """

    name = "classes"
    technique = "degree-classes"

    def __init__(self, stars: Stars) -> None:
        self.proved: list[ClassRow] = []
        super().__init__(stars)

    def write_rows(self) -> Rows:
        entries = [np.zeros(0, np.int64)]
        coefficients = [np.zeros(0)]
        for row in self.proved:
            entries.append(self.stars.level_entry(row.vertex, self.stars.degree[row.vertex] - row.degree))
            coefficients.append(row.weight / row.most)
        start = offsets(np.array([len(row.vertex) for row in self.proved], np.int64))
        entry = np.concatenate(entries).astype(np.uint32)
        return Rows(start, entry, np.concatenate(coefficients), np.zeros(len(self.proved), np.bool_))

    def replace(self, rows: list[ClassRow], multiplier: Floats) -> None:
        """Take these rows, less the vertices that do not track their degrees. That only weakens them."""
        self.proved = []
        kept = []
        for i, row in enumerate(rows):
            tracked = self.stars.degree[row.vertex] - row.degree < self.stars.top[row.vertex]
            if tracked.any():
                self.proved.append(row._replace(vertex=row.vertex[tracked], weight=row.weight[tracked]))
                kept.append(i)
        self.start_with(multiplier[kept], len(kept))

    def page(self) -> Page:
        rows = self.proved
        start, vertex = self.members()
        return {
            "class_degree": np.array([row.degree for row in rows], np.int64),
            "class_most": np.array([row.most for row in rows], np.int64),
            "class_multiplier": self.multiplier,
            "class_start": start,
            "class_vertex": vertex,
            "class_weight": np.concatenate([np.arange(0), *(row.weight for row in rows)]),
        }

    def load(self, page: Page) -> None:
        vertices = np.split(page["class_vertex"], page["class_start"][1:-1])
        weights = np.split(page["class_weight"], page["class_start"][1:-1])
        rows = map(ClassRow, page["class_degree"].tolist(), vertices, weights, page["class_most"].tolist())
        self.replace([*rows], page["class_multiplier"])

    def state(self) -> dict[str, Any]:
        return {"rows": [row._asdict() for row in self.proved], "multiplier": self.multiplier}

    def restore(self, state: dict[str, Any]) -> None:
        self.replace([ClassRow(**row) for row in state["rows"]], state["multiplier"])

    def write_to(self, statement: Statement) -> None:
        for row, multiplier in zip(self.proved, self.multiplier.tolist(), strict=True):
            statement.add_class(*row, multiplier)

    def unswept(self) -> Members:
        """The empty set if a class has a price. That lies in every window, so all are left to branching."""
        return Members(np.zeros(1 + self.multiplier.any(), np.int64), np.arange(0))

    def climb(self, smoothed: Smoothed, split: Split = whole) -> None:
        """Take a step that is longer for large classes, whose rows have small coefficients."""
        members = min(row.most / row.weight.max() for row in self.proved)
        super().climb(smoothed._replace(temperature=smoothed.temperature * members), split)

    def separate(self, marginal: Floats) -> None:
        """Do nothing, as `steering.ascent.class_weights` searches for these rows."""
