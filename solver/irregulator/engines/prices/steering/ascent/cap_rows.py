"""When caps on the degree classes become rows, and their first multipliers."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.proved_caps import proved_caps
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.steering.ascent.parameters import ASCENT, AscentParameters
from irregulator.engines.shape import Shape
from irregulator.kernels.caps import CapRule


def price_caps(
    relaxation: Relaxation,
    rules: list[CapRule],
    parameters: AscentParameters = ASCENT,
    *,
    searches: bool,
    is_transitive: bool,
) -> Generator[float, None, bool]:
    """Add a row for each cap that binds. True if their exact prices have replaced all others.

    If it `searches`, the caps are first lowered by a short exact search. Where all vertices are alike, so are
    their best weights, and the caps' prices need only be as good as the present ones.

    On a sparse graph of cliques, the cliques' own rows prove as much. They are the better choice, because a
    window can hold a clique and so add to its row, but never a whole degree class.
    """
    graph = relaxation.graph
    shape = Shape(graph, 0, False)
    if shape.is_made_of_cliques:
        return False
    seconds = parameters.cap_search_seconds if searches and shape.is_dense_and_even else 0.0
    caps = yield from proved_caps(graph, rules, int(parameters.least_cap_share * relaxation.bound), seconds)
    if caps is None:
        return False
    enough = relaxation.bound * (1 if is_transitive else parameters.far_better_caps)
    is_better = bool(caps.bound >= enough and caps.price.max() <= HIGHEST_TOP)
    if is_better:
        relaxation.raise_tops(np.minimum(caps.price[graph.degree] + 1, HIGHEST_TOP))
    multiplier = np.array([is_better * caps.price[row.degree] * row.most / 2 for row in caps.rows])
    relaxation.replace_classes(caps.rows, multiplier, alone=is_better)
    yield sum(rule.seconds(graph) for rule in rules)
    return is_better
