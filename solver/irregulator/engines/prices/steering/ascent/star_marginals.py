"""The marginals of all the stars of a graph, sixteen of about the same shape at a time."""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.lanes import LANES, DoublePacks, double_packs, doubled
from irregulator.core.graph import Floats, Ints
from irregulator.engines.crew.slices import ALL, Split, fences, whole
from irregulator.engines.prices.ragged import spread
from irregulator.engines.prices.relaxation.star_lanes import FORBIDDEN, DoubleChoices, Star, level_costs
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.steering.ascent.boltzmann import DoubleBoltzmann, respond
from irregulator.engines.prices.steering.ascent.parameters import STEP

# Measured, for one entry of a full pack, with the passes over the entries that a step makes besides.
_SECONDS_PER_ENTRY = 8e-9


class _Packing(NamedTuple):
    """The stars in packs. Pack p holds vertex[start[p] : start[p + 1]], by rising degree."""

    start: Ints
    vertex: Ints


class StarMarginals:
    """Computes the marginals of these stars, for as long as their tops stay as they are."""

    def __init__(self, stars: Stars) -> None:
        self.stars = stars
        n = len(stars.top)
        band = (np.log(stars.degree) / np.log(STEP.padding)).astype(np.int64)
        shape = (np.arange(n) // STEP.run_vertices * 128 + 2 * stars.top + (stars.pairs > 0)) * 128 + band
        vertex = np.lexsort((stars.degree, shape))
        place = spread(np.unique(shape, return_counts=True)[1])[1]
        self._packing = _Packing(np.append(np.flatnonzero(place % LANES == 0), n), vertex)
        sizes = np.diff(stars.base)[vertex[self._packing.start[1:] - 1]]
        self._entries = sizes.max()
        self._levels = stars.top.max() + 1
        self._space = self._work_space()
        self.seconds = _SECONDS_PER_ENTRY * float(stars.base[-1] + LANES * sizes.sum()) / 2

    def write(self, price: Floats, temperature: float, marginal: Floats, split: Split = whole) -> Floats:
        def write(part: slice) -> None:
            packing = _Packing(self._packing.start[fences(part)], self._packing.vertex)
            choices, boltzmann = self._space if part is ALL else self._work_space()
            _respond(self.stars, packing, price, temperature, choices, boltzmann, marginal)

        split(len(self._packing.start) - 1, write)
        return marginal

    def _work_space(self) -> tuple[DoubleChoices, DoubleBoltzmann]:
        choices = DoubleChoices(*map(double_packs, (self._entries, *[self._levels] * 3)))
        return choices, DoubleBoltzmann.of(self._entries)


@inlined
def _into_lane(stars: Stars, v: int, price: Floats, star: Star, packed: DoublePacks, lane: int) -> None:
    own = price[stars.base[v] : stars.base[v + 1]]
    width = stars.degree[v] + 1
    for level in range(star.top + 1):
        for i in range(np.uint64(width)):
            packed[np.uint64(level * (star.degree + 1)) + i, lane] = own[np.uint64(level * width) + i]
        for i in range(width, star.degree + 1):
            packed[level * (star.degree + 1) + i, lane] = FORBIDDEN
    if star.pairs:
        pairs = own[(star.top + 1) * width :]
        for i in range(star.degree * (star.degree - 1) // 2):
            packed[star.pairs + i, lane] = pairs[i] if i < len(pairs) else 0.0


@inlined
def _out_of_lane(stars: Stars, v: int, marginal: Floats, star: Star, packed: DoublePacks, lane: int) -> None:
    own = marginal[stars.base[v] : stars.base[v + 1]]
    width = stars.degree[v] + 1
    for level in range(star.top + 1):
        for i in range(np.uint64(width)):
            own[np.uint64(level * width) + i] = packed[np.uint64(level * (star.degree + 1)) + i, lane]
    pairs = own[(star.top + 1) * width :]
    for i in range(len(pairs)):
        pairs[i] = packed[star.pairs + i, lane]


@compiled
def _respond(
    stars: Stars,
    packing: _Packing,
    price: Floats,
    temperature: float,
    choices: DoubleChoices,
    boltzmann: DoubleBoltzmann,
    marginal: Floats,
) -> None:
    for pack in range(len(packing.start) - 1):
        vertices = packing.vertex[packing.start[pack] : packing.start[pack + 1]]
        degree = stars.degree[vertices[-1]]
        top = stars.top[vertices[-1]]
        star = Star(0, 0, degree, top, (top + 1) * (degree + 1) * (stars.pairs[vertices[-1]] > 0))
        for lane in range(LANES):
            # A lane left over from another pack would keep unlikely levels from being skipped.
            _into_lane(stars, vertices[min(lane, len(vertices) - 1)], price, star, choices.price, lane)
        respond(choices, star, level_costs(choices, star), doubled(1 / temperature), boltzmann)
        for lane, v in enumerate(vertices):
            _out_of_lane(stars, v, marginal, star, boltzmann.marginal, lane)
