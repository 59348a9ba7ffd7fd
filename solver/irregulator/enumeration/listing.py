"""`optima`, which puts the optima of the components together.

Edges that must go are taken out first: D + S is an irregulator of G exactly when S is one of G - D. What is
left falls into components, which do not affect each other, and one without a conflict needs no deletion.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import product, tee
from math import prod
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.caching import cached_property
from irregulator.core.errors import IncompleteError, InternalError
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.core.labels import Edge, GraphLike, LabelledGraph, labelled
from irregulator.core.plain import PlainOptions
from irregulator.core.verifier import is_irregulator
from irregulator.enumeration.clock import check_clock
from irregulator.enumeration.component import Change, Component
from irregulator.enumeration.orbit_leaders import OrbitLeaders
from irregulator.kernels.components import split
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.labelled_run import edges_of

_NO_CHANGE = np.zeros(0, np.int64)


def optima(
    G: GraphLike,
    keep: Iterable[Sequence[Any]] = (),
    delete: Iterable[Sequence[Any]] = (),
    time_limit: float | None = None,
    *,
    distinct: bool = False,
) -> Optima:
    """Iterate lazily over the smallest irregulators of `G`, each once and as a list of pairs.

    With constraints, they are the smallest among the irregulators that obey them, so they may have more
    than I(G) edges. If no irregulator obeys, there are none.

    Parameters
    ----------
    G
        As for `solve`.
    keep
        Edges that must not be deleted.
    delete
        Edges that must be deleted. They are part of each answer.
    time_limit
        Seconds from this call, the caller's own time between answers included.
    distinct
        Whether to give only one optimum from each orbit of the automorphisms, and to count the orbits. With
        constraints, these are the automorphisms that map `keep` onto itself, and `delete` too.

    Raises
    ------
    InputError
        At once, if the graph, a constraint or the limit cannot be used.
    IncompleteError
        From the iterator, if the search ends before it has shown that no optimum is missing.

    Examples
    --------
    >>> path = [(1, 2), (2, 3), (3, 4)]
    >>> sorted(optima(path))
    [[(1, 2)], [(3, 4)]]
    >>> optima(path, keep=[(1, 2)]).count(), list(optima(path, delete=[(2, 3)]))
    (1, [[(1, 2), (2, 3), (3, 4)]])
    >>> optima(path, distinct=True).count()
    1
    """
    deadline = Deadline(PlainOptions(time_limit).checked().time_limit)
    source = labelled(G)
    kind = _DistinctOptima if distinct else Optima
    return kind(source, _flags(source, keep, "keep"), _flags(source, delete, "delete"), deadline)


class _Start(NamedTuple):
    """The first optimum, and each distinct component with the graph's ids of the edges of each copy."""

    deleted: Flags
    components: list[tuple[Component, list[Ints]]]


