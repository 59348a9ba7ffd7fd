"""Sweeps over many windows on the same prices."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.frozen_prices import checked_window
from irregulator.engines.prices.ragged import all_of, gather
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.factors import Members
from irregulator.engines.prices.relaxation.stars import INFINITE, Solution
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
SECONDS_PER_NODE = 2e-8
_SECONDS_PER_CALL = 1e-4
# A wider diagram takes hundreds of megabytes, and seconds to fill, so it is given back after each use.
_WIDEST_KEPT = 100_000

Sweeping = Generator[float, None, tuple[float, bool]]
"""Yields the nominal seconds since its last pause. Returns a value, and whether `answer` attains it."""


class SweepTerms(NamedTuple):
    """All the terms of a relaxation, which any number of sweepers can read.

    `left_out` has the members of the priced factors that a sweep does not count.
    """

    stars: Terms
    cuts: CutTerms
    cycles: CycleTerms
    left_out: Members

    @classmethod
    def of(cls, relaxation: Relaxation, twin: Ints) -> "SweepTerms":
        return cls(*Terms.of(relaxation, twin), CycleTerms.of(relaxation.cycles), relaxation.unswept())


@dataclass(frozen=True, eq=False, repr=False)
class Swept:
    """A gain that a sweep has proved, on the frozen prices that have this `origin`."""

    origin: int | None
    order: Ints
    width: int
    gain: float


class Sweeper:
    """Sweeps one window at a time, while the relaxation's prices and tops stay as they are.

    It checks what it is asked, and only a restricted sweep reads the incumbent. No gain rests on its caller.
    """

    def __init__(
        self, relaxation: Relaxation, terms: SweepTerms, incumbent: Solution, origin: int | None = None
    ) -> None:
        stars = relaxation.stars
        n = relaxation.graph.vertex_count
        m = relaxation.graph.edge_count
        self._relaxation = relaxation
        self._left_out = terms.left_out
        self._is_busy = False
        self._origin = origin
        self._scope = Scope(np.zeros(n, np.int64), np.zeros(2 * m, np.bool_), incumbent)
        self._marked = np.zeros(n, np.bool_)
        self.answer = Answer(np.zeros(n, np.int64), np.zeros(m, np.bool_))
        self._reader = Reader(stars, terms.stars, self._scope, Scratch.empty())
        self._width = 1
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
        if self._holds_a_cut_left_out(window):
            return False
        stars = self._relaxation.stars
        cycles = self._diagram.gaps.terms
        large = window[(stars.degree[window] > MOST_EDGES) | (stars.top[window] > HIGHEST_LEVEL)]
        if not len(large) or not len(cycles.at):
            return True
        start, corners = gather(cycles.corners.start, cycles.cycle[cycles.at[gather(cycles.start, large)[1]]])
        return not all_of(start, self._lie_in(window, cycles.corners.vertex[corners])).any()

    def gain_of(self, order: Ints, budget: float, width: int) -> Generator[float, None, tuple[Swept, bool]]:
        """Make a relaxed sweep, and return its value in the form that `Gains` accepts."""
        order = checked_window(order, len(self._scope.role))
        gain, is_attained = yield from self.relaxed(order, budget, width)
        return Swept(self._origin, order, width, gain), is_attained

    def relaxed(self, order: Ints, budget: float, width: int) -> Sweeping:
        """Find a lower bound on the sum of the window's terms, at most `budget`."""
        return self._run(Request(order, budget, width, False), 0)

    def restricted(self, order: Ints, budget: float, width: int, pinned: Ints | None = None) -> Sweeping:
        """Find the terms of a good choice for the window, if one is below `budget`. This bounds nothing."""
        pinned = order[:0] if pinned is None else pinned
        order = checked_window(np.concatenate((pinned, order)), len(self._scope.role))
        return self._run(Request(order, budget, width, True), len(pinned))

    def _holds_a_cut_left_out(self, window: Ints) -> bool:
        start, vertex = self._left_out
        return len(start) > 1 and bool(all_of(start, self._lie_in(window, vertex)).any())

    def _lie_in(self, window: Ints, vertices: Ints) -> Flags:
        self._marked[window] = True
        inside: Flags = self._marked[vertices]
        self._marked[window] = False
        return inside

    def _run(self, request: Request, pinned: int) -> Sweeping:
        """Sweep an order whose first so many vertices are pinned."""
        if self._is_busy:
            raise InternalError("a sweep was begun before the last one had ended")
        if request.width < 1 or not request.budget < INFINITE:
            raise InternalError("a sweep needs a width and a finite budget")
        self._is_busy = True
        self._scope.role[request.order[:pinned]] = PINNED
        self._scope.role[request.order[pinned:]] = FREE
        if request.width > self._width:
            self._resize(request.width)
        done = 0
        while done < len(request.order):
            done, work = sweep(self._reader, self._diagram, request, done)
            yield work * SECONDS_PER_NODE + _SECONDS_PER_CALL
        self._scope.role[request.order] = OUTSIDE
        self._is_busy = False
        outcome = shortest_path(self._reader.stars, self._diagram.layers, request, self.answer)
        if self._width > _WIDEST_KEPT:
            self._resize(1)
        return outcome

    def _resize(self, width: int) -> None:
        self._diagram = self._diagram._replace(layers=Layers.of(width))
        self._width = width
