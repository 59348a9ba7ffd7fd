import json
import math
import threading
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import irregulator as ir
from irregulator.portfolio.techniques import TECHNIQUES
from oracle import brute_force, connected_graphs, is_locally_irregular, small_graphs

EXACT = ["auto", "cpsat", "maxsat", "milp", "vertex-cover", "branch", "treewidth", "classes", "prices"]
HARD = nx.random_regular_graph(6, 300, seed=1)


def check(G, result):
    kept = {frozenset(edge) for edge in G.edges} - {frozenset(edge) for edge in result.deleted_edges}
    assert len(kept) == G.number_of_edges() - result.size
    assert is_locally_irregular([tuple(edge) for edge in kept])
    assert not result.faults
    return result


@pytest.fixture(scope="module")
def small_cases():
    graphs = connected_graphs(6) + [nx.gnm_random_graph(9, 8 + seed % 8, seed) for seed in range(25)]
    return [(G, brute_force(G)) for G in graphs]


@pytest.mark.parametrize("method", EXACT)
def test_each_exact_method_agrees_with_brute_force(method, small_cases):
    for G, optimum in small_cases:
        result = check(G, ir.solve(G, method=method, workers=1))
        assert (result.status, result.size) == ("optimal", optimum)


def test_the_local_search_finds_the_optima_of_small_graphs(small_cases):
    for G, optimum in small_cases:
        stop = threading.Event()
        halt = lambda result, optimum=optimum, stop=stop: result.size == optimum and stop.set()  # noqa: E731
        result = check(G, ir.solve(G, method="local", on_progress=halt, stop=stop))
        assert result.lower_bound <= result.size == optimum


def test_auto_reproduces_the_histogram_of_seven_vertices():
    sizes = Counter(ir.solve(G).size for G in connected_graphs(7) if len(G) == 7)
    assert [sizes[size] for size in range(8)] == [64, 273, 354, 135, 22, 3, 1, 1]


@pytest.mark.parametrize("technique", TECHNIQUES)
def test_the_answer_does_not_depend_on_any_technique(technique):
    G = nx.disjoint_union_all(
        [nx.dodecahedral_graph(), nx.complete_graph(8), nx.path_graph(12), nx.bull_graph()] * 2
    )
    result = check(G, ir.solve(G, without=[technique], workers=2))
    assert (result.status, result.size) == (
        "optimal",
        2 * (ir.solve(nx.dodecahedral_graph(), method="maxsat").size + 9 + 3 + 1),
    )


@given(small_graphs(9, 14))
def test_decide_turns_at_the_optimum(G):
    optimum = brute_force(G)
    yes = ir.decide(G, optimum)
    assert yes.answer is True and len(yes.deleted_edges) <= optimum and ir.verify(G, yes.deleted_edges).valid
    if optimum:
        no = ir.decide(G, optimum - 1)
        assert (no.answer, no.deleted_edges) == (False, None)


@pytest.mark.parametrize("method", ["auto", "maxsat", "cpsat", "prices", "branch"])
def test_decide_shares_the_budget_among_components(method):
    G = nx.disjoint_union_all([nx.petersen_graph(), nx.heawood_graph(), nx.petersen_graph()])
    optimum = ir.solve(G, method="maxsat").size
    assert [ir.decide(G, k, method=method).answer for k in (optimum - 1, optimum)] == [False, True]


def test_the_radius_kernel_serves_small_budgets_and_is_reported():
    G = nx.path_graph(600)
    G.add_edges_from((v, (v, leaf)) for v in range(600) for leaf in range(2 + v % 2))
    G.add_edges_from([(100, "a"), (400, "b")])
    optimum = ir.solve(G, method="tree").size
    yes, result = ir.decide(G, optimum), check(G, ir.solve(G))
    assert (ir.decide(G, optimum - 1).answer, yes.answer, result.lower_bound, result.size) == (
        False,
        True,
        optimum,
        optimum,
    )
    assert ir.verify(G, yes.deleted_edges).valid
    assert {kernel.name: kernel for kernel in yes.kernels}["radius"].edges_removed > 1000


def test_the_cover_kernel_is_used_and_reported():
    G = nx.complete_graph(5)
    G.add_edges_from((hub, (hub, leaf)) for hub in range(5) for leaf in range(500))
    result = check(G, ir.solve(G))
    assert (result.status, result.size) == ("optimal", ir.solve(G, method="vertex-cover").size)
    assert {kernel.name: kernel for kernel in result.kernels}["vertex-cover"].edges_removed == 2500


def test_a_long_strip_goes_to_the_tree_decomposition():
    G = ir.generators.named("cylinder:8,40")
    result = check(G, ir.solve(G, workers=1))
    assert (result.lower_bound_source, result.size) == ("treewidth", ir.solve(G, method="prices").size)


def test_the_family_above_one_third_is_proved():
    assert ir.solve(ir.generators.kang_graph(50)).lower_bound == 150


