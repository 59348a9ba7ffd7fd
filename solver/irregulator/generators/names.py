"""From a name to its graph, and from a name with ranges or with n to its members.

The catalogue needs networkx, so it is imported only once a name is used.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from itertools import product
from typing import TYPE_CHECKING, Any

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import Limits

if TYPE_CHECKING:
    import networkx as nx

    from irregulator.generators.terms import Term

POSITIONS = "textbook_positions"
"""The attribute of a named graph that holds its drawing."""
_MOST_MEMBERS = 100_000
_RANGE = re.compile(r"(\d{1,9})\.\.(\d{1,9})(?!\d)")
# No picture shows more of a graph.
_MOST_DRAWN = 500


def named(name: str, *, limits: Limits | None = None) -> nx.Graph[Any]:
    """The graph with this name, on the vertices 0 to n - 1. `draw` shows it as textbooks do.

    Parameters
    ----------
    name
        A word such as "petersen", a symbol such as "K8", "K3,5", "C12", "P7" or "Q4", a family with its
        numbers such as "grid:10,10", a combination such as "cartesian(C5;P3)", or "g6:" and a graph6 string.
        The command `irregulator names` lists them.
    limits
        The most vertices and edges. Neither can exceed five million.

    Raises
    ------
    InputError
        If the name is unknown, or the graph would be too large. That is known before it is built.

    Examples
    --------
    >>> print(named("kneser:5,2"), named("K3,5").size())
    Graph named 'kneser:5,2' with 10 nodes and 15 edges 15
    """
    source, positions = drawn(name, limits)
    G = source.to_networkx()
    G.name = name
    if positions is not None:
        G.graph[POSITIONS] = positions
    return G


def drawn(
    name: str, limits: Limits | None = None
) -> tuple[LabelledGraph, dict[int, tuple[float, float]] | None]:
    """The graph of `named`, without the time that networkx takes, and any drawing of it."""
    from irregulator.generators.building import build, capped

    built = build(checked(name, limits), 0, capped(limits))
    if not built.place or built.graph.vertex_count > _MOST_DRAWN:
        return built.labelled, None
    places = map(built.place, range(built.graph.vertex_count))
    return built.labelled, {v: (place.real, place.imag) for v, place in enumerate(places)}


def checked(name: str, limits: Limits | None = None) -> Term:
    """The term of a name whose graph exists, and is within the limits as far as that can be foreseen."""
    from irregulator.generators.building import capped, estimate
    from irregulator.generators.terms import parse

    term = parse(name)
    if term.has_n:
        raise InputError(
            f"{name[:60]!r} is a family; put a number for n, or use `irregulator formula` or `table --n`"
        )
    term.require_member()
    estimate(term, 0, capped(limits))
    return term


def members(family: str, lengths: range | None = None) -> Iterator[str]:
    """The names that a name stands for.

    The last range changes fastest, and n takes the `lengths` faster still.

    Examples
    --------
    >>> [*members("grid:2..3,4..5")], [*members("K3..4")], [*members("circulant:2n,1,n", range(3, 5))]
    (['grid:2,4', 'grid:2,5', 'grid:3,4', 'grid:3,5'], ['K3', 'K4'], ['circulant:6,1,3', 'circulant:8,1,4'])
    """
    return (name for name, _ in numbered_members(family, lengths))


def numbered_members(family: str, lengths: range | None) -> Iterator[tuple[str, tuple[int, ...]]]:
    """Each of the `members` with the values of its ranges, followed by that of n if it has one."""
    from irregulator.generators.terms import parse

    ranges = [range(int(first), int(last) + 1) for first, last in _RANGE.findall(family)]
    if not 0 < math.prod(map(len, ranges)) * (len(lengths) if lengths else 1) <= _MOST_MEMBERS:
        raise InputError(f"{family[:60]!r}: ranges must rise, and stand for {_MOST_MEMBERS:,} graphs at most")
    for numbers in product(*ranges):
        name = filled(family, numbers)
        if lengths and (term := parse(name)).has_n:
            yield from ((str(term.at(n)), (*numbers, n)) for n in lengths)
        else:
            yield name, numbers


def filled(family: str, numbers: Iterable[int]) -> str:
    """The family with these numbers in place of its first ranges."""
    values = iter(numbers)
    return _RANGE.sub(lambda found: str(next(values, found[0])), family)


def range_count(family: str) -> int:
    return len(_RANGE.findall(family))


def is_name(text: str) -> bool:
    """Whether the text is meant as a name, even if its numbers are wrong."""
    from irregulator.generators.terms import is_meant_as_name

    return is_meant_as_name(text)
