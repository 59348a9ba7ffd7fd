"""The size of an irregulator as the relaxation's bound plus local *terms*, none of them negative.

A term is what a star or a factor costs above its minimum. The least sum of any subset of the terms can be
added to the bound, and so can those of disjoint subsets. A sweep counts the terms of the kinds of factor
that are arranged here; to leave out any other kind only weakens it. So it leaves out the cuts whose
members are no clique, as they need not be on the frontier together.

A clique cut's term splits further. With T the members that have its degree and t their number, its slack is
1 - sum over T of (height - slope * (t - 1)), which depends on levels alone, plus a member's slope for each
deleted edge of the clique that joins it to a member outside T.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.ragged import offsets
from irregulator.engines.prices.relaxation.cuts import Cuts
from irregulator.engines.prices.relaxation.dual import Relaxation


class CutTerms(NamedTuple):
    """The cuts on cliques that have a multiplier. Those at vertex v are at[start[v] : start[v + 1]]."""

    cuts: Cuts
    multiplier: Floats
    start: Ints
    at: Ints


class Terms(NamedTuple):
    """The prices, arranged for looking up terms. They must not change while this is in use.

    Attributes
    ----------
    block, multiplier
        The edges' rows.
    slope_price
        For each entry, the priced slopes of the cuts that hold it.
    cut_levels
        For each vertex, a bit for each level at which it is in a cut.
    twin
        A number that adjacent vertices share only if they have the same closed neighbourhood.
    """

    price: Floats
    minimum: Floats
    block: Ints
    multiplier: Floats
    slope_price: Floats
    cut_levels: Ints
    twin: Ints

    @classmethod
    def of(cls, relaxation: Relaxation, twin: Ints) -> tuple["Terms", CutTerms]:
        n = len(twin)
        edges = relaxation.edges
        cliques = relaxation.cliques
        busy = np.flatnonzero((cliques.multiplier > 0) & cliques.is_clique())
        cuts = cliques.cuts.select(busy)
        at = np.repeat(np.arange(len(busy)), np.diff(cuts.start))[np.argsort(cuts.vertex)]
        cut_levels = np.zeros(n, np.int64)
        np.bitwise_or.at(cut_levels, cuts.vertex, 1 << cuts.level)
        prices = relaxation.price, relaxation.minimum, edges.block, edges.multiplier, cliques.slope_prices()
        start = offsets(np.bincount(cuts.vertex, minlength=n))
        return cls(*prices, cut_levels, twin), CutTerms(cuts, cliques.multiplier[busy], start, at)
