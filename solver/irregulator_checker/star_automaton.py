"""A star in a sweep: an automaton that reads its edges in turn, and pays the rise in its cheapest completion.

Its states are a level with the deletions still owed, and the *blank* state, which pays nothing. An *explicit*
star owes a set of edges, and any other a number. States with the same future get one number, which saves work
and changes no value. The blank state's is 0.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import accumulate, combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from irregulator_checker.limits import hold, spend
from irregulator_checker.part import INFINITE, MOST_EXPLICIT_EDGES, ONE
from irregulator_checker.prices import Root
from irregulator_checker.reading import Ints

Payments: TypeAlias = list[list[tuple[int, ...]]]
"""What an edge pays: by kept or deleted, the level of one end, and that of the other. The last is blank."""
Choices: TypeAlias = Iterator[tuple[int, int, int]]
BLANK, KEEP, DELETE = -1, 0, 1
_NEVER = INFINITE, 0, ()


class EdgeEnd(NamedTuple):
    """An edge as one end sees it. `asked` has the levels that a class asks for just before it is read."""

    column: int
    payments: Payments
    asked: set[int]


def edge_payments(root: Root, edge: int) -> tuple[Payments, Payments]:
    """The terms of its inequalities and of the slopes on it, as its first and as its second end sees them."""
    part = root.part
    u, v = part.ends[edge].tolist()
    spend(40_000 + 400 * int((part.top[u] + 2) * (part.top[v] + 2)))
    rows = (ONE * part.multiplier[part.edge_first[edge] + 1 : part.edge_first[edge + 1]]).tolist()
    highest = int(min(part.degree[u], part.degree[v]))
    total = sum(rows)
    ends = []
    row_of = {highest - i: row for i, row in enumerate(rows)}
    for w, column in zip((u, v), part.column[edge].tolist(), strict=True):
        degree = int(part.degree[w])
        top = int(part.top[w])
        final = [*range(degree, degree - top, -1), -1 - w]
        slopes = root.slope_price[root.whole.base[w] + 1 + column :: degree + 1][: top + 1].tolist()
        ends.append([(d, row_of.get(d, 0), slope) for d, slope in zip(final, slopes, strict=True)])
    table = np.zeros((2, len(ends[0]) + 1, len(ends[1]) + 1), np.int64)
    table[0, :-1, :-1] = [
        [INFINITE if d == e else total - a - b for e, b, _ in ends[1]] for d, a, _ in ends[0]
    ]
    table[1, :-1, :-1] = [[0 if d == e else a + b for e, _, b in ends[1]] for d, _, a in ends[0]]
    if part.twin[u] == part.twin[v]:
        ordered = table if u < v else table.swapaxes(1, 2)
        for level in range(ordered.shape[1] - 1):
            ordered[:, level, : min(level, ordered.shape[2] - 2)] = INFINITE
    first, second = ([list(map(tuple, fate)) for fate in t.tolist()] for t in (table, table.swapaxes(1, 2)))
    return first, second


def automaton(root: Root, v: int, readings: list[EdgeEnd], is_explicit: bool) -> tuple[Ints, list[Ints]]:
    """The ways to open v, and a table for each reading, the last one first.

    The rows of the former are a level, the edges inside that an explicit star deletes, a state and the cost.
    Those of a table are, by state: the same first two, the costs of KEEP and DELETE, and the next states.
    """
    degree = int(root.part.degree[v])
    top = int(root.part.top[v])
    spend(30_000 + 150 * (top + 1) * degree + is_explicit * 2000 * 2 ** min(degree, MOST_EXPLICIT_EDGES))
    held = 5 * (top + 1) * degree
    price = root.price[root.whole.base[v] :][: (top + 1) * (degree + 1)].reshape(top + 1, degree + 1)
    edge_price = (price[:, 1:] + price[0, 1:]).tolist()
    # For each level and what is owed, if it can be completed: the completion, and the state's number.
    after = {(level, 0): (0, 0) for level in range(top + 1)}
    tables = []
    for column, payments, asked in reversed(readings):
        spend(15_000 + 4000 * len(after))
        hold(held := held + 6 * len(after) + 20)
        # By state and fate: the cost of the cheapest completion that begins so, and the next state.
        moves: dict[tuple[int, int], dict[int, tuple[int, int]]] = defaultdict(dict)
        for (level, owed), (rest, state) in after.items():
            moves[level, owed][KEEP] = rest, state
            if is_explicit:
                if owed.bit_count() < level or level == top:
                    moves[level, owed | 1 << column][DELETE] = 0, state
                continue
            if owed < level:
                moves[level, owed + 1][DELETE] = rest + edge_price[level][column], state
            if (level, owed) == (top, 0):
                moves[level, owed][DELETE] = rest + edge_price[level][column], state
        blank = (0, 0, payments[KEEP][BLANK]), (0, 0, payments[DELETE][BLANK]), BLANK if asked else None
        numbers: dict[Hashable, int] = {blank: 0}
        after = {}
        table = [(BLANK, 0, 0, 0, 0, 0)]
        for (level, owed), move in moves.items():
            best = min(move.values())[0]
            keep, delete = (
                (move[fate][0] - best, move[fate][1], payments[fate][level]) if fate in move else _NEVER
                for fate in (KEEP, DELETE)
            )
            future = keep, delete, level if level in asked or (is_explicit and KEEP in move) else None
            after[level, owed] = best, numbers.setdefault(future, len(numbers))
            if len(numbers) > len(table):
                table.append((level, owed * is_explicit, keep[0], delete[0], keep[1], delete[1]))
        tables.append(np.array(table).T)
    inside = {reading.column for reading in readings}
    openings: dict[tuple[int, int, int], int] = defaultdict(lambda: INFINITE)
    whole = _whole_choices(root, v, edge_price, inside)
    outer = _outer_choices(edge_price, inside)
    for level, owed, cost in whole if is_explicit else outer:
        if (level, owed) in after:
            rest, state = after[level, owed]
            key = level, owed * is_explicit, state
            openings[key] = min(openings[key], int(price[level, 0] - root.minimum[v]) + cost + rest)
    return np.array([(*key, cost) for key, cost in openings.items()]).T, tables


def _outer_choices(edge_price: list[list[int]], inside: set[int]) -> Choices:
    """Each level and number owed, with the least cost of the deletions that leave the window."""
    for level, prices in enumerate(edge_price):
        cheapest = [0, *accumulate(sorted(price for i, price in enumerate(prices) if i not in inside))]
        for count in range(min(level + 1, len(cheapest))):
            is_top = level + 1 == len(edge_price)
            yield level, level - count, min(cheapest[count:]) if is_top else cheapest[count]


def _whole_choices(root: Root, v: int, edge_price: list[list[int]], inside: set[int]) -> Choices:
    """Each set of edges as its level, a bit for each of them that is inside, and their cost."""
    degree = len(edge_price[0])
    top = len(edge_price) - 1
    pair_price = root.price[root.whole.base[v] + (top + 1) * (degree + 1) :]
    for count in range(degree + 1):
        for gone in combinations(range(degree), count):
            cost = sum(edge_price[min(count, top)][i] for i in gone)
            if count == 2 and root.part.paired[v]:
                cost += int(pair_price[gone[0] * degree + gone[1]])
            yield min(count, top), sum(1 << i for i in gone if i in inside), cost