def test_any_hashable_labels_come_back_unchanged():
    labels = ["a", 1, (2, "b"), frozenset({3}), 2.5]
    G = nx.cycle_graph(labels)
    G.add_node("alone")
    before = nx.to_dict_of_lists(G)
    result = check(G, ir.solve(G))
    assert (result.size, result.vertex_count, result.edge_count) == (3, 6, 5)
    assert nx.to_dict_of_lists(G) == before
    assert len(json.loads(result.model_dump_json())["deleted_edges"]) == 3


def test_many_shuffled_integer_labels_come_back_unchanged():
    G = nx.path_graph((2 * np.random.default_rng(0).permutation(3000)).tolist())
    assert check(G, ir.solve(G)).size == 999


@pytest.mark.parametrize("G", [[], nx.Graph(), nx.empty_graph(3), nx.star_graph(4)])
@pytest.mark.parametrize("method", [*EXACT, "local", "tree", "closed-form"])
def test_graphs_without_conflicts_need_nothing(G, method):
    result = ir.solve(G, method=method)
    assert (result.status, result.deleted_edges) == ("optimal", [])


def test_pairs_may_be_any_iterable_and_may_repeat():
    assert ir.solve(iter([(1, 2), [2, 1], (2, 3)])).edge_count == 2
    assert ir.solve(np.array([[0, 1]])).deleted_edges == [(0, 1)]


@pytest.mark.parametrize(
    ("G", "options", "message"),
    [
        (nx.DiGraph([(1, 2)]), {}, r"directed.*networkx.Graph\(G\)"),
        (nx.MultiGraph([(1, 2)]), {}, r"multigraph.*networkx.Graph\(G\)"),
        (nx.Graph([(1, 1)]), {}, "loop at vertex 1.*remove_edges_from"),
        ([("a", "a")], {}, "loop at vertex 'a'"),
        ([(1, 2, 3)], {}, "not a pair"),
        ([([1], 2)], {}, "hashable"),
        ("graph.txt", {}, "read_graph"),
        (5, {}, "not int"),
        ([(1, 2)], {"time_limit": -1}, "time_limit"),
        ([(1, 2)], {"time_limit": math.nan}, "time_limit"),
        ([(1, 2)], {"workers": 0}, "workers"),
        ([(1, 2)], {"method": "magic"}, "cpsat"),
        ([(1, 2)], {"without": ["magic"]}, "unknown technique"),
        ([(1, 2)], {"initial": [(1, 3)]}, "not an edge"),
        (nx.cycle_graph(4), {"method": "tree"}, "forest"),
        (nx.petersen_graph(), {"method": "closed-form"}, "closed"),
        (HARD, {"method": "treewidth"}, "treewidth"),
    ],
)
def test_bad_input_names_its_cause(G, options, message):
    with pytest.raises(ir.InputError, match=message):
        ir.solve(G, **options)


@pytest.mark.parametrize("k", [-1, 1.5, "2", True])
def test_decide_refuses_a_bad_budget(k):
    with pytest.raises(ir.InputError, match="whole number"):
        ir.decide([(1, 2)], k)


def test_verify_lists_conflicts_and_unknown_edges():
    verdict = ir.verify(nx.path_graph(5), [(1, 0), (0, 1), (0, 4), ("x", 1)])
    assert (verdict.valid, verdict.size, verdict.conflicts) == (False, 1, [(2, 3)])
    assert verdict.unknown_edges == [(0, 4), ("x", 1)]


def test_with_no_time_the_answer_is_valid_and_honest():
    result = check(HARD, ir.solve(HARD, time_limit=0))
    assert result.status == "feasible" and result.size < HARD.number_of_edges() / 2
    assert ir.decide(HARD, 140, time_limit=0).answer is None


def test_a_warm_start_is_kept_and_an_invalid_one_is_repaired():
    G = nx.grid_2d_graph(7, 7)
    best = ir.solve(G)
    assert ir.solve(G, time_limit=0, initial=best).size == best.size
    check(G, ir.solve(G, time_limit=0, initial=best.deleted_edges[1:]))


def test_progress_is_verified_monotone_and_ends_with_the_answer():
    G, seen = nx.grid_2d_graph(8, 8), []
    result = ir.solve(G, on_progress=lambda snapshot: seen.append(check(G, snapshot)))
    assert len(seen) > 1 and (seen[-1].size, seen[-1].status) == (result.size, "optimal")
    assert [s.size for s in seen] == sorted((s.size for s in seen), reverse=True)
    assert [s.lower_bound for s in seen] == sorted(s.lower_bound for s in seen)


def test_a_printed_answer_leads_with_its_verdict_and_has_the_edges():
    assert str(ir.solve([("a", "b")])).startswith(
        "optimal: I = 1\ndelete: (a, b)\ngraph: n = 2, m = 1\ntime:"
    )
    assert str(ir.decide([("a", "b")], 0)).startswith("no: I >= 1\ngraph:")


def test_a_name_in_place_of_a_graph_gets_the_remedy():
    with pytest.raises(ir.InputError, match=r"generators\.named"):
        ir.solve("petersen")
