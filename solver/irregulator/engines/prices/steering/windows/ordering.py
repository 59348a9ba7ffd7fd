"""The order in which a window is swept. It matters as much as the width, so it gets about as much time."""

from collections.abc import Generator
from itertools import pairwise

import numpy as np

from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.steering.ascent.stars import StarMarginals
from irregulator.engines.prices.steering.hubs import HUB_DEGREE
from irregulator.engines.prices.steering.windows.orders import Cooling, Sorting, arrange, polish

# About the cost above the best at which nodes still survive a sweep.
_PLAUSIBLE = 0.25
# Fitted to the widths of real diagrams: the share of the entropy that shows in them, and the least weights.
_ENTROPY_SHARE, _LEAST_VERTEX_WEIGHT, _LEAST_EDGE_WEIGHT = 0.6, 0.1, 0.01
# One greedy order costs about this many nodes for each vertex, and more than this many hardly help.
_NODES_PER_TRY, _MOST_TRIES = 100, 50
# One move for this many nodes of the coming sweep, up to a number for each pair of vertices that converges.
_NODES_PER_MOVE, _MOVES_PER_PAIR = 6, 30
# The share of the work that a move may add at first.
_HEAT = 0.15
# Measured at degree 4, and the moves that make a pause of 20 ms.
_SECONDS_PER_MOVE, _MOVES_BEFORE_PAUSE = 8e-7, 20_000


class Orderer:
    def __init__(self, stars: Stars, weights: tuple[Floats, Floats], seed: int) -> None:
        self._stars, self._sorting = stars, Sorting.of(*weights, seed)

    def order(self, window: Ints, width: int) -> Generator[float, None, Ints]:
        """Hubs go first, where each holds one place on the frontier and keeps no neighbour waiting there.

        The search leaves them out, because it would weigh all their neighbours at each of its steps.
        """
        is_hub = self._stars.degree[window] > HUB_DEGREE
        if is_hub.all():
            return window
        rest = yield from self._searched(window[~is_hub], width)
        return np.concatenate((window[is_hub], rest))

    def _searched(self, window: Ints, width: int) -> Generator[float, None, Ints]:
        stars, sorting, order, size = self._stars, self._sorting, np.empty_like(window), len(window)
        sorting.inside[window] = True
        nodes = min(arrange(stars, window, 2, sorting, order), width * size)
        if nodes > _NODES_PER_TRY * size:
            arrange(stars, window, int(min(nodes / (_NODES_PER_TRY * size), _MOST_TRIES)), sorting, order)
            # Moves cost more on dense windows, whose orders also differ less.
            density = max(1.0, stars.degree[window].mean() / 4) ** 2
            moves = int(min(nodes / _NODES_PER_MOVE, _MOVES_PER_PAIR * size**2) / density) + 1
            stages = moves // _MOVES_BEFORE_PAUSE + 1
            for first, last in pairwise(np.linspace(_HEAT, 0, stages + 1).tolist()):
                polish(stars, order, Cooling(moves // stages, first, last), sorting)
                yield _SECONDS_PER_MOVE * density * moves / stages
        sorting.inside[window] = False
        return order


def order_weights(relaxation: Relaxation) -> tuple[Floats, Floats]:
    """How many plausible levels each vertex has and how open each edge is, on a logarithmic scale."""
    stars = relaxation.stars
    marginal = StarMarginals(stars).write(relaxation.price, _PLAUSIBLE, np.empty_like(relaxation.price))
    vertex, level = spread(stars.top + 1)
    levels = marginal[stars.level_entry(vertex, level)]
    entropy = -np.bincount(vertex, levels * np.log(levels + 1e-12))
    deleted = np.bincount(stars.edge, marginal[stars.deletion_entries()]) / 2
    return _LEAST_VERTEX_WEIGHT + _ENTROPY_SHARE * entropy, _LEAST_EDGE_WEIGHT + _ENTROPY_SHARE * deleted * (
        1 - deleted
    )
