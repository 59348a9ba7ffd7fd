import random
from itertools import combinations, islice

import networkx as nx
import pytest
from pysat.solvers import Solver

import irregulator as ir
from irregulator import api
from irregulator.enumeration import component, listing, optima_formula
from irregulator.generators import kang_graph
from irregulator.portfolio.deadline import Deadline
from irregulator_encodings import encode_cnf
from oracle import compact, connected_graphs, is_locally_irregular
from symmetric import symmetric


def unordered(edges):
    return frozenset(map(frozenset, edges))


def all_smallest(G, keep=(), delete=()):
    """By trying every set of the other edges, in order of size."""
    keep, delete = unordered(keep), unordered(delete)
    edges = unordered(G.edges)
    for size in range(len(edges) + 1) if keep.isdisjoint(delete) else ():
        tried = (delete.union(more) for more in combinations(edges - keep - delete, size))
        if found := {gone for gone in tried if is_locally_irregular(list(map(tuple, edges - gone)))}:
            return found
    return set()


def assert_agrees(G, keep=(), delete=()):
    expected, found = all_smallest(G, keep, delete), ir.optima(G, keep, delete)
    listed = list(map(unordered, found))
    assert set(listed) == expected and len(listed) == len(expected)
    assert found.count() == ir.optima(G, keep, delete).count() == len(expected)
    assert found.size == (len(listed[0]) if listed else None)


def random_graph(seed):
    """Sparse or dense, and often with several components, some of them equal."""
    rng = random.Random(seed)
    if seed % 4 == 0:
        parts = [nx.gnm_random_graph(4, rng.randint(2, 5), seed=rng.randrange(2)) for _ in range(2)]
        return nx.disjoint_union_all([*parts, parts[0]])
    if seed % 4 == 1:
        return nx.random_labeled_tree(rng.randint(8, 17), seed=seed)
    return nx.gnm_random_graph(rng.randint(5, 12), rng.randint(5, 14), seed=seed)


def test_every_small_connected_graph_agrees_with_brute_force():
    for G in connected_graphs(6):
        assert_agrees(G)


@pytest.mark.parametrize("seed", range(60))
def test_random_graphs_agree_with_brute_force_with_and_without_constraints(seed):
    G, rng = random_graph(seed), random.Random(seed)
    assert_agrees(G)
    for share_kept, share_deleted in (0.2, 0), (0, 0.2), (0.2, 0.2), (0.6, 0.1):
        keep = [(v, u) for u, v in G.edges if rng.random() < share_kept]
        delete = [(u, v) for u, v in G.edges if rng.random() < share_deleted and (v, u) not in keep]
        assert_agrees(G, keep, delete)


@pytest.mark.parametrize("seed", range(16))
def test_constraints_that_break_a_graphs_symmetry_lose_no_optimum(seed):
    G = nx.Graph(symmetric(seed, 9, 13).edges.tolist())
    first, second, third = random.Random(seed).sample(list(G.edges), 3)
    assert_agrees(G, keep=[first, second])
    assert_agrees(G, keep=[first], delete=[third])


@pytest.mark.parametrize("seed", range(20))
def test_products_over_groups_agree_with_a_plain_count_of_models(seed):
    """These graphs are beyond brute force, and large enough to have several groups."""
    G = nx.gnm_random_graph(30, 34, seed=seed) if seed % 2 else nx.random_labeled_tree(40, seed=seed)
    cnf, models = encode_cnf(compact(G).as_subproblem(), ir.solve(G, workers=1).size), 0
    with Solver(bootstrap_with=cnf.clauses) as sat:
        while sat.solve():
            models += 1
            sat.add_clause([-literal for literal in sat.get_model()[: len(G.edges)] if literal > 0])
    assert ir.optima(G).count() == len(set(map(unordered, ir.optima(G)))) == models


@pytest.mark.parametrize("seed", range(20))
def test_a_budget_that_starts_too_low_loses_nothing(seed, monkeypatch):
    monkeypatch.setattr(optima_formula, "_BUDGET_FACTOR", 1)
    G = nx.gnm_random_graph(6, 11 + seed % 5, seed=seed)
    assert_agrees(G, keep=random.Random(seed).sample(list(G.edges), 1 + seed % 6))


@pytest.mark.parametrize(
    ("G", "size", "count"),
    [
        (nx.cycle_graph(9), 3, 3),
        (nx.complete_graph(5), 4, 70),
        (nx.petersen_graph(), 3, 5),
        (nx.cubical_graph(), 4, 24),
        (nx.grid_2d_graph(3, 4), 3, 6),
        (kang_graph(2), 6, 28),
    ],
)
def test_known_counts(G, size, count):
    found = list(ir.optima(G))
    assert len(set(map(unordered, found))) == len(found) == count
    assert all(len(edges) == size and ir.verify(G, edges) for edges in found)


def test_constraints_can_raise_the_size_or_leave_nothing():
    path = [(1, 2), (2, 3), (3, 4)]
    assert list(ir.optima(path, delete=[(3, 2)])) == [path]
    assert list(ir.optima(path, keep=[(1, 2), (3, 4)])) == []
    assert list(ir.optima(path, keep=[(1, 2)], delete=[(2, 1)])) == []


