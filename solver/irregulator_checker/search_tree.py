"""Branching: a window's gain is the least bound of all the cases that a search tree sets aside.

A node is a row of numbers. It has a *domain* for each vertex and then for each edge inside: a bit for each
level, or for KEPT and DELETED. Then it says which vertices are *fixed*, and whether any edge is, and last
comes the bound of its parent. A tree is cut into *pieces*, which can be checked apart. Within a piece the
nodes are listed breadth first, in batches.
"""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from irregulator_checker.limits import BUDGET, MEGABYTE, SHARE, Budget, OverShare, hold, require, room
from irregulator_checker.part import DELETION, HIGHEST_TOP, INFINITE, Part
from irregulator_checker.prices import PricedWindow, Root
from irregulator_checker.reading import Ints, Reader, ZlibBlock, spread

KEPT, DELETED = 1, 2
SET_ASIDE, LEFT_OPEN = -1, -2
_PENALTY = 16 * DELETION
_MOST_EDGES = 2**16
_FULL = (2 << HIGHEST_TOP) - 1
_LARGEST = 2**31


class CheckedPiece(NamedTuple):
    """The open nodes that it takes up and how it states them, the least value set aside, and what is left."""

    numbers: Ints
    first: Ints
    value: int
    left: list[Ints]


class SearchTree:
    """Checks the search tree of one window, whose `vertices` must rise."""

    def __init__(self, root: Root, vertices: Ints) -> None:
        part = self._part = root.part
        window = self._window = PricedWindow(part, vertices)
        require(len(window.edges) <= _MOST_EDGES, f"a tree on more than {_MOST_EDGES} edges")
        own = part.multiplier[None, window.rows]
        owner, place = spread(part.entries[vertices])
        self._crossing = root.price[root.whole.base[vertices[owner]] + place] - window.prices(own)
        self._counted = int(root.minimum[vertices].sum() + window.factor_minima(own)[0])
        twin = part.twin[vertices]
        self._top = part.top[vertices]
        order = np.argsort(twin, kind="stable")
        self._twins = np.column_stack((order[:-1], order[1:]))[np.diff(twin[order]) == 0].tolist()
        self._full = np.concatenate(((2 << self._top) - 1, np.full(len(window.edges), KEPT | DELETED)))
        self._n = len(vertices)
        self._variables = len(self._full)
        self._used = np.arange(len(window.rows))

    def gain(self, reader: Reader) -> int:
        """Check all pieces, and return what the tree adds to the root's bound."""
        first = self._nodes(self._full[None])
        if reader.version == 1:
            grid = int(reader.ints("grid", 1, 2**18, 1)[0])
            return self._search(first, reader, grid)[0] - self._counted
        self._used = reader.ints("used rows", 0, len(self._used) - 1)
        require((np.diff(self._used) > 0).all(), "used rows: they do not rise")
        waiting = {0: first[0]}
        numbers = count(1)
        value = INFINITE
        for piece in self._pieces(reader, int(reader.ints("number of pieces", 1, _LARGEST, 1)[0])):
            for number, stated in zip(piece.numbers.tolist(), piece.first, strict=True):
                require(number in waiting, f"a piece takes up node {number}, which is not open")
                require(not (waiting.pop(number) & ~stated)[:-1].any(), f"a piece misstates node {number}")
            hold((len(waiting) + len(piece.left)) * (first.size + 30))
            waiting.update(zip((next(numbers) for _ in piece.left), piece.left, strict=True))
            value = min(value, piece.value)
        require(not waiting, "a node is left open")
        return value - self._counted

    def _nodes(self, domains: Ints) -> Ints:
        """The first nodes of a piece. Whatever has one value counts as fixed."""
        is_single = domains & domains - 1 == 0
        n = self._n
        inherited = np.full(len(domains), self._counted)
        return np.column_stack((domains, is_single[:, :n], is_single[:, n:].any(axis=1), inherited))

    def _pieces(self, reader: Reader, total: int) -> Iterator[CheckedPiece]:
        """The pieces in order. Each has an eighth of the limit's own megabytes, or else is checked alone."""
        budget = BUDGET.get()
        share = budget.limits.megabytes * MEGABYTE // 8
        threads = min(budget.limits.workers, total, budget.memory // (4 * share))
        with ThreadPoolExecutor(threads) as pool:
            for done in range(0, total, 8 * threads):
                reader.tick()
                blocks = [reader.whole_block() for _ in range(min(8 * threads, total - done))]
                pieces = list(pool.map(partial(self._shared_piece, budget, share), blocks))
                yield from (piece or self._piece(block) for piece, block in zip(pieces, blocks, strict=True))

    def _shared_piece(self, budget: Budget, share: int, block: ZlibBlock) -> CheckedPiece | None:
        BUDGET.set(budget)
        SHARE.set(share)
        try:
            return self._piece(block)
        except OverShare:
            block.rewind()
            return None

    def _piece(self, block: ZlibBlock) -> CheckedPiece:
        numbers = block.ints("open nodes", 0, 2**62)
        room(8 * len(numbers) * self._variables)
        domains = block.ints("domains", 0, _FULL, len(numbers) * len(self._full)).reshape(-1, len(self._full))
        require(not (domains & ~self._full).any(), "domains: a value that does not exist")
        value, left = self._search(self._nodes(domains), block, 0)
        require(block.is_over(), "data follows a piece")
        return CheckedPiece(numbers, self._nodes(domains), value, left)

    def _search(self, first: Ints, source: Reader | ZlibBlock, grid: int) -> tuple[int, list[Ints]]:
        """The least value that is set aside, and the nodes left open. Only format 1 has a `grid`."""
        queue = deque(first)
        left: list[Ints] = []
        value = INFINITE
        n = self._n
        variables = self._variables
        while queue:
            split = source.ints("splits", SET_ASIDE if grid else LEFT_OPEN, variables - 1)
            require(0 < len(split) <= len(queue), "splits: not as many as there are open nodes")
            hold((2 * len(queue) + len(left) + 4 * len(split)) * (first.shape[1] + 15))
            room(len(split) * (4 * first.shape[1] + 500))
            mask = source.ints("masks", 0, _FULL, len(split))
            nodes = np.array([queue.popleft() for _ in split])
            _order_twins(nodes[:, :n], self._top, self._twins)
            nodes[(nodes[:, :variables] == 0).any(axis=1), -1] = INFINITE
            value = min(value, self._price(nodes, source, grid))
            if isinstance(source, Reader):
                source.tick()
            elif (counts := source.ints("counts of automorphisms", 0, _LARGEST, len(split))).any():
                require(n == self._part.n, "automorphisms: the window is not the whole part")
                image = self._part.automorphisms(source.ints("automorphisms", 0, n - 1, n * counts.sum()))
                _share_domains(self._part, nodes[:, :n], nodes[:, variables:-1], spread(counts)[0], image)
            value = int(nodes[split == SET_ASIDE, -1].min(initial=value))
            left += list(nodes[split == LEFT_OPEN])
            children = nodes[split >= 0].repeat(2, axis=0)
            mask = mask[split >= 0]
            split = split[split >= 0]
            second = 2 * np.arange(len(split)) + 1
            children[second - 1, split] &= ~mask
            children[second, split] &= mask
            children[second, variables + np.minimum(split, n)] = 1
            queue.extend(children)
        return value, left

    def _price(self, nodes: Ints, source: Reader | ZlibBlock, grid: int) -> int:
        """Bound the nodes that bring multipliers, and drop their levels. Returns the least value dropped."""
        window = self._window
        n = self._n
        grids = np.full(len(nodes), grid) if grid else source.ints("grids", 0, 2**18, len(nodes))
        priced = np.flatnonzero(grids)
        room(len(priced) * 3 * (window.size + len(window.rows)))
        dropped = source.ints("dropped levels", 0, _FULL, len(priced) * n).reshape(-1, n)
        steps = source.ints("multipliers", -_LARGEST, _LARGEST, len(priced) * len(self._used))
        if not len(priced):
            return INFINITE
        multiplier = np.zeros((len(priced), len(window.rows)), np.int64)
        by_node = steps.reshape(len(priced), -1) if grid else steps.reshape(-1, len(priced)).T
        multiplier[:, self._used] = by_node * grids[priced, None]
        require(np.abs(multiplier).max(initial=0) <= _LARGEST, "multipliers: one is too large")
        levels = nodes[priced, :n]
        fate = nodes[priced, n : self._variables]
        inherited = nodes[priced, -1]
        is_empty = inherited == INFINITE

        price = self._crossing + window.prices(multiplier)
        if (fate != KEPT | DELETED).any():
            price[:, window.deletes] += _PENALTY * ((fate == KEPT) * 1 - (fate == DELETED))[..., None]
        cost = np.where(levels[:, window.owner] >> window.level & 1, window.level_costs(price), INFINITE)
        least = np.minimum.reduceat(cost, window.level_start[:-1], axis=1)
        least[is_empty] = 0
        own = least.sum(axis=1) + window.factor_minima(multiplier)
        own += 2 * _PENALTY * (fate == DELETED).sum(axis=1)

        bound = nodes[priced, -1] = np.maximum(inherited, own)
        nodes[priced, :n] &= ~dropped
        at_level = np.maximum(own[:, None] + cost - least[:, window.owner], bound[:, None])
        is_dropped = (dropped & levels)[:, window.owner] >> window.level & 1 > 0
        return int(at_level[is_dropped].min(initial=INFINITE))


def _order_twins(levels: Ints, top: Ints, twins: list[list[int]]) -> None:
    """Remove the levels at which u would lose more than v. A top stands for all greater losses."""
    for u, v in twins + twins[::-1]:
        room(20 * len(levels))
        levels[:, v] &= -(levels[:, u] & -levels[:, u]) | 1 << top[v]
        up_to_highest = levels[:, v].copy()
        for shift in (1, 2, 4, 8, 16, 32):
            up_to_highest |= up_to_highest >> shift
        levels[:, u] &= np.where(levels[:, v] >> top[v], -1, up_to_highest)


def _share_domains(part: Part, levels: Ints, fixed: Ints, node: Ints, image: Ints) -> None:
    """At `node[i]`, the image of each vertex under `image[i]` keeps only the levels that the vertex has."""
    require((part.top[image] == part.top).all(), "automorphisms: one changes a top")
    keeps_order = part.follower[image] == image[:, part.follower]
    require(keeps_order.all(), "automorphisms: one changes the order of twins")
    moved = (levels[node[:, None], image] & ~levels[node] != 0) & (fixed[node, :-1] > 0)
    is_allowed = (~moved.any(axis=1) & (fixed[node, -1] == 0)) | (levels[node] == 0).any(axis=1)
    require(is_allowed.all(), "automorphisms: one moves a decision")
    while (levels[node[:, None], image] & ~(own := levels[node])).any():
        room(20 * image.size)
        np.bitwise_and.at(levels, (node[:, None], image), own)
