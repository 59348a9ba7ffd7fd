"""The numbers of the worked example in docs/explanation/prices.md."""

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import everything, finish, priced
from irregulator.engines.prices.relaxation.dual import Relaxation, round_up
from irregulator.engines.prices.relaxation.stars import Solution
from irregulator.engines.prices.windows.sweeper import Sweeper, SweepTerms
from oracle import compact

PENTAGON = compact(list(nx.utils.pairwise(range(5), cyclic=True)))


def test_the_edge_prices_and_the_window():
    relaxation = Relaxation(PENTAGON, np.full(5, 2))
    relaxation.edges.multiplier[relaxation.edges.block[:-1] + 1] = 1 / 3
    relaxation.evaluate()
    assert relaxation.minimum == pytest.approx([2 / 3] * 5)
    assert relaxation.bound == pytest.approx(5 / 3)
    at_stars, on_edges = relaxation.paid(Solution.of(PENTAGON, np.array([1, 2, 3])))
    assert at_stars.amount == pytest.approx([0, 0, 2 / 3, 2 / 3, 0])
    assert on_edges.amount == pytest.approx([0] * 5)
    sweeper = Sweeper(relaxation, SweepTerms.of(relaxation, np.arange(5)), everything(PENTAGON))
    assert finish(sweeper.relaxed(np.arange(5), 10.0, 100))[0] == pytest.approx(4 / 3)


def test_the_cycle_as_a_factor():
    assert priced(PENTAGON, 2, rounds=10, techniques=()).bound <= 5 / 3 + 1e-9
    assert round_up(priced(PENTAGON, 2, rounds=10).bound) == 3
