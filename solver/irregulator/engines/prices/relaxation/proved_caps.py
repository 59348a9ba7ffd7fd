"""Caps on the degree classes as rows, from the rules for caps and a short exact search."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.engines.colouring.exploring import Board
from irregulator.engines.colouring.refutations import Refutations
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.relaxation.classes import ClassRow
from irregulator.engines.prices.relaxation.stars import HIGHEST_TOP
from irregulator.kernels.cap_rules import least_caps
from irregulator.kernels.caps import CapRule, cap_bound, cap_prices


class ProvedCaps(NamedTuple):
    """A row for each cap that binds, the caps' exact prices by degree, and the bound that those give."""

    rows: list[ClassRow]
    price: Ints
    bound: int


def proved_caps(
    graph: Graph, rules: list[CapRule], beyond: int, search_seconds: float
) -> Generator[float, None, ProvedCaps | None]:
    """Prove caps by these rules, and lower them by a search of so many nominal seconds, which it yields.

    Returns None if the rules prove no more than `beyond`.
    """
    cap = least_caps(graph, rules, beyond)
    if cap is None:
        return None
    if search_seconds > 0:
        cap = yield from _lowered(graph, cap, search_seconds)
    price = cap_prices(graph, cap)
    rows = []
    for degree in np.flatnonzero(price).tolist():
        vertex = np.flatnonzero((graph.degree >= degree) & (graph.degree - degree < HIGHEST_TOP))
        rows.append(ClassRow(degree, vertex, np.ones_like(vertex), int(cap[degree])))
    return ProvedCaps(rows, price, cap_bound(graph, cap))


def _lowered(graph: Graph, cap: Ints, most_seconds: float) -> Generator[float, None, Ints]:
    job = Refutations(Board.of(graph, is_symmetric=True), cap, joins=False)
    spent = 0.0
    with closing(Crew().run(job)) as steps:
        while spent < most_seconds and (seconds := next(steps, None)) is not None:
            spent += seconds
    yield spent
    return job.cap
