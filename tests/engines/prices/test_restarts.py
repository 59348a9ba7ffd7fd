"""Searches that give their work up and start again, under a poor incumbent that is frozen."""

import numpy as np
import pytest

from engines.prices.cases import optimum, small
from engines.prices.tuning import retune
from irregulator.engines.prices.steering.branching import subtrees
from irregulator.engines.prices.steering.branching.tree_search import TreeSearch
from irregulator.engines.prices.steering.price_search import PriceSearch
from irregulator.engines.prices.steering.windows import incumbent
from irregulator.engines.prices.steering.windows.window_search import WindowSearch
from irregulator.engines.prices.tracer import Tracer


class Listener(Tracer):
    """Collects the prices of each set of windows, and of each tree that has ended a pass."""

    def __init__(self):
        self.prices = []

    def windows_begun(self, frozen):
        self.prices.append(frozen)

    def pass_ended(self, tree):
        self.prices += [tree.frozen] * (tree.frozen not in self.prices)


def frozen_search(kind, graph, monkeypatch, without):
    monkeypatch.setattr(PriceSearch, "take_offer", lambda self: None)
    monkeypatch.setattr(incumbent, "adopt", lambda *_, **__: 0)
    return kind(graph, np.arange(graph.edge_count), 0, frozenset(without), tracer=Listener())


def run_until(search, is_done):
    while not is_done():
        assert search.seconds < 5
        search.step()


@pytest.mark.parametrize("seed", range(10))
def test_stalled_windows_start_again_on_new_prices_and_stop_at_the_optimum(seed, monkeypatch):
    """With a dominance of 0 all windows pass their trial, so only a stall can end them."""
    retune(monkeypatch, PriceSearch, dominance=0.0, least_life=0.002, unclosable_gap=99)
    graph = small(seed)
    search = frozen_search(WindowSearch, graph, monkeypatch, ["cycles"])
    run_until(search, lambda: len(search.tracer.prices) > 2 and search.proved.value >= optimum(graph))
    assert search.pricing.refinements == len(search.tracer.prices)
    assert search.proved.value == optimum(graph)


@pytest.mark.parametrize("seed", range(10))
def test_a_tree_starts_again_with_local_cuts_and_stops_at_the_optimum(seed, monkeypatch):
    retune(monkeypatch, PriceSearch, uncut_seconds=0.0)
    retune(monkeypatch, subtrees.Deepening, local_task_seconds=1e-9)
    graph = small(seed)
    search = frozen_search(TreeSearch, graph, monkeypatch, ["cycles", "orbits"])
    run_until(search, lambda: search.progress is not None or search.tracer.prices)
    assert search.pricing.may_cut_further
    run_until(search, lambda: not search.pricing.may_cut_further)
    earlier = len(search.tracer.prices)
    run_until(search, lambda: len(search.tracer.prices) > earlier and search.proved.value >= optimum(graph))
    end = 2 * search.seconds
    run_until(search, lambda: search.seconds > end)
    assert search.proved.value == optimum(graph)
