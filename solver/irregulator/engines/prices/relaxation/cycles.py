"""Short cycles as factors. `cycle_lanes` states the subproblem; here its prices are tied to the stars.

Stars that agree on single edges can each be satisfied by a mixture of choices that no colouring of a cycle
produces. A cycle that agrees with them on whole corners sees that. This follows Sontag, Meltzer, Globerson,
Jaakkola and Weiss, "Tightening LP relaxations for MAP using message passing" (2008).
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.lanes import (
    LANES,
    DoublePacks,
    Packs,
    double_packs,
    if_below,
    load,
    packs,
    splat,
    store,
)
from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.crew.slices import ALL, Split, fences, whole
from irregulator.engines.prices.ragged import offsets, spread
from irregulator.engines.prices.relaxation.cycle_lanes import (
    CYCLES,
    DEGREE,
    FACTS,
    PAIRED,
    TOP,
    Ring,
    Tables,
    fill_tables,
    least_cost,
    level_price,
    price_count,
)
from irregulator.engines.prices.relaxation.factors import Factors, Members, Paid, Smoothed, Statement
from irregulator.engines.prices.relaxation.pages import Page
from irregulator.engines.prices.relaxation.stars import Solution, Stars, pair_index
from irregulator.engines.prices.steering.ascent.cycle_separation import undecided_cycles
from irregulator.engines.prices.steering.ascent.cycle_steps import Pull, climb_ring

# Measured, for moving one pack of prices to the stars and their marginals back.
_SECONDS_PER_TRANSFER = 4e-8
# Measured, for one pack of corners in one step: by price, and by the cube of the levels.
_SECONDS_PER_PRICE, _SECONDS_PER_CUBE = 5e-8, 1e-8
# A cycle counts as this many rows in the curvature of an entry, since its own steps are damped.
LOAD = 0.5
# Cycles share a pack only within runs of this many vertices, whose entries stay in the cache.
_RUN = 2048
# Cycles are sorted into packs by a number that has this much room for their length.
_TOO_LONG = 64


def ring_seconds(length: Ints, levels: Ints) -> float:
    """The nominal cost of one step on these packs."""
    return float(length @ (_SECONDS_PER_PRICE * price_count(levels) + _SECONDS_PER_CUBE * levels**3))


def levels_of(cycles: Members, top: Ints) -> Ints:
    """The number of levels for which each cycle has prices."""
    return 1 + np.maximum.reduceat(np.maximum(top[cycles.vertex], 2), cycles.start[:-1])


class Corners(NamedTuple):
    """The corners of cycles, each a vertex with the slots of its two edges.

    Cycle c has the corners start[c] .. start[c + 1] - 1.
    """

    start: Ints
    vertex: Ints
    into: Ints
    onward: Ints

    @classmethod
    def of(cls, stars: Stars, cycles: Members) -> "Corners":
        """Copy these cycles and find their edges. Raises `InternalError` if one is no cycle of the graph."""
        corners = cls(cycles.start.copy(), cycles.vertex.copy(), *np.empty((2, len(cycles.vertex)), np.int64))
        are_sets = cycles.is_well_formed(len(stars.top)) and (np.diff(cycles.start) < _TOO_LONG).all()
        if not (are_sets and _find_slots(stars, corners, np.full(len(stars.top), -1))):
            raise InternalError("a cycle was proposed that is not one")
        return corners


class Packing(NamedTuple):
    """The layout of each pack of cycles: their length and levels, and where their prices and facts begin.

    `entry` holds the stars' entry for each price. A price that has none stays 0, and names entry 0.
    """

    length: Ints
    levels: Ints
    first: Ints
    first_fact: Ints
    facts: Packs
    entry: Annotated[NDArray[np.uint32], 2]
    exists: Packs

    def within(self, part: slice) -> "Packing":
        """Some of the packs. Their prices and facts stay where they are."""
        if part is ALL:
            return self
        ends = fences(part)
        return Packing(
            self.length[part], self.levels[part], self.first[ends], self.first_fact[ends], *self[4:]
        )


class Cycles(Factors):
    """The cycles that are factors, in packs of sixteen that are priced at once.

    Cycle c is in lane `lane[c]` of pack `pack[c]`. Lanes that are left over hold no prices. After `minimum`,
    `least` holds each cycle's least cost, or less.
    """

    name = "cycles"
    technique = "cycles"
    least: Floats
    _ceiling: Floats | float

    def __init__(self, stars: Stars) -> None:
        super().__init__(stars)
        self.corners = Corners.of(stars, Members.none())
        self._lay_out()

    def add_prices(self, price: Floats, load: Floats, split: Split = whole) -> None:
        def add(part: slice) -> None:
            _add_prices(self.packing.within(part), self.multiplier, price)

        split(len(self.packing.length), add)
        split(len(load), lambda part: np.add(load[part], self._load[part], out=load[part]))

    def minimum(self, split: Split = whole) -> float:
        least = double_packs(len(self.packing.length))

        def solve(part: slice) -> None:
            _minima(self.packing.within(part), self.multiplier, self._work_space(part)[0], least[part])

        split(len(least), solve)
        self.least = np.minimum(least[self.pack, self.lane], self._ceiling)
        return float(self.least.sum())

    def move_to(self, stars: Stars) -> None:
        """Give new levels the prices of the old top. They may conflict, so the minima are held down."""
        if not len(self.pack):
            self.stars = stars
            return
        self.minimum()
        minima = self.least
        vertex = self.corners.vertex
        length = np.diff(self.corners.start)
        old_top = self.stars.top[vertex]
        old_first = self.first_price()
        old_levels = np.repeat(self.levels, length)
        old = self.multiplier, self.velocity
        self.stars = stars
        self._lay_out()
        self._ceiling = minima
        levels = np.repeat(self.levels, length)
        moving = _Moving(old_first, self.first_price(), old_levels, levels, old_top, stars.top[vertex])
        for source, target in zip(old, (self.multiplier, self.velocity), strict=True):
            _inherit(moving, source.ravel(), target.ravel())

    def first_price(self) -> Ints:
        """Where each corner's first price is in the flattened multipliers. The next is LANES further."""
        cycle, place = spread(np.diff(self.corners.start))
        first: Ints = (
            self.packing.first[self.pack][cycle] + place * price_count(self.levels)[cycle]
        ) * LANES + self.lane[cycle]
        return first

    def paid(self, solution: Solution, truth: Flags) -> list[Paid]:
        earned = np.add.reduceat(
            self.multiplier * truth[self.packing.entry], self.packing.first[:-1], dtype=np.float64
        )
        return [Paid(self.members(), -earned[self.pack, self.lane] - self.least)]

    def climb(self, smoothed: Smoothed, split: Split = whole) -> None:
        def climb(part: slice) -> None:
            tables, seen = self._work_space(part)
            pull = Pull(seen, self.velocity)
            _climb(
                self.packing.within(part),
                self.multiplier,
                tables,
                pull,
                smoothed.marginal,
                smoothed.temperature,
            )

        self._ceiling = np.inf
        split(len(self.packing.length), climb)

    def separate(self, marginal: Floats) -> None:
        """Search for cycles, but only once: none can be dropped without moving its prices elsewhere."""
        if not len(self.pack):
            self.adopt(undecided_cycles(self.stars, marginal))

    def adopt(self, cycles: Members) -> None:
        """Take these cycles, with no prices yet."""
        self.corners = Corners.of(self.stars, cycles)
        self._lay_out()

    def members(self) -> Members:
        return Members(self.corners.start, self.corners.vertex)

    def page(self) -> Page:
        """List the cycles. A cycle's prices go corner by corner, for the highest top on it."""
        return self.unpriced(self.members()) | {"cycle_price": self._listed(self.multiplier)}

    def unpriced(self, cycles: Members) -> Page:
        """The page of these cycles at no price."""
        start = offsets(np.diff(cycles.start) * price_count(levels_of(cycles, self.stars.top)))
        return {
            "cycle_start": cycles.start,
            "cycle_vertex": cycles.vertex,
            "price_start": start,
            "cycle_price": np.zeros(start[-1], np.float32),
        }

    def load(self, page: Page) -> None:
        self.adopt(Members(page["cycle_start"], page["cycle_vertex"]))
        self._set_prices(page["cycle_price"])

    def state(self) -> dict[str, Any]:
        return {**self.members()._asdict(), "price": self._listed(self.multiplier), "least": self.least}

    def restore(self, state: dict[str, Any]) -> None:
        """Take saved cycles, and hold their minima down to those that saved gains are relative to."""
        self.adopt(Members(state["start"], state["vertex"]))
        self._set_prices(np.array(state["price"], np.float32))
        self._ceiling = state["least"]

    def write_to(self, statement: Statement) -> None:
        exists = self._listed(self.packing.exists) > 0
        statement.add_cycles(self.members(), self._listed(self.multiplier)[exists])

    def unswept(self) -> Members:
        """List none, as a sweeper knows by itself which cycles it cannot count."""
        return Members.none()

    @property
    def step_seconds(self) -> float:
        return ring_seconds(self.packing.length, self.packing.levels) + _SECONDS_PER_TRANSFER * len(
            self.multiplier
        )

    def _price_count(self) -> int:
        return int(np.diff(self.corners.start) @ price_count(self.levels))

    def _listed(self, packed: Packs) -> NDArray[np.float32]:
        """Unpack a number for each price: cycle by cycle, and corner by corner."""
        listed = np.empty(self._price_count(), np.float32)
        _copy_prices(self.packing.first, self.pack, self.lane, packed, listed, False)
        return listed

    def _set_prices(self, listed: NDArray[np.float32]) -> None:
        if len(listed) != self._price_count():
            raise InternalError("prices were proposed that do not fit their cycles")
        _copy_prices(self.packing.first, self.pack, self.lane, self.multiplier, listed, True)

    def _work_space(self, part: slice) -> tuple[Tables, Packs]:
        """The work space for these packs. Each thread needs its own."""
        return self._space if part is ALL else self._new_work_space()

    def _new_work_space(self) -> tuple[Tables, Packs]:
        length, levels, first = self.packing[:3]
        return Tables.of(length.max(initial=0), levels.max(initial=0)), packs(np.diff(first).max(initial=0))

    def _lay_out(self) -> None:
        stars = self.stars
        start, vertex, _, _ = self.corners
        length = np.diff(start)
        self.levels = levels_of(Members(start, vertex), stars.top)
        shape = (vertex[start[:-1]] // _RUN * _TOO_LONG + length) * 64 + self.levels
        order = np.argsort(shape, kind="stable")
        place = spread(np.unique(shape, return_counts=True)[1])[1]
        self.pack, self.lane = np.empty((2, len(order)), np.int64)
        self.pack[order] = np.cumsum(place % LANES == 0) - 1
        self.lane[order] = place % LANES
        leaders = order[place % LANES == 0]
        length = length[leaders]
        levels = self.levels[leaders]
        first = offsets(length * price_count(levels))
        first_fact = offsets(length * FACTS)
        entry = np.zeros((first[-1], LANES), np.uint32)
        self.packing = Packing(
            length, levels, first, first_fact, packs(first_fact[-1]), entry, packs(first[-1])
        )
        if len(order):
            _describe(stars, self.corners, np.bincount(vertex), self.pack, self.lane, self.packing)
        self.multiplier = packs(first[-1])
        self.velocity = packs(first[-1])
        self._space = self._new_work_space()
        self._load = np.zeros(stars.base[-1] * bool(len(order)))
        if len(order):
            _add_load(self.packing, self._load)
        self._ceiling = np.inf
        self.least = np.zeros(len(order))


class _Moving(NamedTuple):
    """Each corner before and after tops rise: where its prices begin, its cycle's levels, and its top."""

    old_first: Ints
    new_first: Ints
    old_levels: Ints
    new_levels: Ints
    old_top: Ints
    new_top: Ints


@inlined
def ring_of(packing: Packing, multiplier: Packs, pack: int) -> Ring:
    return Ring(
        packing.length[pack],
        packing.levels[pack],
        multiplier,
        packing.first[pack],
        packing.facts,
        packing.first_fact[pack],
    )


@compiled
def _find_slots(stars: Stars, corners: Corners, last_cycle: Ints) -> bool:
    """Fill in the slots, or return False if some cycle is too short, repeats a vertex or lacks an edge."""
    for cycle in range(len(corners.start) - 1):
        first, end = corners.start[cycle], corners.start[cycle + 1]
        for corner in range(first, end):
            v = corners.vertex[corner]
            following = corner + 1 if corner + 1 < end else first
            slot = stars.start[v]
            while slot < stars.start[v + 1] and stars.neighbour[slot] != corners.vertex[following]:
                slot += 1
            if slot == stars.start[v + 1] or last_cycle[v] == cycle or end - first < 3:
                return False
            corners.onward[corner] = slot
            corners.into[following] = stars.mate[slot]
            last_cycle[v] = cycle
    return True


@compiled
def _describe(
    stars: Stars, corners: Corners, through: Ints, packs_of: Ints, lanes: Ints, packing: Packing
) -> None:
    """Fill in each corner's facts and entries."""
    for cycle in range(len(lanes)):
        pack = packs_of[cycle]
        lane = lanes[cycle]
        count = price_count(packing.levels[packs_of[cycle]])
        for i in range(packing.length[pack]):
            corner = corners.start[cycle] + i
            v = corners.vertex[corner]
            facts = packing.first_fact[pack] + i * FACTS
            at = packing.first[pack] + i * count
            packing.facts[facts + DEGREE, lane] = stars.degree[v]
            packing.facts[facts + TOP, lane] = stars.top[v]
            packing.facts[facts + PAIRED, lane] = stars.pairs[v] > 0
            packing.facts[facts + CYCLES, lane] = through[v]
            into, onward = corners.into[corner] - stars.start[v], corners.onward[corner] - stars.start[v]
            for level in range(stars.top[v] + 1):
                own = at + level_price(level)
                entry = stars.base[v] + level * (stars.degree[v] + 1)
                for k, column in enumerate((0, 1 + into, 1 + onward)):
                    if level > 0 or k == 0:
                        packing.entry[own + k, lane] = entry + column
                        packing.exists[own + k, lane] = 1
            if stars.pairs[v]:
                packing.entry[at + count - 1, lane] = stars.pairs[v] + pair_index(into, onward)
                packing.exists[at + count - 1, lane] = 1


@compiled
def _copy_prices(
    first: Ints, packs_of: Ints, lanes: Ints, packed: Packs, listed: NDArray[np.float32], into_packs: bool
) -> None:
    place = 0
    for cycle, lane in enumerate(lanes):
        for j in range(first[packs_of[cycle]], first[packs_of[cycle] + 1]):
            if into_packs:
                packed[j, lane] = listed[place]
            else:
                listed[place] = packed[j, lane]
            place += 1


@compiled
def _add_load(packing: Packing, load: Floats) -> None:
    for j in range(len(packing.entry)):
        for lane in range(LANES):
            load[packing.entry[j, lane]] += LOAD * packing.exists[j, lane]


@compiled
def _inherit(moving: _Moving, source: NDArray[np.float32], target: NDArray[np.float32]) -> None:
    for corner in range(len(moving.old_top)):
        old, new = source[moving.old_first[corner] :], target[moving.new_first[corner] :]
        for level in range(moving.new_top[corner] + 1):
            for k in range(3 if level else 1):
                new[(level_price(level) + k) * LANES] = old[
                    (level_price(min(level, moving.old_top[corner])) + k) * LANES
                ]
        new[(price_count(moving.new_levels[corner]) - 1) * LANES] = old[
            (price_count(moving.old_levels[corner]) - 1) * LANES
        ]


@compiled
def _add_prices(packing: Packing, multiplier: Packs, price: Floats) -> None:
    """Add the cycles' prices. One that has no entry or is not a number of sensible size is set to 0."""
    for j in range(np.uint64(packing.first[0]), np.uint64(packing.first[-1])):
        value = load(multiplier, j) * load(packing.exists, j)
        store(multiplier, j, if_below(value * value, 1e6, value, 0.0))
        for lane in range(LANES):
            price[packing.entry[j, lane]] += multiplier[j, lane]


@compiled
def _minima(packing: Packing, multiplier: Packs, tables: Tables, least: DoublePacks) -> None:
    for pack in range(len(packing.length)):
        ring = ring_of(packing, multiplier, pack)
        fill_tables(ring, tables)
        store(least, pack, least_cost(ring, tables))


@compiled
def _climb(
    packing: Packing, multiplier: Packs, tables: Tables, pull: Pull, marginal: Floats, temperature: float
) -> None:
    for pack in range(len(packing.length)):
        first = packing.first[pack]
        for j in range(np.uint64(first), np.uint64(packing.first[pack + 1])):
            place = j - np.uint64(first)
            for lane in range(LANES):
                pull.seen[place, lane] = marginal[packing.entry[j, lane]]
            store(pull.seen, place, load(pull.seen, place) * load(packing.exists, j))
        climb_ring(ring_of(packing, multiplier, pack), tables, pull, splat(temperature))
