"""Prices on factors: the bound that multipliers give on the stars and factors inside a set of vertices.

The first axis of an array runs over *nodes*, each with its own multipliers. The root of a part is one node.
"""

from collections.abc import Iterator

import numpy as np

from irregulator_checker.cycle_matrices import cycle_minima
from irregulator_checker.limits import require, room, spend
from irregulator_checker.part import DELETION, ONE, Part
from irregulator_checker.reading import Ints, offsets, spread

# The sum of |multiplier| * weight in a node. It keeps the sum of all |prices| below 2^56.
_MOST_LOAD = 2**40


class PricedWindow:
    """Some vertices in rising order, with the factors inside. `rows` says which multipliers those have."""

    def __init__(self, part: Part, vertices: Ints) -> None:
        spend(part.scan + 500_000)
        self.part = part
        self.vertices = vertices
        inside = np.zeros(part.n, np.bool_)
        self.base = np.zeros(part.n, np.int64)
        inside[vertices] = True
        self.base[vertices] = offsets(part.entries[vertices])[:-1]
        self.entry_count = int(part.entries[vertices].sum())
        self.level_start = offsets(part.top[vertices] + 1)
        self.owner, self.level = spread(part.top[vertices] + 1)
        self.edges = np.flatnonzero(inside[part.ends].all(axis=1))
        self.deletes = self.entry(part.ends[self.edges], 0, part.column[self.edges])
        members = np.flatnonzero(~np.isin(part.class_of, part.class_of[~inside[part.member]]))
        self._corners = np.flatnonzero(~np.isin(part.cycle_of, part.cycle_of[~inside[part.corner]]))
        found = [*self._edge_rows(), *self._class_rows(members), *self._cycle_rows()]
        self.size = self.entry_count + (terms := sum(len(row) for row, _, _ in found))
        room(3 * self.entry_count + 12 * terms)
        spend(100 * terms)
        row, entry, coefficient = np.concatenate([np.broadcast_arrays(*f) for f in found], axis=1)
        self.rows, row = np.unique(row, return_inverse=True)
        self._is_inequality = (self.rows < part.corner_first[0]) & ~np.isin(self.rows, part.edge_first[:-1])
        self._weight = 1 + np.bincount(row)
        order = np.argsort(entry)
        self._row = row[order]
        self._coefficient = coefficient[order]
        self._priced, self._first = np.unique(entry[order], return_index=True)

    def entry(self, v: Ints, level: Ints | int, column: Ints | int = -1) -> Ints:
        """The place of at(v, level), or with a column that of at-del(v, level, edge), or del at level 0."""
        return np.asarray(self.base[v] + level * (self.part.degree[v] + 1) + 1 + column, np.int64)

    def _edge_rows(self) -> Iterator[tuple[Ints, Ints, Ints | int]]:
        part = self.part
        edges = self.edges
        which, place = spread(np.diff(part.edge_first)[edges] - 1)
        edge = edges[which]
        row = part.edge_first[edges[which]] + 1 + place
        for side, sign in enumerate((1, -1)):
            yield part.edge_first[edges], self.deletes[:, side], sign * ONE
            v = part.ends[edge, side]
            column = part.column[edge, side]
            level = part.degree[v] - part.degree[part.ends[edge]].min(axis=1) + place
            yield row, self.entry(v, 0, column), ONE // 2
            yield row, self.entry(v, level), ONE
            yield row[level > 0], self.entry(v, level, column)[level > 0], -ONE

    def _class_rows(self, members: Ints) -> Iterator[tuple[Ints, Ints, Ints | int]]:
        part = self.part
        row = part.class_first + part.class_of
        yield row[members], self.entry(part.member[members], part.level[members]), part.height[members]
        sloped = members[part.slope[members] > 0]
        which, place = spread(np.diff(part.class_start)[part.class_of[sloped]])
        own, other = sloped[which], part.class_start[part.class_of[sloped[which]]] + place
        own, other = own[own != other], other[own != other]
        column = part.column_of(part.member[own], part.member[other])
        self.sloped = row[own], self.entry(part.member[own], part.level[own], column), part.slope[own]
        yield *self.sloped[:2], -part.slope[own]

    def _cycle_rows(self) -> Iterator[tuple[Ints, Ints, Ints | int]]:
        part = self.part
        which, place = spread(np.diff(part.corner_first)[self._corners])
        corner = self._corners[which]
        level = (place + 2) // 3
        v = part.corner[corner]
        into = part.into[corner]
        onward = part.onward[corner]
        column = np.where((place == 0) | (place % 3 == 1), -1, np.where(place % 3, into, onward))
        pair = np.minimum(into, onward) * part.degree[v] + np.maximum(into, onward)
        # The pairs follow the top level.
        entry = self.entry(v, level, column) + pair * (level > part.top[v])
        yield part.corner_first[corner] + place, entry, ONE

    def prices(self, multiplier: Ints) -> Ints:
        """What the factors add to each entry. All costs come from these, so their size is checked."""
        room(2 * len(multiplier) * self.size)
        require((multiplier[:, self._is_inequality] >= 0).all(), "an inequality has a negative multiplier")
        require((np.abs(multiplier) @ self._weight <= _MOST_LOAD).all(), "the multipliers are too large")
        price = np.zeros((len(multiplier), self.entry_count), np.int64)
        if len(self._row):
            products = multiplier.take(self._row, axis=1) * self._coefficient
            price[:, self._priced] = np.add.reduceat(products, self._first, axis=1)
        return price

    def level_costs(self, price: Ints) -> Ints:
        """The least cost of each star at each of its levels."""
        part = self.part
        vertices = self.vertices
        cost = np.empty((len(price), len(self.level)), np.int64)
        for group in _groups((part.degree[vertices] * 64 + part.top[vertices]) * 2 + part.paired[vertices]):
            v = vertices[group[0]]
            degree = int(part.degree[v])
            top = int(part.top[v])
            room(5 * len(price) * len(group) * int(part.entries[v]))
            own = price.take(self.base[vertices[group], None] + np.arange(part.entries[v]), axis=1)
            table = own[..., : (top + 1) * (degree + 1)].reshape(len(price), -1, top + 1, degree + 1)
            edge = table[..., 1:, 1:] + table[..., :1, 1:]
            cheapest = np.sort(edge).cumsum(axis=-1)
            least = cheapest.diagonal(axis1=-2, axis2=-1).copy()
            least[..., -1] = cheapest[..., -1, top - 1 :].min(axis=-1)
            if part.paired[v]:
                i, j = np.triu_indices(degree, 1)
                pairs = own[..., (top + 1) * (degree + 1) + i * degree + j]
                least[..., 1] = (edge[..., 1, i] + edge[..., 1, j] + pairs).min(axis=-1)
            table[..., 1:, 0] += least
            cost[:, self.level_start[group, None] + np.arange(top + 1)] = table[..., 0]
        return cost

    def factor_minima(self, multiplier: Ints) -> Ints:
        """The sum of the factors' least costs."""
        part = self.part
        total: Ints = -ONE * multiplier[:, self._is_inequality].sum(axis=1)
        cycles, first = np.unique(part.cycle_of[self._corners], return_index=True)
        highest = np.maximum.reduceat(part.top[part.corner[self._corners]], first)
        length = np.diff(part.cycle_start)[cycles]
        for group in _groups(length * 64 + highest):
            corners = part.cycle_start[cycles[group], None] + np.arange(length[group[0]])
            rows = np.searchsorted(self.rows, part.corner_first[corners])
            total += cycle_minima(part, corners, multiplier, rows, int(highest[group[0]]) + 1)
        return total


class Root:
    """The prices of a whole part.

    A part's own multipliers give each entry's `price`, each star's `minimum`, and the `bound`.
    """

    def __init__(self, part: Part) -> None:
        self.part = part
        whole = self.whole = PricedWindow(part, np.arange(part.n))
        self.price = whole.prices(part.multiplier[None])[0]
        self.price[whole.deletes] += DELETION // 2
        self.minimum = np.minimum.reduceat(whole.level_costs(self.price[None])[0], whole.level_start[:-1])
        self.bound = int(self.minimum.sum() + whole.factor_minima(part.multiplier[None])[0])
        row, entry, slope = whole.sloped
        self.slope_price = np.zeros_like(self.price)
        np.add.at(self.slope_price, entry, slope * part.multiplier[row])


def _groups(key: Ints) -> list[Ints]:
    """The places that share each value."""
    order = np.argsort(key, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if len(key) else []
