"""The stars of the relaxation, the flat vector of their entries, and their exact minima.

Left alone, a vertex picks a *level* (how many edges it loses) and which edges those are. Its top level
stands for that loss or more and conflicts with nobody, which only relaxes the problem and keeps hubs
small. An *entry* is a statement about that choice. A vertex of degree D owns D + 1 for each level:

    level l, column 0        it is at level l
    level 0, column 1 + i    it deletes its i-th edge, at any level
    level l, column 1 + i    it is at level l > 0 and deletes its i-th edge

A star of low degree on a priced cycle has one more for each *pair* of edges: it deletes exactly those two.

Prices and marginals are vectors over the entries. A choice costs the prices of the entries that it makes
true.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Floats, Graph, Ints
from irregulator.engines.crew.slices import ALL, fences
from irregulator.engines.prices.ragged import offsets

INFINITE = 1e30
# A set of levels must fit in one word, and a star's states in the tables of a decision diagram.
HIGHEST_TOP = 43
# Below this range the single edges say all about the pairs. Above it pairs are many, and add little.
PAIRED_DEGREES = range(4, 7)


class Solution(NamedTuple):
    """A set of edges, and how many of them each vertex loses."""

    deleted: Flags
    loss: Ints

    @classmethod
    def of(cls, graph: Graph, deleted: Ints | Flags) -> "Solution":
        flags = np.zeros(graph.edge_count, np.bool_)
        flags[deleted] = True
        return cls(flags, np.bincount(graph.edges[flags].ravel(), minlength=graph.vertex_count))


class Stars(NamedTuple):
    """Adjacency lists, with `mate` for the same edge's slot at its other end, and each vertex's entries.

    They begin at `base`, and its pairs at `pairs`, which is 0 if it has none.
    """

    start: Ints
    neighbour: Ints
    edge: Ints
    mate: Ints
    degree: Ints
    top: Ints
    base: Ints
    pairs: Ints

    @classmethod
    def of(cls, graph: Graph, top: Ints) -> "Stars":
        start, neighbour, edge = graph.adjacency
        slots = np.arange(len(edge))
        mate = np.bincount(edge, slots).astype(np.int64)[edge] - slots
        return cls(start, neighbour, edge, mate, graph.degree, top, top, top).laid_out(top, top[:0])

    def laid_out(self, top: Ints, paired: Ints) -> "Stars":
        """Lay the stars out for these tops, with pairs at the vertices `paired` that can have them."""
        degree = self.degree
        top = np.minimum(np.clip(top, 1, HIGHEST_TOP), degree)
        has_pairs = np.zeros(len(top), np.bool_)
        has_pairs[paired] = True
        has_pairs &= (top > 2) & (degree >= PAIRED_DEGREES.start) & (degree < PAIRED_DEGREES.stop)
        singles = (top + 1) * (degree + 1)
        base = offsets(singles + has_pairs * (degree * (degree - 1) // 2))
        # Steering works out new tops from these, and must not change them in place.
        top.flags.writeable = False
        return self._replace(top=top, base=base, pairs=(base[:-1] + singles) * has_pairs)

    def within(self, part: slice) -> "Stars":
        """Some of the stars, with their entries where they are. Their neighbours keep the old numbers."""
        if part is ALL:
            return self
        by_vertex = self.degree[part], self.top[part], self.base[fences(part)], self.pairs[part]
        return Stars(self.start[fences(part)], *self[1:4], *by_vertex)

    def level_entry(self, vertex: Ints, level: Ints | int) -> Ints:
        """The entries that say that these vertices are at these levels."""
        return self.base[vertex] + level * (self.degree[vertex] + 1)

    def owners(self) -> Ints:
        """The vertex of each adjacency slot."""
        return self.neighbour[self.mate]

    def deletion_entries(self) -> Ints:
        """For each adjacency slot, the entry that says that its edge is deleted."""
        return (self.base[:-1] + 1 - self.start[:-1])[self.owners()] + np.arange(len(self.edge))

    def true_entries(self, solution: Solution) -> Flags:
        """Which entries a solution makes true."""
        level = self.level_entry(np.arange(len(self.top)), np.minimum(solution.loss, self.top))
        slots = np.flatnonzero(solution.deleted[self.edge])
        owner = self.neighbour[self.mate[slots]]
        column = 1 + slots - self.start[owner]
        truth = np.zeros(self.base[-1], np.bool_)
        truth[level] = truth[self.base[owner] + column] = truth[level[owner] + column] = True
        paired = np.flatnonzero((self.pairs[owner] > 0) & (solution.loss[owner] == 2))
        low, high = column[paired[::2]] - 1, column[paired[1::2]] - 1
        truth[self.pairs[owner[paired[::2]]] + high * (high - 1) // 2 + low] = True
        return truth


@inlined
def pair_index(i: int, j: int) -> int:
    """The place of the i-th and j-th edge among a star's pairs."""
    return max(i, j) * (max(i, j) - 1) // 2 + min(i, j)


@inlined
def keep_smallest(smallest: Floats, count: int, value: float) -> None:
    """Insert `value` if it belongs among the `count` >= 1 smallest, which are kept in order."""
    k = count - 1
    if value < smallest[k]:
        while k > 0 and smallest[k - 1] > value:
            smallest[k] = smallest[k - 1]
            k -= 1
        smallest[k] = value


@inlined
def _level_cost(price: Floats, degree: int, level: int, top: int, smallest: Floats) -> float:
    """The least cost of a star at a level above 0: its cheapest edges, and at the top all that pay."""
    row = price[level * (degree + 1) :]
    cost = row[0]
    for k in range(level):
        smallest[k] = INFINITE
    for i in range(1, degree + 1):
        value = price[i] + row[i]
        if level == top and value < 0:
            cost += value
            value = 0.0
        keep_smallest(smallest, level, value)
    for k in range(level):
        cost += smallest[k]
    return float(cost)


@inlined
def _pair_cost(price: Floats, degree: int, pair_price: Floats) -> float:
    """The least cost at level 2 of a star that has pairs."""
    row = price[2 * (degree + 1) :]
    least = INFINITE
    for j in range(degree):
        for i in range(j):
            least = min(
                least, price[1 + i] + row[1 + i] + price[1 + j] + row[1 + j] + pair_price[pair_index(i, j)]
            )
    return float(row[0] + least)


@compiled
def star_minima(stars: Stars, price: Floats, minimum: Floats, smallest: Floats) -> None:
    """Write each star's least cost to `minimum`. `smallest` is work space, one number for each level."""
    for v in range(len(stars.degree)):
        own = price[stars.base[v] : stars.base[v + 1]]
        minimum[v] = own[0]
        for level in range(1, stars.top[v] + 1):
            if level == 2 and stars.pairs[v]:
                cost = _pair_cost(own, stars.degree[v], price[stars.pairs[v] :])
            else:
                cost = _level_cost(own, stars.degree[v], level, stars.top[v], smallest)
            minimum[v] = min(minimum[v], cost)
