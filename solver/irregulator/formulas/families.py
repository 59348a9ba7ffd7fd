"""The members of a family, which is a name with n in it or a cell that the user gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx
import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph, Ints, IntTable
from irregulator.core.labels import LabelledGraph, labelled
from irregulator.generators.building import TooLarge, build, capped, estimate
from irregulator.generators.catalogue import FAMILIES
from irregulator.generators.combinations import FIXED, Spot
from irregulator.generators.names import named
from irregulator.generators.terms import FAR, MOST, NoSuchGraph, parse
from irregulator.generators.typesetting import typeset

if TYPE_CHECKING:
    from irregulator.generators.catalogue import AnyGraph

HUB = "hub"
# Twice the n gives about twice the edges in a family with a cell, and four times in any other.
_MOST_GROWTH = 3


class NoCell(InputError):
    """The family does not repeat a cell."""


class FamilyMember(NamedTuple):
    """A graph with its vertices in the order of their spots.

    For each it has the cell and the caller's label.
    """

    graph: Graph
    cell: Ints
    labels: list[Any]


def in_order(pairs: IntTable) -> IntTable:
    """The pairs with their smaller ends first, and sorted."""
    pairs = np.sort(pairs, axis=1)
    return pairs[np.lexsort(pairs.T[::-1])]


class Family(ABC):
    """A graph for each n from `least` on. No link is longer than about `scale` cells."""

    name: str
    latex: str
    least: int
    scale: int

    @abstractmethod
    def _built(self, n: int) -> tuple[LabelledGraph, Sequence[Spot]]:
        """A member, and the spot of each of its vertices in turn."""

    @abstractmethod
    def edge_count(self, n: int) -> float:
        """An estimate of a member's edges, for which nothing large is built."""

    def graph(self, n: int) -> AnyGraph:
        return self._built(n)[0].to_networkx()

    def member(self, n: int) -> FamilyMember:
        source, spots = self._built(n)
        order = sorted(range(len(spots)), key=spots.__getitem__)
        graph = Graph.of(len(order), in_order(np.argsort(order)[source.graph.edges]))
        return FamilyMember(
            graph, np.array([spots[v].cell for v in order]), [source.labels[v] for v in order]
        )


class NamedFamily(Family):
    """The family of a name with n in it."""

    def __init__(self, name: str) -> None:
        term = self._term = parse(name)
        self.name = str(term)
        self.latex = f"${typeset(term)}$"
        shown = repr(self.name[:60])
        if not term.has_n:
            raise InputError(f"{shown} is a single graph; write n for the number that grows, as in grid:4,n")
        growing = [inner for inner in term.walk() if any(number.slope for number in inner.numbers)]
        if not self._exists(FAR) and all(
            FAMILIES[inner.word].lengthwise for inner in growing if not inner.operands
        ):
            raise InputError(f"{shown} is no infinite family: it has no members with a large n")
        if not all(inner.operands or FAMILIES[inner.word].lengthwise for inner in growing):
            raise NoCell(f"{shown} has no cell: its members do not grow by repeating one piece")
        if not self.edge_count(2 * FAR) <= min(_MOST_GROWTH * self.edge_count(FAR), FAR * MOST):
            raise NoCell(f"{shown} has no cell: its number of edges grows faster than n")
        self.least = self.scale = bisect_left(range(FAR), True, 1, key=self._exists)

    def edge_count(self, n: int) -> float:
        return estimate(self._term, n).edges

    def _built(self, n: int) -> tuple[LabelledGraph, Sequence[Spot]]:
        estimate(self._term, n, capped(None))
        built = build(self._term, n, capped(None))
        return built.labelled, built.spots()

    def graph(self, n: int) -> AnyGraph:
        return named(str(self._term.at(n)))

    def _exists(self, n: int) -> bool:
        try:
            self._term.require_member(n)
        except NoSuchGraph:
            return False
        return True


class GivenFamily(Family):
    """The family of a cell that the user gives.

    G_n has the vertices (i, a) for each cell i and each a of the links, and HUB if any is joined to that.

    In a short ring, links that coincide are one edge, and one that comes back to its own vertex is none.
    """

    least = 1

    def __init__(self, links: Iterable[Sequence[Any]], ring: bool, hub: Iterable[Hashable]) -> None:
        if isinstance(links, str) or not isinstance(links, Iterable):
            raise InputError(f"a cell is a list of links (a, b, s), not {type(links).__name__}")
        if isinstance(hub, str) or not isinstance(hub, Iterable):
            raise InputError(f"hub is a list of the cell's vertices, not {type(hub).__name__}")
        self._links = [*map(_checked_link, links)]
        self._spokes = [*hub]
        self._is_ring = bool(ring)
        if not all(isinstance(a, Hashable) for a in self._spokes):
            raise InputError(f"hub is a list of the cell's vertices, and {hub!r} is not")
        vertices: dict[Any, None] = dict.fromkeys(
            [*(v for a, b, _ in self._links for v in (a, b)), *self._spokes]
        )
        if not vertices:
            raise InputError("a cell needs at least one link")
        self._vertices = sorted(vertices) if all(isinstance(v, Integral) for v in vertices) else [*vertices]
        self.scale = max((abs(s) for _, _, s in self._links), default=0)
        self.name = f"the {'ring' if ring else 'row'} of n cells{' with a hub' if self._spokes else ''}"
        self.latex = self.name.replace(" n ", " $n$ ")

    def edge_count(self, n: int) -> float:
        return n * (len(self._links) + len(self._spokes))

    def _built(self, n: int) -> tuple[LabelledGraph, Sequence[Spot]]:
        if self.edge_count(n) > MOST:
            raise TooLarge(f"the member with n = {n:,} is too large: the limit is {MOST:,} edges")
        spots: dict[Any, Spot] = {HUB: Spot(FIXED, ())} if self._spokes else {}
        spots |= {(i, a): Spot(i, (place,)) for i in range(n) for place, a in enumerate(self._vertices)}
        G: AnyGraph = nx.empty_graph(spots)
        for i in range(n):
            G.add_edges_from((HUB, (i, a)) for a in self._spokes)
            for a, b, s in self._links:
                j = (i + s) % n if self._is_ring else i + s
                if 0 <= j < n and (i, a) != (j, b):
                    G.add_edge((i, a), (j, b))
        return labelled(G), [*spots.values()]


def _checked_link(link: Any) -> tuple[Any, Any, int]:
    parts = [] if isinstance(link, str) or not isinstance(link, Iterable) else [*link]
    if len(parts) != 3 or not all(isinstance(part, Hashable) for part in parts):
        raise InputError(f"a link is two vertices and a number of cells, and {link!r} is not")
    a, b, s = parts
    if isinstance(s, bool) or not isinstance(s, Integral):
        raise InputError(f"the link {link!r} must end in a whole number of cells")
    if a == b and s == 0:
        raise InputError(f"the link {link!r} is a loop")
    return a, b, int(s)


def family_of(
    name: str | None, cell: Iterable[Sequence[Any]] | None, ring: bool, hub: Iterable[Any]
) -> Family:
    """The family that these arguments of `formula` stand for."""
    if cell is not None and name is None:
        return GivenFamily(cell, ring, hub)
    if cell is not None or name is None:
        raise InputError("give either the name of a family or a cell")
    if ring or hub:
        raise InputError(
            "a ring and a hub go with a cell; a name says them itself, as prism:n and wheel:n do"
        )
    return NamedFamily(name)
