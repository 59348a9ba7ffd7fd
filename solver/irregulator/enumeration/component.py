"""The optima of one component: a first one, and the independent ways in which the others differ from it.

An edge is *loose* if some optima delete it and some do not. Whether an edge is in conflict depends only on
the loose edges at its two ends. Put those in one *group* whenever the edge can be kept and its ends can
reach the same degree. Then no conflict depends on two groups, so taking each group's deletions from a
different optimum gives an irregulator. All optima delete equally many edges of a group, or such a mixture
would be smaller. So the optima are exactly the mixtures, and their number is a product over the groups.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.core.verifier import is_irregulator
from irregulator.enumeration.optima_formula import OptimaFormula
from irregulator.enumeration.samples import proved_optimum, random_optimum
from irregulator.portfolio.deadline import Deadline

# After this many undecided calls to the SAT solver, about half a second, a reader should not be kept waiting.
_PATIENCE = 4


class Change(NamedTuple):
    """The edges in which an optimum differs from the first.

    The changes of a `group` come in one run. Those of no group were met on the way, before the groups were
    known, and each is a mixture of later ones.
    """

    group: int | None
    edges: Ints


class Component:
    """A connected graph with a conflict. `first` flags the edges of one optimum, if `keep` allows any."""

    def __init__(self, graph: Graph, keep: Flags, deadline: Deadline) -> None:
        self._graph = graph
        self._keep = keep
        self._deadline = deadline
        self._formula: OptimaFormula | None = None
        self.first = self._first_by_cores() if keep.any() else proved_optimum(graph, deadline)

    def changes(self, is_listing: Callable[[], bool]) -> Iterator[Change]:
        """Every change within each group, each once and verified. Call it once.

        While `is_listing()`, some time goes to finding single optima early, which a count does not need.
        """
        first = self.first
        formula = self._formula
        self._formula = None
        assert first is not None
        met = {first.tobytes(): first}
        if formula is None:
            formula = OptimaFormula(self._graph, self._keep, int(first.sum()), self._deadline)
            for sample in self._samples_meanwhile(formula, int(first.sum()), met, is_listing):
                yield Change(None, self._verified(first, np.flatnonzero(sample != first)))
        loose = np.zeros_like(first)
        for known in met.values():
            if formula.model(*_literals(known).tolist()) is None:
                raise InternalError("the formula for all optima excludes one of them")
            loose |= known != first
        for edge, literal in enumerate(_literals(first).tolist()):
            if loose[edge]:
                continue
            if (other := formula.model(-literal)) is None:
                formula.add([[literal]])
            else:
                loose |= other != first
                yield Change(None, self._verified(first, np.flatnonzero(other != first)))
        for number, group in enumerate(_groups(self._graph, first, loose)):
            for edges in _within(group, formula, first):
                yield Change(number, self._verified(first, edges))

    def _samples_meanwhile(
        self, formula: OptimaFormula, size: int, met: dict[bytes, Flags], is_listing: Callable[[], bool]
    ) -> Iterator[Flags]:
        """Restrict the formula. If that is slow, draw optima from the portfolio and add them to `met`.

        A repeat suggests that few are left, so then the formula gets twice as long as before.
        """
        slices = _PATIENCE
        seeds = count(1)
        while not formula.restrict_to(size, slices):
            slices *= 2
            while is_listing():
                sample = random_optimum(self._graph, size, next(seeds), self._deadline)
                if met.setdefault(sample.tobytes(), sample) is not sample:
                    break
                yield sample

    def _first_by_cores(self) -> Flags | None:
        """An optimum that spares `keep`, which the portfolio cannot find. None if there is none."""
        within = partial(OptimaFormula, self._graph, self._keep, deadline=self._deadline)
        self._formula, deleted = OptimaFormula.smallest(self._graph, within) or (None, None)
        return deleted

    def _verified(self, first: Flags, edges: Ints) -> Ints:
        deleted = first.copy()
        deleted[edges] ^= True
        if not is_irregulator(self._graph, np.flatnonzero(deleted)) or deleted[self._keep].any():
            raise InternalError("a model of the formula for all optima fails verification")
        if deleted.sum() != first.sum():
            raise InternalError(f"optima of {first.sum()} and of {deleted.sum()} edges were found")
        return edges


def _groups(graph: Graph, first: Flags, loose: Flags) -> list[Ints]:
    """The loose edges by group, smallest group first."""

    def ends(edges: Flags) -> Ints:
        return np.bincount(graph.edges[edges].ravel(), minlength=graph.vertex_count)

    least = ends(~first & ~loose)
    most = least + ends(loose)
    u, v = graph.edges.T
    can_clash = ~first & (least[u] <= most[v]) & (least[v] <= most[u])
    binding = loose | (can_clash & (least < most)[u] & (least < most)[v])
    edges = np.flatnonzero(loose)
    label = Graph.of(graph.vertex_count, graph.edges[binding]).component_labels()[u[edges]]
    order = np.argsort(label, kind="stable")
    runs = np.split(edges[order], np.flatnonzero(np.diff(label[order])) + 1)
    return sorted(filter(len, runs), key=len)


def _within(group: Ints, formula: OptimaFormula, first: Flags) -> Iterator[Ints]:
    """Each change of this group. Afterwards the formula holds the group as in `first`."""
    searching = formula.new_variable()
    deleted: Flags | None = first
    while deleted is not None:
        if deleted is not first:
            yield group[deleted[group] != first[group]]
        # Another optimum deletes equally many of the group, so it keeps one of these.
        formula.add([[-searching, *(-1 - group[deleted[group]]).tolist()]])
        deleted = formula.model(searching)
    formula.add([literal] for literal in [-searching, *_literals(first)[group].tolist()])


def _literals(deleted: Flags) -> Ints:
    return np.where(deleted, 1, -1) * np.arange(1, len(deleted) + 1)
