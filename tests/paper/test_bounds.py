import networkx as nx
from hypothesis import given

from irregulator.generators import subdivided_star, twice_subdivided
from irregulator.paper.bounds import subdivision_lower_bound
from oracle import brute_force, small_graphs
from paper_graphs import shuffled


@given(small_graphs(max_vertices=12, max_edges=12))
def test_subdivision_bound_holds_for_every_graph(G):
    assert subdivision_lower_bound(G) <= brute_force(G)


def test_subdivision_bound_counts_each_thread_under_any_labelling():
    parts = [twice_subdivided(nx.petersen_graph()), nx.cycle_graph(8), subdivided_star([2, 3, 7])]
    G = nx.disjoint_union_all(parts)
    nx.add_cycle(G, [0, "a", "b", "c", "d", "e"])
    assert {subdivision_lower_bound(shuffled(G, seed)) for seed in range(10)} == {15 + 2 + 3 + 2}
    assert subdivision_lower_bound([]) == 0
