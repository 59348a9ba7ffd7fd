"""The proof of a formula: for each member, a bound from the tables that a pattern meets, or else a solve."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from irregulator.core.errors import IncompleteError
from irregulator.core.graph import Graph
from irregulator.core.labels import LabelledGraph
from irregulator.core.models import Result
from irregulator.core.system.log import log
from irregulator.engines.crew.crew import Crew
from irregulator.engines.frontier.filling import Work
from irregulator.formulas.cell_finding import FamilyShape, TooWide, shape_of
from irregulator.formulas.families import Family
from irregulator.formulas.sample_steps import Sample, Tightening
from irregulator.formulas.stretches import Pattern, walk
from irregulator.formulas.transfer import FEWEST_TABLES, Transfer
from irregulator.portfolio.deadline import Deadline

# Filling the tables gets this share of the time. The way back fills each about twice more.
_FILLING_SHARE = 0.3
# A hub's top is raised at most so often, to 14. Hubs that conflict at a higher loss mostly do so at any.
_MOST_HUB_ROUNDS = 3
# Hubs outgrow the other vertices, and each other, within this many cells or not at all.
_OUTGROWING_CELLS = 64


class NoFormula(IncompleteError):
    """No formula was proved, and the message says why. `values` has each I(G_n) that was, by n."""

    def __init__(self, message: str, values: dict[int, int] | None = None) -> None:
        super().__init__(message)
        self.values = dict(sorted((values or {}).items()))


class FormulaProof(NamedTuple):
    """Why a family has its `values`, and `period` and `step` hold from the last `period` of them on.

    Attributes
    ----------
    repeats
        The number of bodies after which the tables repeat.
    patterns
        An optimum for each member that the tables bound tightly, by its number of cells.
    solved
        An optimal result for each other member, by n.
    """

    family: Family
    shape: FamilyShape
    sample: Sample
    repeats: int
    period: int
    step: int
    patterns: list[Pattern]
    solved: dict[int, Result]
    values: dict[int, int]


class _OutOfTime(Exception):
    """The deadline has passed."""


def as_labelled(graph: Graph) -> LabelledGraph:
    return LabelledGraph(graph, range(graph.vertex_count))


class FormulaProver:
    """Proves the formula of one family.

    `memory` is in bytes. `solve` gives the best result for one graph in the time that is left.
    """

    def __init__(
        self,
        family: Family,
        deadline: Deadline,
        memory: int,
        crew: Crew,
        solve: Callable[[LabelledGraph], Result],
    ) -> None:
        self._family = family
        self._deadline = deadline
        self._memory = memory
        self._crew = crew
        self._solve = solve
        self._shape = shape_of(family)
        self._values: dict[int, int] = {}
        self._solved: dict[int, Result] = {}

    def proof(self) -> FormulaProof:
        """Tighten the tables until patterns meet their bounds. Raises `TooWide` at once, or `NoFormula`."""
        relaxation = Tightening()
        sample = self._sample(relaxation)
        try:
            while isinstance(found := self._attempt(sample), Pattern):
                relaxation, sample = self._tightened(relaxation, sample, found)
        except _OutOfTime:
            raise NoFormula("the time ran out before a formula was proved", self._values) from None
        return found

    def _sample(self, relaxation: Tightening) -> Sample:
        sample = Sample(self._shape.cell, relaxation)
        if FEWEST_TABLES * sample.largest > self._memory:
            needed = FEWEST_TABLES * sample.largest / 2**20
            amount = f"{needed:,.0f}" if needed < 10**9 else "over a billion"
            raise TooWide(
                f"{self._family.name[:60]!r} is too wide: its tables need {amount} MB, "
                f"and the limit is {self._memory // 2**20:,} MB"
            )
        return sample

    def _tightened(
        self, relaxation: Tightening, sample: Sample, failed: Pattern
    ) -> tuple[Tightening, Sample]:
        """A relaxation without the conflicts of this long pattern."""
        cell = self._shape.cell
        graph = cell.graph(failed.cells)
        hub_ends = (cell.growth(failed.cells)[graph.edges[graph.conflicts(failed.edges(cell))]] > 0).sum(
            axis=1
        )
        hubs = min(relaxation.hubs + bool((hub_ends == 2).any()), _MOST_HUB_ROUNDS)
        tighter = Tightening(hubs, relaxation.others + bool((hub_ends == 0).any()))
        try:
            next_sample = self._sample(tighter)
        except TooWide as error:
            raise NoFormula(f"smaller tables gave only bounds, and {error}", self._values) from None
        if next_sample.stars == sample.stars:
            cause = "a hub stays in conflict" if len(cell.spokes) else "the tables give only bounds"
            raise NoFormula(f"no formula was proved, since {cause} in the long members", self._values)
        log("the bounds are not met, so the tables are filled again with more states")
        return tighter, next_sample

    def _attempt(self, sample: Sample) -> FormulaProof | Pattern:
        """The proof, or else a long pattern that fails."""
        shape = self._shape
        family = self._family
        first = max(shape.first, sample.cells - shape.shift)
        for n in range(family.least, first):
            self._solve_alone(n)
        log(f"filling tables of up to {sample.largest:,} cells")
        transfer = Transfer(sample, self._memory // sample.largest, self._crew)
        until = self._deadline.elapsed() + _FILLING_SHARE * self._deadline.left()
        self._run(transfer.fill(lambda: self._deadline.elapsed() >= until))
        log(f"tracing the edges back through {transfer.last} cells")
        self._run(transfer.walk_back())
        bodies_more = shape.shift - sample.cells + 1
        patterns = self._patterns(transfer, sample, first + bodies_more)
        if isinstance(patterns, Pattern):
            return patterns
        assert transfer.repeats is not None
        period = transfer.last - transfer.repeats
        last = max(pattern.cells for pattern in patterns) - shape.shift
        cells = {pattern.cells for pattern in patterns}
        stretched = [pattern for pattern in patterns if pattern.stretch]
        for n in range(first, last + period + 1):
            if n + shape.shift in cells or any(pattern.serves(n + shape.shift) for pattern in stretched):
                self._values[n] = transfer.bound(n + bodies_more)
            else:
                self._solve_alone(n)
        return FormulaProof(
            family,
            shape,
            sample,
            transfer.repeats,
            period,
            transfer.step,
            patterns,
            self._solved,
            self._values,
        )

    def _patterns(self, transfer: Transfer, sample: Sample, first: int) -> list[Pattern] | Pattern:
        """The patterns that meet their bounds, from `first` bodies on, or else a long one that fails."""
        patterns = []

        def enter(k: int, pattern: Pattern) -> bool:
            if self._deadline.passed():
                raise _OutOfTime
            sizes = (pattern.lengthened(copies).slots.sum() for copies in (0, 1))
            bounds = (transfer.bound(k + copies * len(pattern.stretch)) for copies in (0, 1))
            if [*sizes] != [*bounds] or not pattern.is_valid(sample.cell):
                return False
            patterns.append(pattern)
            self._values[pattern.cells - self._shape.shift] = transfer.bound(k)
            return True

        for k in range(first, transfer.last + 1):
            enter(k, walk(transfer, sample, k))
        if transfer.repeats is None:
            raise _OutOfTime
        period = transfer.last - transfer.repeats
        start = max(first, transfer.last + 1)
        # Graphs whose lengths differ by periods start the same walk. Its stretch may be several periods long.
        for residue in range(start, start + period):
            served: set[int] = set()
            give_up = math.inf
            for k in count(residue, period):
                pattern = walk(transfer, sample, k)
                length = len(pattern.stretch)
                if not length:
                    enter(k, pattern)
                elif k % length not in served and enter(k, pattern):
                    served.add(k % length)
                if length and len(served) == length // period:
                    break
                if k > give_up and k % length not in served:
                    return pattern
                if length:
                    give_up = min(give_up, k + length + _OUTGROWING_CELLS)
        return patterns

    def _solve_alone(self, n: int) -> None:
        if n not in self._solved:
            result = self._solve(as_labelled(self._family.member(n).graph))
            if result.status != "optimal":
                raise _OutOfTime
            self._solved[n] = result
            self._values[n] = result.size

    def _run(self, work: Work[None]) -> None:
        with self._crew.on_duty():
            for _ in work:
                if self._deadline.passed():
                    raise _OutOfTime
