"""Sweeps over many windows on the same prices."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Ints
from irregulator.engines.prices.ragged import all_of, gather
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.factors import Members
from irregulator.engines.prices.relaxation.stars import Solution
from irregulator.engines.prices.windows.automaton import (
    FREE,
    OUTSIDE,
    PINNED,
    Moves,
    Openings,
    Reader,
    Scope,
    Scratch,
)
from irregulator.engines.prices.windows.cut_terms import Closing
from irregulator.engines.prices.windows.cycle_terms import CycleTerms, Gaps
from irregulator.engines.prices.windows.explicit import HIGHEST_LEVEL, MOST_EDGES
from irregulator.engines.prices.windows.frontier import Frontier
from irregulator.engines.prices.windows.layers import Layers
from irregulator.engines.prices.windows.sweep import Answer, Diagram, Request, shortest_path, sweep
from irregulator.engines.prices.windows.terms import CutTerms, Terms

# Measured: making one node of a diagram, and the Python around one call.
SECONDS_PER_NODE, _SECONDS_PER_CALL = 2e-8, 1e-4

Sweeping = Generator[float, None, tuple[float, bool]]
"""Yields the nominal seconds since its last pause. Returns a value, and whether `answer` attains it."""


class SweepTerms(NamedTuple):
    """All the terms of a relaxation, which any number of sweepers can read.

    `left_out` has the members of the priced cuts that a sweep does not count.
    """

    stars: Terms
    cuts: CutTerms
    cycles: CycleTerms
    left_out: Members

    @classmethod
    def of(cls, relaxation: Relaxation, twin: Ints) -> "SweepTerms":
        cliques = relaxation.cliques
        loose = cliques.cuts.select(np.flatnonzero((cliques.multiplier > 0) & ~cliques.is_clique()))
        left_out = Members(loose.start, loose.vertex)
        return cls(*Terms.of(relaxation, twin), CycleTerms.of(relaxation.cycles), left_out)


class Sweeper:
    """Valid while the relaxation's prices and tops stay as they are."""

    def __init__(self, relaxation: Relaxation, terms: SweepTerms, incumbent: Solution) -> None:
        stars, n, m = relaxation.stars, relaxation.graph.vertex_count, relaxation.graph.edge_count
        self.relaxation, self.twin = relaxation, terms.stars.twin
        self._left_out = terms.left_out
        self.scope = Scope(np.zeros(n, np.int64), np.zeros(2 * m, np.bool_), incumbent)
        self.answer = Answer(np.zeros(n, np.int64), np.zeros(m, np.bool_))
        self._reader, self._width = Reader(stars, terms.stars, self.scope, Scratch.empty()), 1
        self._diagram = Diagram(
            Layers.of(1),
            Frontier.of(stars),
            Closing.of(terms.cuts),
            Gaps.of(terms.cycles),
            np.zeros((MOST_EDGES, 3), np.int64),
            Openings.empty(),
            Moves.empty(),
            Moves.empty(),
        )

    def counts_all_terms(self, window: Ints) -> bool:
        """Whether a sweep that attains its value has found the window's optimum."""
        if self.relaxation.classes.multiplier.any() or self._holds_a_cut_left_out(window):
            return False
        stars, cycles = self.relaxation.stars, self._diagram.gaps.terms
        large = window[(stars.degree[window] > MOST_EDGES) | (stars.top[window] > HIGHEST_LEVEL)]
        if not len(large) or not len(cycles.at):
            return True
        start, corners = gather(cycles.corners.start, cycles.cycle[cycles.at[gather(cycles.start, large)[1]]])
        self.scope.role[window] = FREE
        inside = self.scope.role[cycles.corners.vertex[corners]] == FREE
        self.scope.role[window] = OUTSIDE
        return not all_of(start, inside).any()

    def _holds_a_cut_left_out(self, window: Ints) -> bool:
        start, vertex = self._left_out
        if not len(vertex):
            return False
        self.scope.role[window] = FREE
        inside = self.scope.role[vertex] == FREE
        self.scope.role[window] = OUTSIDE
        return bool(all_of(start, inside).any())

    def relaxed(self, order: Ints, budget: float, width: int) -> Sweeping:
        """A lower bound on the sum of the window's terms, at most `budget`."""
        self.scope.role[order] = FREE
        return self._run(Request(order, budget, width, False))

    def restricted(self, order: Ints, budget: float, width: int, pinned: Ints | None = None) -> Sweeping:
        """The terms of a good choice for the window, if one is below `budget`. This bounds nothing."""
        self.scope.role[order] = FREE
        if pinned is not None:
            self.scope.role[pinned] = PINNED
            order = np.concatenate((pinned, order))
        return self._run(Request(order, budget, width, True))

    def _run(self, request: Request) -> Sweeping:
        if request.width > self._width:
            self._diagram, self._width = (
                self._diagram._replace(layers=Layers.of(request.width)),
                request.width,
            )
        done = 0
        while done < len(request.order):
            done, work = sweep(self._reader, self._diagram, request, done)
            yield work * SECONDS_PER_NODE + _SECONDS_PER_CALL
        self.scope.role[request.order] = OUTSIDE
        return shortest_path(self._reader.stars, self._diagram.layers, request, self.answer)
