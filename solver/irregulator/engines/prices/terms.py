"""The size of a solution as the relaxation's bound plus local terms, none of them negative.

The terms are each star's cost above its minimum and each row's slack times its multiplier. The least
sum of any subset of the terms can therefore be added to the bound, and so can those of disjoint subsets.

A clique cut's slack splits further. With T the members that have its degree and t their number, it is
1 - sum over T of (height - slope * (t - 1)), which depends on levels alone, plus a member's slope for each
deleted edge of the clique that joins it to a member outside T.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Ints
from irregulator.engines.prices.cliques import Cliques
from irregulator.engines.prices.relaxation import Relaxation
from irregulator.engines.prices.stars import Floats, offsets


class Terms(NamedTuple):
    """A frozen copy of the prices, arranged for looking up terms.

    Attributes
    ----------
    toll
        For each entry, the priced slopes of the clique cuts that hold it.
    cut_start, cuts, cut_levels
        The clique cuts at each vertex, and a bit for each level at which it is in one.
    twin
        A number that adjacent vertices share exactly when they have the same closed neighbourhood.
    """

    price: Floats
    minimum: Floats
    block: Ints
    multiplier: Floats
    toll: Floats
    cliques: Cliques
    clique_multiplier: Floats
    cut_start: Ints
    cuts: Ints
    cut_levels: Ints
    twin: Ints

    @classmethod
    def of(cls, relaxation: Relaxation, twin: Ints) -> "Terms":
        stars, busy = relaxation.stars, relaxation.clique_multiplier > 0
        cliques, multiplier = relaxation.cliques.select(busy), relaxation.clique_multiplier[busy]
        rows = cliques.rows(stars)
        slopes = np.maximum(-rows.coefficient, 0) * np.repeat(multiplier, np.diff(rows.start))
        toll = np.bincount(rows.entry, slopes, len(relaxation.price)).astype(np.float64)
        cut_start = offsets(np.bincount(cliques.vertex, minlength=len(stars.degree)))
        cuts = np.repeat(np.arange(len(multiplier)), np.diff(cliques.start))[np.argsort(cliques.vertex)]
        cut_levels = np.zeros(len(stars.degree), np.int64)
        np.bitwise_or.at(cut_levels, cliques.vertex, 1 << np.minimum(cliques.level, 62))
        price, minimum, block = relaxation.price.copy(), relaxation.minimum.copy(), relaxation.block
        on_edges = relaxation.multiplier[: block[-1]].copy()
        return cls(
            price, minimum, block, on_edges, toll, cliques, multiplier, cut_start, cuts, cut_levels, twin
        )
