"""The answers to a batch, kept in arrays until someone asks about one graph."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator import __version__
from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.models import Options, Result
from irregulator.formats import graph6
from irregulator.survey.sources.batch import Batch

# The columns of the table, and the values of SIZE that are not sizes.
VERTICES, EDGES, SIZE, LOWER_BOUND, FIRST, SOURCE = COLUMNS = range(6)
PASSED_OVER, REJECTED, BLANK, BAD, BELOW = -1, -2, -3, -4, -5
# The values of SOURCE, and the engines that they stand for.
BY_BRANCH, BY_MESSAGES = range(2)
_ENGINES = ("branch", "message-tree")

# Longer lines are not repeated in the output.
_QUOTED_BYTES = 2000


class Answers(NamedTuple):
    """What a worker sends back for the first entries of a batch. Vertices are numbers, not labels."""

    table: Ints  # a row for each entry
    pairs: NDArray[np.uint8]  # the compiled search's deleted edges; a row's begin at its FIRST
    others: dict[int, Result | InputError]  # what came of the entries that it passed over
    simplified: list[int]  # the lines of sparse6 that had loops or repeated edges
    seconds: float
    own_seconds: NDArray[np.float64]  # of each entry if the task was timed, and otherwise empty


@dataclass(frozen=True, eq=False)
class Solved:
    """A batch with an answer for each entry."""

    batch: Batch
    answers: Answers

    def graphs(self) -> Ints:
        """The indices of the entries that have a solution."""
        return np.flatnonzero(self.answers.table[:, SIZE] >= 0)

    def entries(self) -> list[int]:
        """The indices of all entries but blank lines."""
        indices: list[int] = np.flatnonzero(self.answers.table[:, SIZE] != BLANK).tolist()
        return indices

    def error(self, index: int) -> InputError | None:
        """What is wrong with the entry, if anything, and where it is. A reader's errors already say."""
        error = self.answers.others.get(index)
        if not isinstance(error, InputError):
            return None
        located = isinstance(self.batch.objects.get(index), InputError)
        return error if located else type(error)(f"{self.batch.place(index)}: {error}")

    def deleted_edges(self, index: int) -> list[Edge]:
        """The irregulator, in the labels of the input."""
        result, source = self.answers.others.get(index), self.batch.objects.get(index)
        if isinstance(result, Result):
            pairs = result.deleted_edges
        else:
            _, _, size, _, first, _ = self.answers.table[index].tolist()
            pairs = self.answers.pairs[first : first + size].tolist()
        if isinstance(source, LabelledGraph):
            return [(source.labels[u], source.labels[v]) for u, v in pairs]
        return [(u, v) for u, v in pairs]

    def graph6(self, index: int) -> str | None:
        """The graph as a line of graph6 or sparse6, unless it is large."""
        line = graph6.HEADER.sub(b"", self.batch.line(index))
        return line.decode() if 0 < len(line) <= _QUOTED_BYTES else None

    def result(self, index: int, options: Options) -> Result:
        """`options` are those to record for a graph that the compiled search has solved."""
        result = self.answers.others.get(index)
        if isinstance(result, Result):
            return result.model_copy(update={"deleted_edges": self.deleted_edges(index)})
        vertex_count, edge_count, size, lower_bound, _, source = self.answers.table[index].tolist()
        return Result(
            status="optimal",
            size=size,
            lower_bound=lower_bound,
            deleted_edges=self.deleted_edges(index),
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
