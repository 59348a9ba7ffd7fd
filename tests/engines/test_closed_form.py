import networkx as nx
import pytest

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.verifier import is_irregulator
from irregulator.engines.closed_form import solve_closed_form
from oracle import brute_force, compact, connected_graphs
from paper_graphs import shuffled


def size(G):
    graph = compact(G)
    deleted = solve_closed_form(graph)
    assert is_irregulator(graph, deleted)
    return len(deleted)


def families(n):
    yield from (nx.path_graph(n), nx.cycle_graph(n))
    yield from (nx.complete_bipartite_graph(a, n - a) for a in range(1, n))
    if n in (3, 6):
        yield nx.complete_graph(n)


def test_recognises_exactly_the_families_under_any_labelling():
    for seed, G in enumerate(connected_graphs(7)):
        if any(nx.is_isomorphic(G, H) for H in families(len(G))):
            assert size(shuffled(G, seed)) == brute_force(G)
        else:
            with pytest.raises(MethodNotApplicableError, match="closed-form needs"):
                size(shuffled(G, seed))


def test_mixed_components_add_up():
    parts = [G for n in range(3, 9) for G in families(n)] + [nx.complete_graph(15), nx.complete_graph(10)]
    whole = nx.disjoint_union_all([*parts, nx.empty_graph(4)])
    assert {size(shuffled(whole, seed)) for seed in range(5)} == {sum(map(size, parts))}


@pytest.mark.parametrize("odd", [nx.hypercube_graph(3), nx.complete_graph(9), nx.petersen_graph()])
def test_one_unknown_component_is_enough_to_refuse(odd):
    with pytest.raises(MethodNotApplicableError, match=f"one with {len(odd)} vertices"):
        size(nx.disjoint_union(nx.path_graph(20), odd))


def test_edgeless_graphs():
    assert size(nx.empty_graph(0)) == size(nx.empty_graph(3)) == 0
