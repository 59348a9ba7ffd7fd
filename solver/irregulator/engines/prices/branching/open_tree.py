"""One search tree as a set of open subtrees, which any number of workers can finish.

Each choice for the window whose terms add up to less than `target` has a symmetric image in some open
subtree. A subtree that is lent out stays open until its result is back, and the result is its remainder. So
the least of the target and all open subtrees' bounds is a gain at any moment, whatever is lost on the way.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.branching.nodes import Nodes
from irregulator.engines.prices.frozen_prices import FrozenPrices, checked_window

# No two loans share a ticket, so a remainder fits no tree but its own.
_tickets = count()


class Leaf(NamedTuple):
    """A rounded choice: a level for each vertex of the window, and whether each of these edges is deleted."""

    level: Ints
    edges: Ints
    deleted: Flags


@dataclass(frozen=True, eq=False, repr=False)
class _Parcel:
    """Open nodes on their way. `size` is their number when they were sent, so none is lost unnoticed."""

    ticket: int
    target: float
    nodes: tuple[Nodes, ...]
    size: int

    def __post_init__(self) -> None:
        if len(self.bounds) != self.size:
            raise InternalError("an open subtree was lost")

    @property
    def bounds(self) -> Floats:
        return _bounds(self.nodes)


@dataclass(frozen=True, eq=False, repr=False)
class Loan(_Parcel):
    """Subtrees that a tree has lent out, to be searched on the prices that have this `serial` number."""

    serial: int
    vertices: Ints


@dataclass(frozen=True, eq=False, repr=False)
class Remainder(_Parcel):
    """What a search has left of a loan.

    It holds for `target`, which `leaf` has lowered if there is one. `record` is that of a batch tracer.
    """

    leaf: Leaf | None
    record: Any


class OpenTree:
    """One pass over a window's tree, from the root towards a target. With none, it has nothing to do.

    Targets and the nodes' bounds are gains. Whoever steers it chooses how many parts to lend and how to cut
    up what comes back, and never holds a node.
    """

    def __init__(self, frozen: FrozenPrices, vertices: Ints, target: float | None = None) -> None:
        if target is not None and not math.isfinite(target):
            raise InternalError("the target of a tree is no number")
        self._frozen = frozen
        self._vertices = checked_window(np.sort(vertices), frozen.graph.vertex_count)
        self._target = target or 0.0
        self._leaf: Leaf | None = None
        every_level = (2 << frozen.stars.top[self._vertices]) - 1
        self._waiting = [] if target is None else [Nodes.roots(every_level[None])]
        self._lent: dict[int, list[Nodes]] = {}

    @classmethod
    def from_state(cls, frozen: FrozenPrices, state: dict[str, Any]) -> OpenTree:
        """Take up a tree that was saved with these prices."""
        tree = cls(frozen, state["vertices"], state["target"])
        tree._waiting = [Nodes.decided(p["levels"], p["fate"], p["bound"], deep=True) for p in state["open"]]
        return tree

    def state(self) -> dict[str, Any]:
        """Return the target, and the decisions and bounds of the open nodes."""
        parts = [{"levels": p.levels, "fate": p.fate, "bound": p.bound} for p in self._open_parts()]
        return {"vertices": self._vertices, "target": self._target, "open": parts}

    @property
    def frozen(self) -> FrozenPrices:
        return self._frozen

    @property
    def vertices(self) -> Ints:
        return self._vertices

    @property
    def target(self) -> float:
        return self._target

    @property
    def leaf(self) -> Leaf | None:
        """The best node below the first target that could not be split, if there was one."""
        return self._leaf

    @property
    def is_finished(self) -> bool:
        return not self._waiting and not self._lent

    @property
    def waiting(self) -> int:
        """The number of parts that can be lent."""
        return len(self._waiting)

    @property
    def lent(self) -> int:
        """The number of results that are due."""
        return len(self._lent)

    @property
    def bounds(self) -> Floats:
        """The bounds of all open nodes, whether they wait or are lent."""
        return _bounds(self._open_parts())

    @property
    def gain(self) -> float:
        return float(self.bounds.min(initial=self._target))

    @property
    def bound(self) -> float:
        """The lower bound on the whole graph that this tree proves alone."""
        return self._frozen.bound + self.gain

    def size_of(self, place: int) -> int:
        """Return the number of nodes in one waiting part."""
        return len(self._waiting[place].bound)

    def lower_target(self, target: float) -> None:
        """Aim no higher than this. A target never rises, since nodes have been dropped for reaching it."""
        if target < self._target:
            self._target = target

    def lend(self, parts: int, *, light: bool = False) -> Loan:
        """Lend out the last so many waiting parts. A `light` loan goes without their multipliers."""
        ticket = next(_tickets)
        nodes = self._lent[ticket] = self._waiting[-parts:]
        del self._waiting[-parts:]
        sent = tuple(part.light() if light else part for part in nodes)
        return Loan(ticket, self._target, sent, len(_bounds(nodes)), self._frozen.serial, self._vertices)

    def settle(self, remainder: Remainder, most_nodes: int) -> None:
        """Put what is left of a loan in its place, in parts of at most so many nodes."""
        if remainder.ticket not in self._lent:
            raise InternalError("a tree got back subtrees that it had not lent")
        self._waiting += [small for part in remainder.nodes for small in part.cut(max(1, most_nodes))]
        if remainder.leaf is not None and (self._leaf is None or remainder.target <= self._target):
            self._leaf = remainder.leaf
        self.lower_target(remainder.target)
        del self._lent[remainder.ticket]

    def _open_parts(self) -> list[Nodes]:
        return [*self._waiting, *(part for parts in self._lent.values() for part in parts)]


def _bounds(parts: Sequence[Nodes]) -> Floats:
    return np.concatenate([np.zeros(0), *(part.bound for part in parts)])
