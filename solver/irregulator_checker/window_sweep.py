"""A replayed dynamic programme: a window's gain is the cheapest way to open its vertices and read its edges.

A column of `keys` holds the states of all open stars, in fields of a few bits. After each step, the columns
whose cost has reached the step's limit give way to one in which every star is blank and that costs the limit.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache

import numpy as np

from irregulator_checker.limits import hold, require, room, spend
from irregulator_checker.opening import CliqueShares, CycleRises
from irregulator_checker.part import MOST_EXPLICIT_EDGES
from irregulator_checker.prices import Root
from irregulator_checker.reading import Ints
from irregulator_checker.star_automaton import BLANK, EdgeEnd, Payments, automaton, edge_payments

HIGHEST_LIMIT = 2**58
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


class Sweep:
    """The sweep of one window.

    `steps` lists pairs (vertex, -1) that open a vertex, and pairs (vertex, edge) that read an edge.
    """

    def __init__(self, root: Root, is_clique: list[bool], order: list[int]) -> None:
        part = root.part
        spend(part.scan + 300_000)
        room(40 * int(part.degree[order].sum()))
        self._root = root
        place = {v: i for i, v in enumerate(order)}
        self.steps: list[tuple[int, int]] = []
        self._edges: dict[int, list[int]] = defaultdict(list)
        for v in order:
            self.steps.append((v, -1))
            for u, edge in zip(part.neighbours(v), part.edges_at(v), strict=True):
                if place.get(u, len(order)) < place[v]:
                    self.steps.append((v, edge))
                    self._edges[u].append(edge)
                    self._edges[v].append(edge)
        self._cliques = CliqueShares(part, is_clique, place)
        self._cycles = CycleRises(part, place)
        self._explicit = {v for v in order if part.paired[v] or v in self._cycles.at}
        require((part.degree[[*self._explicit]] <= MOST_EXPLICIT_EDGES).all(), "paired: too high a degree")

    def gain(self, limits: Ints, revise: Callable[[int, Ints], object]) -> int:
        """Replay the sweep within these limits, and return its least cost.

        `revise` sees each step's costs. Whoever writes a certificate may then lower that step's limit.
        """
        self._keys = np.zeros((1, 1), np.int64)
        self._cost = np.zeros(1, np.int64)
        self._taken = [0]
        self._field: dict[int, tuple[int, int, int]] = {}
        self._tables: dict[int, list[Ints]] = {}
        self._payments: dict[int, tuple[Payments, Payments]] = {}
        self._held = 0
        for step, (v, edge) in enumerate(self.steps):
            keys, cost = self._open(v, limits[step]) if edge < 0 else self._read(edge, limits[step])
            revise(step, cost)
            if (cost >= limits[step]).any():
                keys = keys.compress(cost < limits[step], axis=1)
                cost = cost[cost < limits[step]]
            self._keys = np.concatenate((keys, np.zeros((len(keys), 1), np.int64)), axis=1)
            self._cost = np.concatenate((cost, limits[step : step + 1]))
        return int(self._cost.min())

    def _hold(self, count: int) -> None:
        """Declare a change in the numbers that are held.

        The tables of the open stars and of their unread edges outlast a step.
        """
        self._held += count
        hold(self._held)

    def _size_of_payments(self, edge: int) -> int:
        return 100 + 20 * int((self._root.part.top[self._root.part.ends[edge]] + 2).prod())

    def _state(self, v: int) -> Ints:
        word, shift, mask = self._field[v]
        state: Ints = self._keys[word] >> shift & mask
        return state

    def _choice(self, v: int) -> Ints:
        """In each column, v's level and the unread edges that it has chosen to delete."""
        return self._tables[v][-1][:2].take(self._state(v), axis=1)

    def _open(self, v: int, limit: int) -> tuple[Ints, Ints]:
        part = self._root.part
        readings = []
        choice_of = cache(self._choice)
        decided, gone = np.zeros((2, len(self._cost)), np.int64)
        for edge in self._edges[v]:
            if edge not in self._payments:
                self._hold(self._size_of_payments(edge))
                self._payments[edge] = edge_payments(self._root, edge)
            side = int(part.ends[edge, 1] == v)
            u = int(part.ends[edge, 1 - side])
            column = int(part.column[edge, side])
            asked = self._cliques.asks.get((u, v), set())
            readings.append(EdgeEnd(column, self._payments[edge][side], asked))
            if u in self._field and {u, v} <= self._explicit:
                decided |= (choice_of(u)[0] != BLANK) << column
                gone |= (choice_of(u)[1] >> part.column[edge, 1 - side] & 1) << column
        (level, deleted, state, opening), tables = automaton(self._root, v, readings, v in self._explicit)
        self._hold(sum(table.size + 20 for table in tables))
        room((2 * len(level) + 2 * len(readings) + len(self._keys)) * len(self._cost))
        cost = self._cliques.cost_by_level(v, self._cost, lambda u: choice_of(u)[0])[level] + opening[:, None]
        is_open = cost < limit
        if decided.any():
            is_open &= deleted[:, None].astype(np.uint8) & decided.astype(np.uint8) == gone.astype(np.uint8)
        room(cost.size + (8 + 2 * len(self._keys)) * int(np.count_nonzero(is_open)))
        option, source = np.nonzero(is_open)
        cost = cost[option, source]
        for rise, case in self._cycles.rises(v, level, deleted, choice_of):
            room(8 * len(cost))
            cost += rise.take(option if case is None else case.take(source) * len(level) + option)
            option, source, cost = (array[cost < limit] for array in (option, source, cost))
        word, shift, _ = self._field[v] = self._free_field(max((t.shape[1] for t in tables), default=1))
        keys = self._keys.take(source, axis=1)
        self._tables[v] = tables
        keys[word] |= state[option] << shift
        return keys, cost

    def _free_field(self, states: int) -> tuple[int, int, int]:
        mask = (1 << (states - 1).bit_length()) - 1
        spend(5000 * len(self._taken))
        for word, taken in enumerate(self._taken):
            for shift in range(63 - mask.bit_length()):
                if not taken >> shift & mask:
                    self._taken[word] |= mask << shift
                    return word, shift, mask
        self._taken.append(mask)
        self._keys = np.concatenate((self._keys, np.zeros_like(self._keys[:1])))
        return len(self._taken) - 1, 0, mask

    def _read(self, edge: int, limit: int) -> tuple[Ints, Ints]:
        u, v = self._root.part.ends[edge].tolist()
        first, second = self._tables[u].pop(), self._tables[v].pop()
        room(8 * first.shape[1] * second.shape[1])
        payments = np.array(self._payments.pop(edge)[0])[:, first[0, :, None], second[0]]
        payments += first[2:4, :, None] + second[2:4, None]
        states = self._state(u), self._state(v)
        self._hold(-self._size_of_payments(edge) - first.size - second.size - 40)
        room((8 + len(self._keys)) * len(self._cost))
        cost = payments.reshape(2, -1).take(states[0] * second.shape[1] + states[1], axis=1) + self._cost
        chosen = np.flatnonzero(cost < limit)
        room(3 * len(self._cost) + (10 + 3 * len(self._keys)) * len(chosen))
        spend(20 * len(chosen))
        fate = chosen >= len(self._cost)
        column = chosen - fate * len(self._cost)
        keys = self._keys.take(column, axis=1)
        for w, table, state in zip((u, v), (first, second), states, strict=True):
            word, shift, mask = self._field[w]
            change = (table[4:] ^ np.arange(table.shape[1])) << shift
            keys[word] ^= change.take(fate * table.shape[1] + state.take(column))
            if not self._tables[w]:
                self._taken[word] ^= mask << shift
        return _merged(keys, cost.take(chosen))


def _merged(keys: Ints, cost: Ints) -> tuple[Ints, Ints]:
    """Equal columns as one, at their least cost. Arithmetic modulo 2^64 only brings them side by side."""
    if len(cost) < 2:
        return keys, cost
    mixed = np.zeros(len(cost), np.uint64)
    bits = np.uint64(len(cost).bit_length())
    for word in keys.view(np.uint64):
        mixed = (mixed ^ mixed >> np.uint64(29) ^ word ^ word >> np.uint64(31)) * _GOLDEN
    ranked = np.sort(mixed >> bits << bits | np.arange(len(cost), dtype=np.uint64))
    order = (ranked ^ ranked >> bits << bits).view(np.int64)
    keys = keys.take(order, axis=1)
    is_new = np.concatenate(([True], (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
    cost = cost.take(order)
    least = cost[is_new]
    np.minimum.at(least, np.cumsum(is_new) - 1, cost)
    return keys.compress(is_new, axis=1), least
