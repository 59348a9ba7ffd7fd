"""Adding a solved batch to the summary."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irregulator.core.graph import Ints
from irregulator.survey.results.figures import LISTED, By, Group, SurveyedGraph, joined_groups
from irregulator.survey.results.summary import Survey
from irregulator.survey.solving.solved import BELOW, EDGES, LOWER_BOUND, SIZE, VERTICES, Solved


def tallied(survey: Survey, solved: Solved, top: int) -> Survey:
    """A new summary that includes the batch. The old one is untouched, so an interrupt cannot tear it."""
    table = solved.answers.table
    graphs = solved.graphs()
    is_proved = table[graphs, SIZE] == table[graphs, LOWER_BOUND]
    proved = graphs[is_proved]
    unresolved = graphs[~is_proved].tolist()
    sizes = table[proved, SIZE]
    edges = table[proved, EDGES]
    values, counts = np.unique(sizes, return_counts=True)
    histogram = Counter(survey.histogram) + Counter(dict(zip(values.tolist(), counts.tolist(), strict=True)))
    errors = [str(error) for error in map(solved.error, solved.answers.others) if error]
    bounds = [
        f"{solved.batch.place(i)}: {table[i, LOWER_BOUND]} <= I <= {table[i, SIZE]}" for i in unresolved
    ]
    by_excess = _Ranking(solved, proved, (3 * sizes - edges) / 3, attrgetter("excess"))
    by_ratio = _Ranking(solved, proved, sizes / np.maximum(edges, 1), attrgetter("ratio"))
    below = int(np.count_nonzero(table[:, SIZE] == BELOW))
    changes = {
        "graphs": survey.graphs + len(graphs) + below,
        "below": survey.below + below,
        "unresolved": survey.unresolved + len(unresolved),
        "bad_entries": survey.bad_entries + len(errors),
        "histogram": dict(sorted(histogram.items())),
        "largest_excess": by_excess.leaders(survey.largest_excess, top),
        "largest_ratio": by_ratio.leaders(survey.largest_ratio, top),
        "excess_ties": by_excess.ties(survey.largest_excess, survey.excess_ties),
        "ratio_ties": by_ratio.ties(survey.largest_ratio, survey.ratio_ties),
        "first_unresolved": (survey.first_unresolved + bounds)[:LISTED],
        "first_errors": (survey.first_errors + errors)[:LISTED],
    }
    if survey.by:
        changes["groups"] = joined_groups([survey.groups, _groups(solved, survey.by)])
    return survey.model_copy(update=changes)


def _groups(solved: Solved, by: By) -> dict[int, Group]:
    table = solved.answers.table
    graphs = solved.graphs()
    groups = {}
    keys = table[graphs, VERTICES if by == "order" else EDGES]
    for key in np.unique(keys).tolist():
        own = graphs[keys == key]
        proved = own[table[own, SIZE] == table[own, LOWER_BOUND]]
        excess = 3 * table[proved, SIZE] - table[proved, EDGES]
        values, counts = np.unique(table[proved, SIZE], return_counts=True)
        groups[key] = Group(
            histogram=dict(zip(values.tolist(), counts.tolist(), strict=True)),
            unresolved=len(own) - len(proved),
            largest_excess=surveyed(solved, int(proved[excess.argmax()])) if len(proved) else None,
        )
    return groups


def surveyed(solved: Solved, index: int) -> SurveyedGraph:
    vertex_count, edge_count, size, lower_bound, _, _ = solved.answers.table[index].tolist()
    return SurveyedGraph(
        source=solved.batch.source,
        line=solved.batch.first + index,
        graph6=solved.graph6_in_labels(index) or solved.graph6(index),
        vertex_count=vertex_count,
        edge_count=edge_count,
        size=size,
        lower_bound=lower_bound,
        deleted_edges=solved.deleted_edges(index),
    )


class _Ranking:
    """The graphs of a batch by one score. Each float is one rounded division, so equal fractions tie."""

    def __init__(
        self, solved: Solved, indices: Ints, scores: NDArray[Any], score: Callable[[SurveyedGraph], Fraction]
    ) -> None:
        self._solved = solved
        self._indices = indices
        self._scores = scores
        self._score = score

    def leaders(self, earlier: list[SurveyedGraph], top: int) -> list[SurveyedGraph]:
        to_beat = float(self._score(earlier[-1])) if len(earlier) == top else -np.inf
        better = np.flatnonzero(self._scores > to_beat)
        best = self._indices[better[np.argsort(-self._scores[better], kind="stable")[:top]]]
        newcomers = [surveyed(self._solved, index) for index in best.tolist()]
        return sorted(earlier + newcomers, key=self._score, reverse=True)[:top]

    def ties(self, earlier: list[SurveyedGraph], earlier_ties: int) -> int:
        record = float(self._score(earlier[0])) if earlier else -np.inf
        best = self._scores.max(initial=record)
        return int(np.count_nonzero(self._scores == best)) + (earlier_ties if best == record else 0)
