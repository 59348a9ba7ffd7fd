import random
from collections import defaultdict
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator.enumeration import isomorphism, orbit_leaders
from irregulator.generators import named
from oracle import is_locally_irregular
from symmetric import symmetric


def unordered(edges):
    return frozenset(map(frozenset, edges))


def orbits_by_brute_force(G, keep, delete):
    edges, keep, delete = unordered(G.edges), unordered(keep), unordered(delete)
    for size in range(len(edges) + 1):
        tried = (delete.union(more) for more in combinations(edges - keep - delete, size))
        if optima := {gone for gone in tried if is_locally_irregular([*map(tuple, edges - gone)])}:
            break

    def marked(gone):
        H = nx.Graph()
        H.add_edges_from((*e, {"mark": (e in keep, e in delete, e in gone)}) for e in edges)
        return H

    def invariant(H):
        star = {v: sorted(data["mark"] for data in H[v].values()) for v in H}
        return repr(sorted((star[v], sorted(star[u] for u in H[v])) for v in H))

    groups = defaultdict(list)
    for gone in optima:
        found = groups[invariant(H := marked(gone))]
        own = next((orbit for K, orbit in found if nx.is_isomorphic(H, K, edge_match=dict.__eq__)), None)
        found.append((H, {gone})) if own is None else own.add(gone)
    return [orbit for found in groups.values() for _, orbit in found]


def assert_agrees(G, keep=(), delete=()):
    expected, listed = orbits_by_brute_force(G, keep, delete), [*ir.optima(G, keep, delete, distinct=True)]
    assert len(listed) == len(expected) == ir.optima(G, keep, delete, distinct=True).count()
    assert all(len(orbit & {*map(unordered, listed)}) == 1 for orbit in expected)


@pytest.mark.parametrize("seed", range(120))
def test_one_optimum_of_each_orbit_on_symmetric_graphs(seed, monkeypatch):
    G, rng = nx.Graph(symmetric(seed, most_edges=13).edges.tolist()), random.Random(seed)
    if seed % 4 == 1:  # Cores of losses must be right on any graph.
        monkeypatch.setattr(orbit_leaders, "twin_classes", with_a_large_clique(orbit_leaders.twin_classes))
    if seed % 5 == 2:
        monkeypatch.setattr(orbit_leaders, "_LONGEST_COMPARISON", 3)
    chosen = rng.sample(sorted(G.edges), 3)
    assert_agrees(G, chosen[: rng.randrange(3) * (seed % 3 > 0)], chosen[2:] * (seed % 3 > 1))


def with_a_large_clique(twin_classes):
    def classes(graph):
        found = twin_classes(graph)
        return found._replace(size=np.append(found.size, 99), is_clique=np.append(found.is_clique, True))

    return classes


@pytest.mark.parametrize("parts", [["C4", "C4"], ["K3", "K3", "K2", "K2"], ["P4", "P4", "star:3"], ["K1"]])
def test_automorphisms_may_swap_components(parts):
    assert_agrees(nx.disjoint_union_all(map(named, parts)))


def test_an_invariant_that_tells_nothing_apart_loses_no_orbit(monkeypatch):
    monkeypatch.setattr(isomorphism.Marked, "invariant", lambda self: 0)
    assert ir.optima(named("K8"), distinct=True).count() == 5


@pytest.mark.parametrize(
    ("name", "count"),
    [("C9", 1), ("C10", 1), ("petersen", 1), ("cube", 1), ("grid:3,4", 2), ("heawood", 1)]
    + [(f"K{n}", count) for n, count in enumerate([1, 1, 2, 1, 2, 5, 4, 1], 3)],
)
def test_known_numbers_of_orbits(name, count):
    assert ir.optima(named(name), distinct=True).count() == count


def test_the_densest_graphs_are_those_of_the_atlas():
    for n in range(3, 8):
        irregular = [G for G in nx.graph_atlas_g() if len(G) == n and is_locally_irregular([*G.edges])]
        densest = [G for G in irregular if G.size() == max(map(nx.number_of_edges, irregular))]
        left = [
            nx.restricted_view(named(f"K{n}"), [], gone) for gone in ir.optima(named(f"K{n}"), distinct=True)
        ]
        assert sorted(next(i for i, G in enumerate(densest) if nx.is_isomorphic(G, H)) for H in left) == [
            *range(len(densest))
        ]


def test_constraints_on_a_large_clique_need_no_labelled_optimum():
    assert ir.optima(named("K15"), keep=[(0, 1)], distinct=True).count() == 10
    assert ir.optima(named("K15"), delete=[(0, 1)], distinct=True).count() == 4


def test_a_graph_with_no_symmetry_is_counted_by_products():
    G = nx.frucht_graph()
    assert ir.optima(G, distinct=True).count() == ir.optima(G).count()


def test_a_search_that_is_cut_short_gives_no_count():
    with pytest.raises(ir.IncompleteError):
        ir.optima(named("K12"), time_limit=0, distinct=True).count()
