"""Certificates by one search alone."""

import math
from unittest import mock

import irregulator as ir
from irregulator.certificates import prover
from irregulator.certificates.core_attempt import CoreAttempt
from irregulator.certificates.drafts import DraftedSweep, DraftedTree, DraftedWindows
from irregulator.certificates.price_attempt import PriceAttempt

WINDOWS, TREE = ((kind, frozenset({"cycles"})) for kind in (DraftedWindows, DraftedTree))
SWEEP = DraftedSweep, frozenset({"cycles", "branching"})
CYCLES, CORES = (DraftedTree, frozenset()), (DraftedWindows, frozenset())


def certificate_by(G, way, result=None, time_limit=600):
    """`way` is a kind of search and the techniques that it goes without, or a function of the part."""

    def only(graph, engines):
        by_prices = PriceAttempt(*(way(graph) if callable(way) else way), clock=0.0)
        return [by_prices, CoreAttempt(-math.inf)] if way is CORES else [by_prices]

    with mock.patch.object(prover, "attempts_for", only):
        return ir.certify(G, result or ir.solve(G, workers=1), time_limit)
