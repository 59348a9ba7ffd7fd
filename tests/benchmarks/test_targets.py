from argparse import Namespace
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

import irregulator
from benchmarks.speed import targets


@pytest.mark.parametrize(
    ("target", "gap", "megabytes", "met"),
    [
        (targets.mesh, 0.119, 5999, True),
        (targets.mesh, 0.12, 100, False),
        (targets.mesh, 0, 6000, False),
        (targets.road, 0.024, 3999, True),
        (targets.road, 0.025, 100, False),
        (targets.road, 0, 4000, False),
    ],
)
def test_each_large_graph_has_its_own_thresholds(monkeypatch, target, gap, megabytes, met):
    def solve(source, *_, solve=irregulator.solve):
        return SimpleNamespace(**{**dict(solve(source, 0)), "gap": gap})

    monkeypatch.setattr(irregulator, "solve", solve)
    monkeypatch.setattr(irregulator, "warm_up", lambda: None)
    monkeypatch.setattr(targets, "PeakMemory", lambda _: nullcontext(SimpleNamespace(megabytes=megabytes)))
    assert target(Namespace(edges=60, seed=0, seconds=0, workers=1)) == met
