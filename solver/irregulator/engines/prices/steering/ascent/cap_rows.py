"""When the spectral caps become rows, and their first multipliers."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.engines.colouring.exploring import Board
from irregulator.engines.colouring.refutations import Refutations
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.relaxation.classes import ClassRow
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.engines.prices.steering.ascent.parameters import ASCENT, AscentParameters
from irregulator.engines.shape import Shape
from irregulator.kernels.caps import cap_bound, cap_prices
from irregulator.kernels.spectrum import spectral_caps, spectral_seconds


def price_caps(
    relaxation: Relaxation, parameters: AscentParameters = ASCENT, *, searches: bool, is_transitive: bool
) -> Generator[float, None, bool]:
    """Add a row for each cap that binds. True if their exact prices have replaced all others.

    If it `searches`, the caps are first lowered by a short exact search. Where all vertices are alike, so are
    their best weights, and the caps' prices need only be as good as the present ones.

    On a sparse graph of cliques, the cliques' own rows prove as much. They are the better choice, because a
    window can hold a clique and so add to its row, but never a whole degree class.
    """
    shape = Shape(graph := relaxation.graph, 0, False)
    cap = spectral_caps(graph, int(parameters.least_cap_share * relaxation.bound))
    if cap is None or shape.is_made_of_cliques:
        return False
    if searches and shape.is_dense_and_even:
        cap = yield from _lowered(graph, cap, parameters.cap_search_seconds)
    price, rows = cap_prices(graph, cap), []
    enough = relaxation.bound * (1 if is_transitive else parameters.far_better_caps)
    is_better = cap_bound(graph, cap) >= enough and price.max() <= HIGHEST_TOP
    for degree in np.flatnonzero(price).tolist():
        vertex = np.flatnonzero((graph.degree >= degree) & (graph.degree - degree < HIGHEST_TOP))
        rows.append(ClassRow(degree, vertex, np.ones_like(vertex), int(cap[degree])))
    if is_better:
        relaxation.raise_tops(np.minimum(price[graph.degree] + 1, HIGHEST_TOP))
        for kind in relaxation.factors:
            kind.forget()
    relaxation.classes.replace(rows, np.array([is_better * price[row.degree] * row.most / 2 for row in rows]))
    relaxation.evaluate()
    yield spectral_seconds(graph)
    return is_better


def _lowered(graph: Graph, cap: Ints, most_seconds: float) -> Generator[float, None, Ints]:
    job, spent = Refutations(Board.of(graph, is_symmetric=True), cap, joins=False), 0.0
    with closing(Crew().run(job)) as steps:
        while spent < most_seconds and (seconds := next(steps, None)) is not None:
            spent += seconds
    yield spent
    return job.cap