class Optima(Iterator[list[Edge]]):
    """What `optima` returns. It ends only when it is complete: once cut short, it raises on every use."""

    def __init__(self, source: LabelledGraph, keep: Flags, delete: Flags, deadline: Deadline) -> None:
        self._source = source
        self._keep = keep
        self._delete = delete
        self._deadline = deadline
        self._to_list, self._to_count = tee(self._changes())
        self._answers = self._combinations()
        self._found_in: Counter[int] = Counter()
        self._ungrouped = 0
        self._listed = 0
        self._has_first = False
        self._is_listing = False
        self._cut_short_by: str | None = None

    def __next__(self) -> list[Edge]:
        with self._searching():
            self._is_listing = True
            edges = next(self._answers, None)
            pairs = None if edges is None else self._source.pairs(edges)
        if pairs is None:
            raise StopIteration
        self._listed += 1
        return pairs

    def count(self) -> int:
        """The number of all optima, whether or not some have been listed. It uses none up."""
        with self._searching():
            self._is_listing = False
            deque(self._to_count, maxlen=0)
            return self.at_least

    @property
    def at_least(self) -> int:
        """How many optima are known so far, listed or not. It does no search."""
        mixtures = prod((1 + changes) ** times for changes, times in Counter(self._found_in.values()).items())
        return max(mixtures, 1 + self._ungrouped, self._listed) if self._has_first else 0

    @property
    def size(self) -> int | None:
        """The number of edges in each optimum, or None if there is none. It waits for the first."""
        if not self._has_first:
            with self._searching():
                if self._start is None:
                    return None
        assert self._start is not None
        return int(self._start.deleted.sum())

    @contextmanager
    def _searching(self) -> Iterator[None]:
        """Guard a stretch of the search.

        A generator that has raised looks finished ever after, so any failure is remembered.
        """
        if self._cut_short_by is not None:
            raise IncompleteError(self._cut_short_by)
        self._cut_short_by = "the search was interrupted"
        try:
            yield
        except IncompleteError as error:
            self._cut_short_by = str(error)
            raise
        self._cut_short_by = None

    @cached_property
    def _start(self) -> _Start | None:
        if (self._keep & self._delete).any() or (start := self._first()) is None:
            return None
        self._verified(start.deleted)
        self._has_first = True
        return start

    def _first(self) -> _Start | None:
        """Find one optimum of each distinct component. None if no irregulator obeys the constraints."""
        left = np.flatnonzero(~self._delete)
        rest = Graph.of(self._source.graph.vertex_count, self._source.graph.edges[left])
        parts = [
            (part.graph, left[ids])
            for part in split(rest, join_trees=False, join_equal=True)
            for ids in part.copies
        ]
        # Only a component with edges to keep can have no irregulator, which would settle everything.
        parts.sort(key=lambda part: not self._keep[part[1]].any())
        deleted = self._delete.copy()
        distinct: dict[tuple[bytes, bytes], tuple[Component, list[Ints]]] = {}
        for graph, ids in parts:
            check_clock(self._deadline)
            key = graph.edges.tobytes(), self._keep[ids].tobytes()
            if key not in distinct:
                distinct[key] = Component(graph, self._keep[ids], self._deadline), []
            component, copies = distinct[key]
            if component.first is None:
                return None
            deleted[ids] = component.first
            copies.append(ids)
        return _Start(deleted, list(distinct.values()))

    def _changes(self) -> Iterator[Change]:
        """The changes of all components, in the graph's edge ids and with the groups numbered apart."""
        for component, copies in self._start.components if self._start else ():
            for_each_copy = tee(component.changes(lambda: self._is_listing), len(copies))
            for ids, changes in zip(copies, for_each_copy, strict=True):
                check_clock(self._deadline)
                earlier_groups = len(self._found_in)
                for group, edges in changes:
                    if group is not None:
                        self._found_in[earlier_groups + group] += 1
                        yield Change(earlier_groups + group, ids[edges])
                    elif ids is copies[0]:
                        self._ungrouped += 1
                        yield Change(None, ids[edges])

    def _combinations(self) -> Iterator[Ints]:
        if self._start is None:
            return
        first = self._start.deleted
        yield np.flatnonzero(first)
        for edges in _mixtures(self._to_list):
            check_clock(self._deadline)
            deleted = first.copy()
            deleted[edges] ^= True
            yield self._verified(deleted)

    def _verified(self, deleted: Flags) -> Ints:
        edges = np.flatnonzero(deleted)
        obeys = deleted[self._delete].all() and not deleted[self._keep].any()
        if not obeys or not is_irregulator(self._source.graph, edges):
            raise InternalError("an optimum fails verification; please report this graph")
        return edges


class _DistinctOptima(Optima):
    """One optimum from each orbit.

    An automorphism may swap components, so the graph is treated whole, unless it has none.
    """

    @cached_property
    def _orbits(self) -> OrbitLeaders:
        return OrbitLeaders(self._source.graph, self._keep, self._delete, self._deadline)

    def _first(self) -> _Start | None:
        if not self._keep.any() or self._orbits.are_single:
            return super()._first()
        return None if (deleted := self._orbits.first()) is None else _Start(deleted, [])

    def _changes(self) -> Iterator[Change]:
        if self._start is None or not self._start.deleted.any() or self._orbits.are_single:
            yield from super()._changes()
            return
        for deleted in self._orbits.others(first := self._start.deleted):
            if len(self._verified(deleted)) != first.sum():
                raise InternalError(f"optima of {first.sum()} and of {deleted.sum()} edges were found")
            self._ungrouped += 1
            yield Change(None, np.flatnonzero(deleted != first))


def _mixtures(changes: Iterable[Change]) -> Iterator[Ints]:
    """Each union of at most one change from every group, but the empty one, as soon as it is known."""
    choices: list[list[Ints]] = []
    given_early = set()
    for group, edges in changes:
        if group is None:
            given_early.add(np.sort(edges).tobytes())
            yield edges
            continue
        if group == len(choices):
            choices.append([_NO_CHANGE])
        choices[group].append(edges)
        for others in product(*choices[:group]):
            mixture = np.sort(np.concatenate((edges, *others)))
            if mixture.tobytes() not in given_early:
                yield mixture


def _flags(source: LabelledGraph, edges: Iterable[Sequence[Any]], verb: str) -> Flags:
    flags = np.zeros(source.graph.edge_count, np.bool_)
    flags[edges_of(source, edges, f"list of edges to {verb}")] = True
    return flags
