import networkx as nx
import numpy as np
import pytest

from irregulator.core.graph import Graph


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "G",
    [nx.gnm_random_graph(n, m, seed=n) for n, m in [(30, 20), (900, 400), (900, 1500)]]
    + [nx.path_graph(2000), nx.star_graph(500)],
)
def test_component_labels_agree_with_networkx(G, seed):
    name = np.random.default_rng(seed).permutation(len(G))
    label = Graph.of(len(G), name[np.array(G.edges)]).component_labels()[name]
    found = {frozenset(np.flatnonzero(label == value).tolist()) for value in set(label)}
    assert found == set(map(frozenset, nx.connected_components(G)))
