"""Roots: vertices that conflict with nobody, as hubs of huge degree would not."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph

G = TypeVar("G", bound=LabelledGraph)
# A verdict that names its roots stays on one line.
_SHOWN_ROOTS = 8


def checked_roots(roots: Iterable[Hashable] | None) -> tuple[Hashable, ...]:
    """The labels, each once. One label is not taken for a list, since it may be a tuple or a count."""
    try:
        if not isinstance(roots, str | bytes):
            return tuple(dict.fromkeys(() if roots is None else roots))
    except TypeError:
        pass
    raise InputError(f"roots must be a list of vertices, as in roots=[0], not {str(roots)[:50]!r}")


def rooted(source: G, roots: Iterable[Hashable] | None) -> G:
    """The graph with these vertices as its roots. Without any, it is returned as it is."""
    if not (wanted := checked_roots(roots)):
        return source
    numbers = vertex_numbers(source.labels, wanted)
    if -1 in numbers:
        raise InputError(f"the root {wanted[numbers.index(-1)]!r} is not a vertex of the graph")
    return replace(source, roots=tuple(sorted(set(numbers))))


def vertex_numbers(labels: Sequence[Hashable], wanted: Sequence[Hashable]) -> list[int]:
    """The place of each wanted label, or -1. Text cannot tell 7 from "7", so the spelling may decide."""
    place = {label: v for v, label in enumerate(labels)}
    if all(label in place for label in wanted):
        return [place[label] for label in wanted]
    by_text = {str(label): v for v, label in enumerate(labels)}
    return [place.get(label, by_text.get(str(label), -1)) for label in wanted]


def are_roots_of(source: LabelledGraph, roots: Sequence[Hashable]) -> bool:
    """Whether these labels, which JSON may have respelled, are exactly the roots of the graph."""
    return set(vertex_numbers(source.labels, roots) if roots else ()) == set(source.roots)


def with_roots(roots: Sequence[Any]) -> str:
    """The words that follow a statement about a rooted graph, and nothing for a plain one.

    Examples
    --------
    >>> with_roots([]), with_roots([0]), with_roots("ab")
    ('', ' with the root 0', ' with the roots a, b')
    """
    if len(roots) > _SHOWN_ROOTS:
        return f" with {len(roots):,} roots"
    return f" with the root{'s' * (len(roots) > 1)} {', '.join(map(str, roots))}" if roots else ""
