"""The answers to a batch, kept in arrays until someone asks about one graph."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator import __version__
from irregulator.core.errors import InputError
from irregulator.core.graph import Graph, Ints
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.models import Options, Result
from irregulator.formats import graph6
from irregulator.survey.sources.batch import InputBatch

# The columns of the table, and the values of SIZE that are not sizes.
VERTICES, EDGES, SIZE, LOWER_BOUND, FIRST, SOURCE = COLUMNS = range(6)
PASSED_OVER, REJECTED, BLANK, BAD, BELOW, NO_BLOCK = -1, -2, -3, -4, -5, -6
# The values of SOURCE, and the engines that they stand for.
BY_BRANCH, BY_MESSAGES = range(2)
_ENGINES = ("branch", "message-tree")

# Longer lines are not repeated in the output.
_QUOTED_BYTES = 2000


class Answers(NamedTuple):
    """What a worker sends back for the first entries of a batch. Vertices are numbers, not labels."""

    table: Ints  # a row for each entry
    pairs: NDArray[np.integer]  # the compiled search's deleted edges; a row's begin at its FIRST
    others: dict[int, Result | InputError]  # what came of the entries that it passed over
    simplified: list[int]  # the lines of sparse6 that had loops or repeated edges
    seconds: float
    own_seconds: NDArray[np.float64]  # of each entry if the task was timed, and otherwise empty
    roots: Ints  # a row for each entry, with no column for plain graphs
    best_rootings: Answers | None = None  # if they were asked for

    def deleted(self, index: int) -> list[Any]:
        """The pairs that solve one entry."""
        if isinstance(result := self.others.get(index), Result):
            return result.deleted_edges
        _, _, size, _, first, _ = self.table[index].tolist()
        pairs: list[Any] = self.pairs[first : first + size].tolist()
        return pairs


@dataclass(frozen=True, eq=False)
class Solved:
    """A batch with an answer for each entry."""

    batch: InputBatch
    answers: Answers

    def graphs(self) -> Ints:
        """The indices of the entries that have a solution."""
        return np.flatnonzero(self.answers.table[:, SIZE] >= 0)

    def entries(self) -> list[int]:
        """The indices of all entries but blank lines."""
        indices: list[int] = np.flatnonzero(self.answers.table[:, SIZE] != BLANK).tolist()
        return indices

    def with_best_roots(self) -> Solved:
        """The same batch, with the answer for each graph's best rooting if there is one."""
        return Solved(self.batch, self.answers.best_rootings or self.answers)

    def source(self, index: int) -> str:
        """The entry's file within a folder, and the name that a table gives it."""
        name = getattr(self.batch.objects.get(index), "name", "")
        return f"{self.batch.source}: {name}" if self.batch.source and name else self.batch.source or name

    def roots(self, index: int) -> list[Any]:
        """The roots, in the labels of the input."""
        numbers = sorted(set(self.answers.roots[index].tolist()))
        source = self.batch.objects.get(index)
        return [source.labels[v] for v in numbers] if isinstance(source, LabelledGraph) else numbers

    def error(self, index: int) -> InputError | None:
        """What is wrong with the entry, if anything, and where it is. A reader's errors already say."""
        error = self.answers.others.get(index)
        if not isinstance(error, InputError):
            return None
        located = isinstance(self.batch.objects.get(index), InputError)
        return error if located else type(error)(f"{self.batch.place(index)}: {error}")

    def deleted_edges(self, index: int) -> list[Edge]:
        """The irregulator, in the labels of the input."""
        pairs = self.answers.deleted(index)
        source = self.batch.objects.get(index)
        if isinstance(source, LabelledGraph):
            return [(source.labels[u], source.labels[v]) for u, v in pairs]
        return [(u, v) for u, v in pairs]

    def graph6(self, index: int) -> str | None:
        """The graph as a line of graph6 or sparse6, unless it is large."""
        line = graph6.HEADER.sub(b"", self.batch.line(index))
        return line.decode() if 0 < len(line) <= _QUOTED_BYTES else None

    def graph6_in_labels(self, index: int) -> str | None:
        """As `graph6`, but only if its numbers can be the labels of the input, so that the edges fit it."""
        line = self.graph6(index)
        source = self.batch.objects.get(index)
        if line is None or not isinstance(source, LabelledGraph):
            return line
        count = source.graph.vertex_count
        if set(source.labels) != set(range(count)):
            return None
        return graph6.encode(Graph.of(count, np.array(source.labels, np.int64)[source.graph.edges]))

    def result(self, index: int, options: Options) -> Result:
        """Make the `Result` of one entry.

        `options` are those to record for a graph that the compiled search has solved.
        """
        result = self.answers.others.get(index)
        own: dict[str, Any] = {"deleted_edges": self.deleted_edges(index)}
        if self.answers.roots.size:
            own.update(format_version=2, roots=self.roots(index))
        if name := self.source(index):
            own.update(source=name, line=self.batch.first + index)
        if isinstance(result, Result):
            return result.model_copy(update=own)
        vertex_count, edge_count, size, lower_bound, _, source = self.answers.table[index].tolist()
        return Result(
            status="optimal",
            size=size,
            lower_bound=lower_bound,
            **own,
            lower_bound_source=_ENGINES[source],
            solution_source=_ENGINES[source],
            vertex_count=vertex_count,
            edge_count=edge_count,
            seconds=self.answers.seconds / len(self.answers.table),
            kernels=[],
            timings={},
            faults=[],
            version=__version__,
            options=options,
        )
