"""Rows of degree classes can link vertices into a window that has no edge inside."""

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import optimum, shaken, small
from engines.prices.trees import in_tasks
from irregulator.engines.prices.relaxation.dual import round_up


@pytest.mark.parametrize("seed", range(10))
def test_branching_on_an_independent_set_gains_nothing(seed):
    graph = small(seed)
    relaxation, everyone = shaken(graph, seed), np.arange(graph.vertex_count)
    apart = np.sort([*nx.maximal_independent_set(nx.Graph(graph.edges.tolist()), seed=seed)])
    for window in (apart, apart[:1]):
        *_, tree = in_tasks(relaxation, window, everyone, 3.0, seed)
        assert tree.gain < 1e-3 and round_up(relaxation.bound + tree.gain) <= optimum(graph)
        assert not len(tree.leaf.edges)