@pytest.mark.parametrize("G", [nx.empty_graph(0), nx.empty_graph(3), nx.star_graph(3)])
def test_a_locally_irregular_graph_has_the_empty_optimum(G):
    assert list(ir.optima(G)) == [[]]


def test_components_multiply_and_listing_is_lazy():
    G = nx.disjoint_union_all([nx.complete_graph(5), nx.petersen_graph()] * 20)
    found = ir.optima(G)
    some = list(islice(found, 100))
    assert found.at_least < found.count() == 350**20
    assert len(set(map(unordered, [*some, *islice(found, 100)]))) == 200


def test_distant_parts_of_one_component_multiply():
    """Each of 40 tails of three edges loses its first or its last. Leaves keep its root out of conflict."""
    edges = [("hub", (root, 0)) for root in range(40)]
    edges += [((root, 0), (root, leaf)) for root in range(40) for leaf in "abc"]
    edges += [((root, step), (root, step + 1)) for root in range(40) for step in range(3)]
    assert ir.optima(edges).count() == 2**40


@pytest.mark.parametrize("G", [nx.complete_graph(5), nx.cubical_graph(), kang_graph(2)])
def test_optima_drawn_while_the_formula_is_slow_are_not_repeated(G, monkeypatch):
    restrict, draws = optima_formula.OptimaFormula.restrict_to, []

    def slow(self, size, slices):
        return slices > 4 * component._PATIENCE and restrict(self, size, slices)

    def recorded(*arguments, draw=component.random_optimum):
        draws.append(draw(*arguments))
        return draws[-1]

    monkeypatch.setattr(optima_formula.OptimaFormula, "restrict_to", slow)
    monkeypatch.setattr(component, "random_optimum", recorded)
    assert ir.optima(G).count() and not draws
    assert_agrees(G)
    assert len({draw.tobytes() for draw in draws}) > 1


def test_a_graph_too_hard_to_finish_still_yields_several():
    G = nx.complete_graph(10)
    assert len({unordered(edges) for edges in islice(ir.optima(G), 5) if ir.verify(G, edges).size == 10}) == 5


def test_the_order_is_reproducible():
    assert list(ir.optima(nx.cubical_graph())) == list(ir.optima(nx.cubical_graph()))


class Countdown(Deadline):
    """Passes when it has been asked so many times."""

    def __init__(self, readings):
        super().__init__(None)
        self.readings = readings

    def passed(self):
        self.readings -= 1
        return self.readings < 0


@pytest.mark.parametrize("keep", [[], [(0, 1)]])
def test_wherever_the_time_runs_out_the_list_does_not_pass_for_complete(keep, monkeypatch):
    G = nx.disjoint_union_all([nx.cycle_graph(4), nx.path_graph(4), nx.path_graph(4)])
    clock = Countdown(10**6)
    monkeypatch.setattr(listing, "Deadline", lambda limit: clock)
    total = len(list(ir.optima(G, keep)))
    for readings in range(10**6 - clock.readings):
        clock.readings, found, listed = readings, ir.optima(G, keep), []
        with pytest.raises(ir.IncompleteError, match="time ran out"):
            listed.extend(found)
        assert len(listed) <= found.at_least <= total
        clock.readings = 10**6
        for use in list, ir.Optima.count:
            with pytest.raises(ir.IncompleteError, match="time ran out"):
                use(found)


@pytest.mark.parametrize("keep", [[], [(0, 1)]])
def test_the_time_limit_ends_a_hopeless_search(keep):
    with pytest.raises(ir.IncompleteError, match="time ran out"):
        ir.optima(nx.complete_graph(15), keep, time_limit=0.3).count()


def test_after_ctrl_c_the_list_does_not_pass_for_complete(monkeypatch):
    def interrupted(*arguments, solve=api.solve, **options):
        raise ir.Interrupted(solve(*arguments, **options))

    monkeypatch.setattr(api, "solve", interrupted)
    found = ir.optima(nx.petersen_graph())
    with pytest.raises(KeyboardInterrupt) as caught:
        next(found)
    assert not isinstance(caught.value, ir.Interrupted)
    with pytest.raises(ir.IncompleteError, match="interrupted"):
        list(found)


def test_a_formula_too_large_is_refused_after_the_first_optimum(monkeypatch):
    monkeypatch.setattr(optima_formula, "_LARGEST", 20)
    found = ir.optima(nx.petersen_graph())
    assert len(next(found)) == 3
    with pytest.raises(ir.IncompleteError, match="the limit is 20"):
        next(found)


def test_a_false_optimum_of_the_portfolio_is_caught(monkeypatch):
    monkeypatch.setattr(component, "proved_optimum", lambda graph, deadline: graph.edges[:, 0] >= 0)
    with pytest.raises(ir.InternalError):
        ir.optima(nx.petersen_graph()).count()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"keep": [(1, 3)]}, r"edges to keep holds \(1, 3\), which is not an edge"),
        ({"delete": (1, 2)}, "edges to delete holds 1, which is not a pair"),
        ({"time_limit": -1}, "time_limit"),
    ],
)
def test_bad_input_is_named_before_any_iteration(arguments, cause):
    with pytest.raises(ir.InputError, match=cause):
        ir.optima([(1, 2), (2, 3)], **arguments)
