import networkx as nx
from hypothesis import given

from irregulator.kernels.conflicts import conflict_bound, touch_bound
from oracle import brute_force, compact, connected_graphs, small_graphs


@given(small_graphs())
def test_both_bounds_are_sound_and_ordered(G):
    assert conflict_bound(compact(G)) <= touch_bound(compact(G)) <= brute_force(G)


def test_touch_bound_is_often_stronger_on_small_graphs():
    stronger = 0
    for G in connected_graphs(6):
        weak, strong = conflict_bound(compact(G)), touch_bound(compact(G))
        assert weak <= strong <= brute_force(G)
        stronger += strong > weak
    assert stronger


def test_a_far_hub_does_not_weaken_the_touch_bound():
    graph = compact(nx.disjoint_union(nx.cycle_graph(300), nx.star_graph(500)))
    assert (conflict_bound(graph), touch_bound(graph)) == (1, 100)


def test_no_conflict_gives_zero():
    for G in (nx.empty_graph(0), nx.empty_graph(3), nx.star_graph(4)):
        assert conflict_bound(compact(G)) == touch_bound(compact(G)) == 0
