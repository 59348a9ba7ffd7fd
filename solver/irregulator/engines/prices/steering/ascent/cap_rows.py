"""When the spectral caps become rows, and their first multipliers."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from irregulator.engines.prices.relaxation.classes import ClassRow
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.kernels.caps import cap_bound, cap_prices
from irregulator.kernels.spectrum import spectral_caps, spectral_seconds

# Caps that alone prove less than this share of the other clusters' bound add nothing to it.
_LEAST_SHARE = 0.8
# Caps that prove this many times as much start from their own exact prices. Others join the present ones.
_FAR_BETTER = 1.15


def price_caps(relaxation: Relaxation) -> Generator[float, None, bool]:
    """Add a row for each cap that binds. True if their exact prices have replaced all others."""
    graph = relaxation.graph
    cap = spectral_caps(graph, int(_LEAST_SHARE * relaxation.bound))
    if cap is None:
        return False
    price, rows = cap_prices(graph, cap), []
    is_better = cap_bound(graph, cap) > _FAR_BETTER * relaxation.bound and price.max() <= HIGHEST_TOP
    for degree in np.flatnonzero(price).tolist():
        vertex = np.flatnonzero((graph.degree >= degree) & (graph.degree - degree < HIGHEST_TOP))
        rows.append(ClassRow(degree, vertex, np.ones_like(vertex), int(cap[degree])))
    if is_better:
        relaxation.raise_tops(np.minimum(price[graph.degree] + 1, HIGHEST_TOP))
        for kind in relaxation.clusters:
            kind.forget()
    relaxation.classes.replace(rows, np.array([is_better * price[row.degree] * row.most / 2 for row in rows]))
    relaxation.evaluate()
    yield spectral_seconds(graph)
    return is_better
