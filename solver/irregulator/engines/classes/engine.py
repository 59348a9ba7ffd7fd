"""Counting over twin classes, for complete graphs and others of small neighbourhood diversity.

Twins are interchangeable, so only counts matter: `count_table` has the proof. The search starts with
shallow classes, and deepens those whose overflow groups spoil the best table.

Neighbourhood diversity is from Lampis, "Algorithmic meta-theorems for restrictions of treewidth" (2012).
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.base import Engine, Turn
from irregulator.engines.classes.model import CountingModel, TwinClass
from irregulator.engines.libraries import cpsat_search
from irregulator.kernels.twins import twin_classes
from irregulator_encodings import Subproblem

_MOST_PAIRS_OF_GROUPS = 50_000
# Cuts and presolve cost these small models more than they save.
_PARAMETERS = "num_workers:1 linearization_level:2 cut_level:0 cp_model_presolve:false"


class TwinCounting(Engine):
    """An exact search whose model grows with the number of twin classes, not with the graph."""

    def __init__(self, problem: Subproblem, seed: int) -> None:
        super().__init__(problem, seed)
        limits = np.minimum(problem.max_loss, problem.tracked_loss)
        if problem.free.any() or not problem.enforced.all() or (limits < problem.degree).any():
            raise MethodNotApplicableError("method 'classes' takes whole graphs only")
        self._twins = twin_classes(self.graph)
        self._classes = self._quotient()
        # A clique has at most l + 1 vertices of loss l, so it needs losses up to about sqrt(2 * size).
        self._depths = [2 + math.isqrt(2 * twins.size) for twins in self._classes]
        self._turns = 0

    def run(self, turn: Turn) -> None:
        self._turns += 1
        while turn.cutoff > 0 and not turn.stopped():
            too_shallow = self._search(turn)
            if not too_shallow:
                return
            for i in too_shallow:
                self._depths[i] *= 2

    def _search(self, turn: Turn) -> list[int]:
        """Solve the model, and return the classes to deepen if its optimum is not a solution."""
        cutoff = turn.cutoff
        graph = self.graph
        self._refuse_beyond_limit(self._pairs_of_groups(cutoff))
        model = CountingModel(self._classes, self._depths, min(cutoff - 1, graph.edge_count))
        too_shallow: list[int] = []

        def on_solution(values: Sequence[int]) -> None:
            deletion = self.problem.deletion(model.table(values).edges(graph, self._twins))
            too_shallow[:] = model.overflowing(values)
            if not too_shallow or self.problem.accepts(deletion):
                too_shallow.clear()
                turn.found(deletion)

        finished = cpsat_search.search(
            cpsat_search.parse_model(model.text),
            _PARAMETERS,
            turn=turn,
            cutoff=cutoff,
            seed=self.seed + self._turns,
            on_solution=on_solution,
        )
        return too_shallow if finished else []

    def _quotient(self) -> list[TwinClass]:
        label, size, is_clique = self._twins
        first, second = label[self.problem.edges].T
        joins = np.unique(np.minimum(first, second) * len(size) + np.maximum(first, second))
        self._refuse_beyond_limit(len(joins))
        neighbours: list[set[int]] = [set() for _ in size]
        for i, j in (divmod(key, len(size)) for key in joins.tolist()):
            if i != j:
                neighbours[i].add(j)
                neighbours[j].add(i)
        degree = np.zeros_like(size)
        degree[label] = self.problem.degree
        columns = size.tolist(), is_clique.tolist(), degree.tolist(), map(frozenset, neighbours)
        return [TwinClass(*row) for row in zip(*columns, strict=True)]

    def _pairs_of_groups(self, cutoff: int) -> int:
        sized = zip(self._classes, self._depths, strict=True)
        groups = [min(depth + 2, twins.degree + 1, cutoff) for twins, depth in sized]
        return sum(
            groups[i] * (sum(groups[j] for j in twins.neighbours) + groups[i] * twins.is_clique) // 2
            for i, twins in enumerate(self._classes)
        )

    def _refuse_beyond_limit(self, pairs: int) -> None:
        if pairs > _MOST_PAIRS_OF_GROUPS:
            raise MethodNotApplicableError(
                f"method 'classes' suits graphs with few twin classes; this one has "
                f"{len(self._twins.size):,}, which would take more than {_MOST_PAIRS_OF_GROUPS:,} counts"
            )
