"""The part of a cut's term that depends on levels alone. It is paid when the cut's last member opens."""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import inlined
from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.windows.frontier import ABSENT, Frontier, level_in
from irregulator.engines.prices.windows.terms import CutTerms


class Closing(NamedTuple):
    """The cuts that one vertex completes, and how their terms change with its level."""

    terms: CutTerms
    cuts: Ints
    by_level: Floats

    @classmethod
    def of(cls, terms: CutTerms) -> "Closing":
        return cls(terms, np.zeros(np.diff(terms.start).max() + 1, np.int64), np.zeros(HIGHEST_TOP + 1))


@inlined
def list_closing(closing: Closing, frontier: Frontier, v: int) -> int:
    """List the cuts at v whose members are all on the frontier, and return their number."""
    terms = closing.terms
    count = 0
    for cut in terms.at[terms.start[v] : terms.start[v + 1]]:
        closing.cuts[count] = cut
        complete = True
        for u in terms.cuts.vertex[terms.cuts.start[cut] : terms.cuts.start[cut + 1]]:
            complete &= frontier.shift[u] != ABSENT
        count += complete
    return count


@inlined
def closing_terms(closing: Closing, count: int, frontier: Frontier, v: int, key: tuple[int, int]) -> float:
    """Sum the listed cuts' terms if v avoids their degrees. `by_level` gains the change at each level.

    A cut with a relaxed member pays nothing.
    """
    cuts = closing.terms.cuts
    common = 0.0
    for cut in closing.cuts[:count]:
        own = 0
        t = 0
        height = 0.0
        slope = 0.0
        multiplier = closing.terms.multiplier[cut]
        for member in range(cuts.start[cut], cuts.start[cut + 1]):
            if cuts.vertex[member] == v:
                own = member
                continue
            level = level_in(frontier, cuts.vertex[member], key[0], key[1])
            if level < 0:
                multiplier = 0.0
            elif level == cuts.level[member]:
                t += 1
                height = height + cuts.height[member]
                slope = slope + cuts.slope[member]
        without = max(0.0, 1 - height + slope * (t - 1))
        within = max(0.0, 1 - height - cuts.height[own] + (slope + cuts.slope[own]) * t)
        common += multiplier * without
        closing.by_level[cuts.level[own]] += multiplier * (within - without)
    return common
