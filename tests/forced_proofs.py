"""Certificates by one search alone."""

import math
from unittest import mock

import irregulator as ir
from irregulator.certificates import prover
from irregulator.certificates.drafts import DraftedSweep, DraftedTree, DraftedWindows

WINDOWS, TREE = ((kind, frozenset({"cycles"})) for kind in (DraftedWindows, DraftedTree))
SWEEP = DraftedSweep, frozenset({"cycles", "branching"})
CYCLES, CORES = (DraftedTree, frozenset()), (DraftedWindows, frozenset())


def certificate_by(G, way, result=None, time_limit=600):
    """`way` is a kind of search and the techniques that it goes without, or a function of the part."""

    def only(graph, engines):
        return [prover.Arm(*(way(graph) if callable(way) else way), clock=0.0)]

    cores_from = mock.patch.object(prover, "cores_from", lambda *_: -math.inf if way is CORES else math.inf)
    with mock.patch.object(prover, "arms_for", only), cores_from:
        return ir.certify(G, result or ir.solve(G, workers=1), time_limit)
