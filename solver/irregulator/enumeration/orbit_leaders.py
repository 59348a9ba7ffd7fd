"""One optimum from each orbit of a graph's automorphisms, without going through the others.

Read a model as a word: first each vertex's loss, and then the edges. Each orbit has one *leader*, its
greatest word, which is at least its image under any automorphism. So that constraint may be added for any
automorphism without losing a leader. It is added for the generators, and for each automorphism that turns out
to take a model to an earlier one. A model is excluded only after it has been compared with all the orbits
that are known. So when no model is left, every leader's orbit is known, and none is known twice.

These are the lex-leader constraints of Crawford, Ginsberg, Luks and Roy, "Symmetry-breaking predicates for
search problems" (1996).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints
from irregulator.enumeration.isomorphism import Marked
from irregulator.enumeration.optima_formula import OptimaFormula
from irregulator.kernels.symmetry.group import edge_images
from irregulator.kernels.twins import twin_classes
from irregulator.portfolio.deadline import Deadline

_KEPT, _FORCED, _DELETED = 1, 2, 3
# Comparing only the start of two words is sound, and a longer comparison seldom excludes more.
_LONGEST_COMPARISON = 400
# From this many adjacent twins on, the cores of edges stall, and those of losses do the counting.
_LARGE_CLIQUE = 6


class OrbitLeaders:
    """Lists one optimum from each orbit of a group.

    The group holds the automorphisms that map the edges to keep, and those to delete, onto themselves.
    """

    def __init__(self, graph: Graph, keep: Flags, delete: Flags, deadline: Deadline) -> None:
        used, ends = np.unique(graph.edges, return_inverse=True)
        self._graph = Graph.of(len(used), ends.reshape(-1, 2))
        self._deadline = deadline
        self._keep = keep
        self._delete = delete
        self._mark = _KEPT * keep + _FORCED * delete
        self.rest = Graph.of(len(used), self._graph.edges[~delete])
        self._generators = Marked(self._graph, self._mark).automorphisms(deadline) if len(used) else ends
        self._formula: OptimaFormula | None = None

    @property
    def are_single(self) -> bool:
        """Whether the group moves no edge that may or may not go."""
        if not self.rest.edge_count:
            return True
        return bool((edge_images(self.rest, self._generators) == np.arange(self.rest.edge_count)).all())

    def first(self) -> Flags | None:
        """An optimum, or None if no irregulator obeys the constraints."""
        found = OptimaFormula.smallest(self.rest, self._ordered)
        if found is None:
            return None
        self._formula, deleted = found
        return self._with_forced(deleted)

    def others(self, first: Flags) -> Iterator[Flags]:
        """An optimum from each orbit but that of `first`."""
        if not (size := int(first.sum() - self._delete.sum())):
            return
        if (formula := self._formula) is None:
            formula = self._ordered(size)
            while not formula.restrict_to(size, 1):
                pass
        known = defaultdict[int, list[Marked]](list)
        known[(marked := self._marked(first)).invariant()].append(marked)
        while (model := formula.model()) is not None:
            formula.add([(-1 - np.flatnonzero(model)).tolist()])
            marked = self._marked(deleted := self._with_forced(model))
            alike = known[marked.invariant()]
            maps = (marked.map_onto(earlier, self._deadline) for earlier in alike)
            if (image := next((found for found in maps if found is not None), None)) is None:
                alike.append(marked)
                yield deleted
            else:
                self._compare(formula, image)
                self._compare(formula, np.argsort(image))

    def _ordered(self, budget: int) -> OptimaFormula:
        """The formula for this budget, with the order of twins and a comparison for each generator."""
        twins = twin_classes(self._graph)
        by_losses = bool((twins.size[twins.is_clique] >= _LARGE_CLIQUE).any())
        formula = OptimaFormula(
            self.rest, self._keep[~self._delete], budget, self._deadline, by_losses=by_losses
        )
        # Twins that no constraint tells apart may be swapped, so a leader has them in the order of loss.
        plain = np.setdiff1d(np.arange(self.rest.vertex_count), self._graph.edges[self._mark > 0])
        for u, v in pairwise(plain[np.argsort(twins.label[plain], kind="stable")].tolist()):
            if twins.label[u] == twins.label[v]:
                formula.add([a, -b] for a, b in zip(formula.losses[u], formula.losses[v], strict=True))
                (swap := np.arange(self.rest.vertex_count))[[u, v]] = v, u
                self._compare(formula, swap)
        for generator in self._generators:
            self._compare(formula, generator)
        return formula

    def _compare(self, formula: OptimaFormula, image: Ints) -> None:
        """Require that a model's word is at least the one that has at each place the letter of its image."""
        vertices = np.flatnonzero(image != np.arange(len(image)))[:_LONGEST_COMPARISON].tolist()
        pairs = [
            pair for v in vertices for pair in zip(formula.losses[v], formula.losses[image[v]], strict=True)
        ]
        edges = edge_images(self.rest, image[None])[0]
        if len(vertices) < _LONGEST_COMPARISON:
            pairs += [
                (e + 1, int(edges[e]) + 1) for e in np.flatnonzero(edges != np.arange(len(edges))).tolist()
            ]
        differed: list[int] = []
        for own, other in pairs[:_LONGEST_COMPARISON]:
            is_equal = formula.new_variable()
            formula.add([[*differed, own, -other], [*differed, own, is_equal], [*differed, -other, is_equal]])
            differed = [-is_equal]

    def _marked(self, deleted: Flags) -> Marked:
        return Marked(self._graph, np.where(deleted & ~self._delete, _DELETED, self._mark))

    def _with_forced(self, deleted: Flags) -> Flags:
        whole = self._delete.copy()
        whole[~self._delete] = deleted
        return whole
