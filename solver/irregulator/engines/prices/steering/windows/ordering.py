"""The order in which a window is swept. It matters as much as the width, so it gets about as much time."""

from collections.abc import Generator
from itertools import pairwise

import numpy as np

from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.steering.ascent.star_marginals import StarMarginals
from irregulator.engines.prices.steering.search_parameters import SEARCH
from irregulator.engines.prices.steering.windows.order_moves import OrderCooling, Sorting, arrange, polish
from irregulator.engines.prices.steering.windows.window_parameters import ORDER

# Measured at degree 4.
_SECONDS_PER_MOVE = 8e-7


class Orderer:
    """Finds orders, greedily and then by annealing."""

    def __init__(self, stars: Stars, weights: tuple[Floats, Floats], seed: int) -> None:
        self._stars = stars
        self._sorting = Sorting.of(*weights, seed)

    def order(self, window: Ints, width: int) -> Generator[float, None, Ints]:
        """Find an order of the window for a sweep of this width.

        Hubs go first, where each holds one place on the frontier and keeps no neighbour waiting there. The
        search leaves them out, because it would weigh all their neighbours at each of its steps.
        """
        is_hub = self._stars.degree[window] > SEARCH.hub_degree
        if is_hub.all():
            return window
        rest = yield from self._searched(window[~is_hub], width)
        return np.concatenate((window[is_hub], rest))

    def _searched(self, window: Ints, width: int) -> Generator[float, None, Ints]:
        stars = self._stars
        sorting = self._sorting
        order = np.empty_like(window)
        size = len(window)
        sorting.inside[window] = True
        nodes = min(arrange(stars, window, 2, sorting, order), width * size)
        if nodes > ORDER.nodes_per_try * size:
            tries = int(min(nodes / (ORDER.nodes_per_try * size), ORDER.most_tries))
            arrange(stars, window, tries, sorting, order)
            # Moves cost more on dense windows, whose orders also differ less.
            density = max(1.0, stars.degree[window].mean() / 4) ** 2
            moves = int(min(nodes / ORDER.nodes_per_move, ORDER.moves_per_pair * size**2) / density) + 1
            stages = moves // ORDER.moves_before_pause + 1
            for first, last in pairwise(np.linspace(ORDER.heat, 0, stages + 1).tolist()):
                polish(stars, order, OrderCooling(moves // stages, first, last), sorting)
                yield _SECONDS_PER_MOVE * density * moves / stages
        sorting.inside[window] = False
        return order


def order_weights(stars: Stars, price: Floats) -> tuple[Floats, Floats]:
    """Estimate how many plausible levels each vertex has and how open each edge is, as logarithms."""
    marginal = StarMarginals(stars).write(price, ORDER.plausible_cost, np.empty_like(price))
    vertex, level = spread(stars.top + 1)
    levels = marginal[stars.level_entry(vertex, level)]
    entropy = -np.bincount(vertex, levels * np.log(levels + 1e-12))
    deleted = np.bincount(stars.edge, marginal[stars.deletion_entries()]) / 2
    vertex_weight = ORDER.least_vertex_weight + ORDER.entropy_share * entropy
    return vertex_weight, ORDER.least_edge_weight + ORDER.entropy_share * deleted * (1 - deleted)
