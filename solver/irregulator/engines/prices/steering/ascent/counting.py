"""Clique cuts on the levels alone, as a start for the full ascent.

A large clique spreads its vertices over many levels, each of which needs its own cut and a large multiplier.
The full ascent reaches them one at a time, and its steps are dear. Without edges in the stars, a step costs
one number for each level, so thousands can be taken.
"""

import math
from collections.abc import Generator

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Floats, Graph, Ints
from irregulator.engines.prices.ragged import gather
from irregulator.engines.prices.relaxation.cliques import Cliques, clique_cuts, local_cuts
from irregulator.engines.prices.relaxation.factors import Smoothed
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.steering.ascent.clique_separation import violated
from irregulator.engines.prices.steering.ascent.local_separation import violated_locally
from irregulator.engines.prices.steering.ascent.parameters import ASCENT, AscentParameters

# Measured, for one level of one star in one step, and for one adjacency slot in one separation.
_SECONDS_PER_LEVEL, _SECONDS_PER_SLOT = 2e-8, 1e-7


def _crowds(graph: Graph, parameters: AscentParameters) -> tuple[Flags, Ints]:
    """Which adjacency slots lead to a neighbour of about the same degree, and how many at each vertex."""
    start, neighbour, _ = graph.adjacency
    near = np.abs(graph.degree[neighbour] - np.repeat(graph.degree, graph.degree)) <= parameters.near_degrees
    return near, np.add.reduceat(near, start[:-1], dtype=np.int64)


def has_large_cliques(graph: Graph, parameters: AscentParameters = ASCENT) -> bool:
    """Whether some vertex has many neighbours of about its degree, most of them adjacent in pairs."""
    start, neighbour, _ = graph.adjacency
    near, crowd = _crowds(graph, parameters)
    for v in np.argsort(-crowd, kind="stable")[: parameters.crowded_sample].tolist():
        if crowd[v] < parameters.large_clique:
            break
        rivals = neighbour[start[v] : start[v + 1]][near[start[v] : start[v + 1]]]
        adjacent = np.isin(neighbour[gather(start, rivals)[1]], rivals).sum()
        if adjacent > parameters.clique_density * len(rivals) ** 2:
            return True
    return False


def count_in_cliques(
    graph: Graph, top: Ints, parameters: AscentParameters = ASCENT, *, cuts_locally: bool = False
) -> Generator[float, None, Cliques]:
    """Find cuts and their multipliers, below these tops. It yields nominal seconds."""
    # A vertex of lower degree than the least large clique is left to the full ascent.
    is_counted = graph.degree >= min(parameters.large_clique, graph.degree.max()) - 1
    cliques = Cliques(Stars.of(graph, np.where(is_counted, top, 1)))
    stars = cliques.stars
    price, load, marginal = np.zeros((3, stars.base[-1]))
    warm = np.geomspace(parameters.counting_hot, parameters.counting_cool, parameters.counting_rounds)
    cold = np.geomspace(parameters.counting_cool, parameters.counting_cold, 4)
    # Among equal marginals a clique would grow by the first edge, which may lead out of it at every vertex.
    tie_break = np.repeat(1 + 1e-9 * np.sin(np.arange(graph.vertex_count) ** 2), np.diff(stars.base))
    for done, temperature in enumerate([*warm.tolist(), *cold.tolist()]):
        for _ in range(parameters.counting_steps):
            cliques.add_prices(price, load)
            _respond(stars, price, load, temperature, marginal)
            cliques.climb(Smoothed(marginal, load, temperature))
            _clear(stars, price, load)
        if done < parameters.counting_rounds:
            cliques.renew(clique_cuts(stars, violated(stars, marginal * tie_break, secants=False)))
            if cuts_locally:
                weighing, seconds = violated_locally(stars, marginal, parameters.local_cuts)
                cliques.add(local_cuts(stars, weighing))
                yield seconds
        yield parameters.counting_steps * (
            _SECONDS_PER_LEVEL * stars.top[is_counted].sum() + cliques.step_seconds
        ) + _SECONDS_PER_SLOT * len(stars.edge)
    return cliques


@compiled
def _respond(stars: Stars, price: Floats, load: Floats, temperature: float, marginal: Floats) -> None:
    """Write the marginals of the levels when each costs half its loss, and turn `load` into curvature."""
    for v in range(len(stars.top)):
        if stars.top[v] == 1:
            continue
        first = stars.base[v]
        width = stars.degree[v] + 1
        least = math.inf
        mass = 0.0
        for level in range(stars.top[v] + 1):
            least = min(least, price[first + level * width] + level / 2)
        for level in range(stars.top[v] + 1):
            exponent = (least - price[first + level * width] - level / 2) / temperature
            marginal[first + level * width] = math.exp(exponent) if exponent > -12 else 0.0
            mass += marginal[first + level * width]
        for level in range(stars.top[v] + 1):
            j = first + level * width
            marginal[j] /= mass
            load[j] = max(load[j], 1.0) * marginal[j] * (1 - marginal[j])


@compiled
def _clear(stars: Stars, price: Floats, load: Floats) -> None:
    for v in range(len(stars.top)):
        for level in range(stars.top[v] + 1 if stars.top[v] > 1 else 0):
            j = stars.base[v] + level * (stars.degree[v] + 1)
            price[j] = load[j] = 0.0
