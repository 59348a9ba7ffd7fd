"""From a name to its graph, with the spot of each vertex if the name is a family's."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph, IntTable
from irregulator.core.labels import LabelledGraph
from irregulator.formats import Limits, graph6
from irregulator.generators.catalogue import FAMILIES, SINGLES, SYNONYMS
from irregulator.generators.combinations import COMBINATIONS, FIXED, Counts, Spot
from irregulator.generators.terms import MOST, Term, parse

# Far past any limit, and small enough for products of a few to stay finite.
_COUNTLESS = 1e30


class TooLarge(InputError):
    """A name's graph is past the limits."""


class Built(NamedTuple):
    """A name's graph. The others give a vertex's spot, and its place in a textbook."""

    graph: Graph
    spots: Callable[[], list[Spot]]
    place: Callable[[int], complex] | None = None

    @property
    def labelled(self) -> LabelledGraph:
        return LabelledGraph(self.graph, range(self.graph.vertex_count))


def capped(limits: Limits | None) -> Limits:
    given = limits or Limits()
    return Limits(vertices=min(given.vertices, MOST), edges=min(given.edges, MOST))


def estimate(term: Term, n: int, limits: Limits | None = None) -> Counts:
    """The counts of a member that exists, without building it. Raises `TooLarge` past any given limits."""
    if term.operands:
        operands = [estimate(operand, n, limits) for operand in term.operands]
        counts = COMBINATIONS[term.word].counts(*operands, *term.values(n))
    elif term.numbers:
        counts = FAMILIES[term.word].counts(*term.values(n))
    else:
        return Counts.of(build(term, n, limits or capped(None)).graph)
    if limits:
        _require_within(term.at(n), counts, limits)
    return Counts.if_regular(*(min(count, _COUNTLESS) for count in counts))


def build(term: Term, n: int, limits: Limits) -> Built:
    """The member with this n, which must exist."""
    if term.operands:
        return _combined(term, n, limits)
    if term.word == "g6":
        graph = graph6.decode(term.head[3:].encode(errors="backslashreplace"), limits)
        return _numbered(range(graph.vertex_count), graph.edges, _fixed)
    if term.numbers:
        family = FAMILIES[term.word]
        values = term.values(n)
        made = family.build(*values)
        place = family.drawing and family.drawing(*values)
    elif term.word in SYNONYMS:
        return build(parse(SYNONYMS[term.word]), n, limits)
    else:
        made = SINGLES[term.word][0]()
        place = SINGLES[term.word][1]
    order: Sequence[Any]
    if isinstance(made, Graph):
        order = range(made.vertex_count)
        ends = made.edges
    else:
        order = sorted(made) if all(type(v) is int for v in made) else list(made)
        ends = _ends(order, made.edges)
    built = _numbered(order, ends, _spot_in(term, n) if term.has_n else _fixed)
    return built._replace(place=place and (lambda v: place(order[v])))


def _combined(term: Term, n: int, limits: Limits) -> Built:
    combination = COMBINATIONS[term.word]
    values = term.values(n)
    operands = [build(operand, n, limits) for operand in term.operands]
    counts = [Counts.of(operand.graph) for operand in operands]
    _require_within(term.at(n), combination.counts(*counts, *values), limits)
    vertices, edges = combination.build(*(operand.labelled.to_networkx() for operand in operands), *values)
    order = sorted(vertices)
    built = _numbered(order, _ends(order, islice(edges, limits.edges + 1)), _fixed)
    _require_within(term.at(n), (len(order), built.graph.edge_count), limits)

    def spots() -> list[Spot]:
        inner = [operand.spots() for operand in operands]
        return [combination.spot(label, *inner, *values, *(k.slope for k in term.numbers)) for label in order]

    return built._replace(spots=spots)


def _ends(order: Sequence[Any], edges: Iterable[tuple[Any, Any]]) -> IntTable:
    """The edges, with each label's place in the order."""
    number = {label: v for v, label in enumerate(order)}
    return np.fromiter(map(number.__getitem__, chain.from_iterable(edges)), np.int64).reshape(-1, 2)


def _numbered(order: Sequence[Any], ends: IntTable, spot: Callable[[Any, int], Spot]) -> Built:
    """The graph on the places in `order`. The edges come in the order that networkx gives them."""
    ends = np.sort(ends, axis=1)
    ends = ends[np.argsort(ends[:, 0], kind="stable")]
    return Built(Graph.of(len(order), ends), lambda: [spot(label, v) for v, label in enumerate(order)])


def _fixed(label: Any, v: int) -> Spot:
    return Spot(FIXED, (0, 0, v))


def _spot_in(term: Term, n: int) -> Callable[[Any, int], Spot]:
    """The function that gives the spot of each vertex in a family's member.

    A length of 2n has two positions in each cell. They are neighbours, unless a step of the family grows too.
    Then they are n apart, as if the ring were wound twice, so that such a step joins nearby cells.
    """
    growing, *others = [place for place, number in enumerate(term.numbers) if number.slope]
    lengthwise = FAMILIES[term.word].lengthwise
    along = lengthwise(growing, *term.values(n)) if lengthwise else lambda label: FIXED

    def spot(label: Any, v: int) -> Spot:
        found = along(label)
        position, across = found if isinstance(found, tuple) else (found, 0)
        if position < 0:
            return _fixed(label, v)
        cell, part = divmod(position, n)[::-1] if others else divmod(position, term.numbers[growing].slope)
        return Spot(cell, (part, across, v))

    return spot


def _require_within(term: Term, counts: tuple[float, float], limits: Limits) -> None:
    for count, limit, noun in zip(
        counts, (limits.vertices, limits.edges), ("vertices", "edges"), strict=True
    ):
        if count > limit:
            amount = f"about {round(count):,}" if count < 10**15 else "over 10^15"
            raise TooLarge(
                f"{str(term)[:60]!r} is too large: it has {amount} {noun}, and the limit is {limit:,}"
            )
