"""Certificates by one search alone."""

from unittest import mock

import irregulator as ir
from irregulator.certificates import prover
from irregulator.certificates.searches import DraftedSweep, DraftedTree, DraftedWindows

WINDOWS, SWEEP, TREE = ((kind, frozenset({"cycles"})) for kind in (DraftedWindows, DraftedSweep, DraftedTree))
CYCLES = DraftedTree, frozenset()


def certificate_by(G, way, result=None, time_limit=600):
    """`way` is a kind of search and the techniques that it goes without, or a function of the part."""

    def only(graph, engines):
        return [prover.Track(*(way(graph) if callable(way) else way), clock=0.0)]

    with mock.patch.object(prover, "tracks_for", only):
        return ir.certify(G, result or ir.solve(G, workers=1), time_limit)
