"""Roots conflict with nobody, and nothing that is said of a rooted graph passes for the plain one."""

import json
import random
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir
from irregulator.core.labels import labelled
from irregulator.core.roots import rooted
from irregulator.engines.registry import METHODS
from irregulator.kernels.stand_in import StandIn
from oracle import connected_graphs, rooted_brute_force

PENTAGON = nx.cycle_graph(5)


def seeded(count):
    """Graphs with any roots, adjacent ones too. Every third is a tree."""
    rng = random.Random(count)
    for seed in range(count):
        n = rng.randint(3, 9)
        G = (
            nx.gnm_random_graph(n, rng.randint(n - 1, 13), seed)
            if seed % 3
            else nx.random_labeled_tree(n, seed=seed)
        )
        yield G, rng.sample(list(G), rng.choice([1, 1, 1, 2, 3]))


def test_the_stand_in_has_the_rooted_optimum_for_any_roots():
    cases = [(G, roots) for G in connected_graphs(5) for k in (1, 2, 3) for roots in combinations(G, k)]
    plain = [StandIn.of(rooted(labelled(G), roots)).plain for G, roots in cases]
    assert [result.size for result in ir.solve_many(plain)] == [rooted_brute_force(*case) for case in cases]


def test_the_stand_in_is_small_and_stays_as_stored_files_have_it():
    star = rooted(labelled(nx.star_graph(1000)), range(1, 1001))
    assert StandIn.of(star).plain.graph.edge_count == 1000
    source = rooted(
        labelled([("d", "e"), ("c", "b"), ("d", "c"), ("a", "b"), ("c", "a"), ("a", "d")]), ["a", "b"]
    )
    edges = [[5, 2], [0, 3], [6, 2], [2, 3], [3, 4], [0, 7], [0, 8], [0, 9]]
    assert StandIn.of(source).plain.graph.edges.tolist() == edges


@pytest.mark.parametrize("method", METHODS)
def test_each_method_agrees_with_brute_force(method):
    solved = 0
    for G, roots in [*seeded(24), (nx.star_graph(4), [1, 2, 3, 4])]:
        with suppress(ir.MethodNotApplicableError):
            result, optimum = ir.solve(G, workers=1, method=method, roots=roots), rooted_brute_force(G, roots)
            assert result.lower_bound <= optimum == result.size and ir.verify(G, result, roots=roots)
            assert result.status == "optimal" or method == "local"
            solved += 1
    assert solved == 25 or (solved and method in ("tree", "closed-form"))


def test_decide_and_solve_many_agree_with_brute_force():
    for G, roots in seeded(60):
        optimum = rooted_brute_force(G, roots)
        assert ir.decide(G, optimum, roots=roots).roots == sorted(roots)
        assert ir.decide(G, optimum, roots=roots) and not (optimum and ir.decide(G, optimum - 1, roots=roots))
        shuffled = nx.Graph(reversed(list(G.edges)))
        shuffled.add_nodes_from(G)
        for result in ir.solve_many([shuffled, nx.to_graph6_bytes(G, header=False)], roots=roots):
            assert (result.size, sorted(result.roots)) == (optimum, sorted(roots))
            assert ir.verify(G, result, roots=roots)


def test_solve_many_hands_roots_to_the_portfolio_and_misses_none():
    G, errors = nx.relabel_nodes(ir.generators.kang_graph(30), str), []
    (result,) = ir.solve_many([G, "A_", [("x", "y")]], roots=["5"], on_error=errors.append)
    assert (result.size, result.roots) == (ir.solve(G, roots=["5"]).size, ["5"]) and result.size < 90
    assert len(errors) == 2 and all("not a vertex" in str(error) for error in errors)


@pytest.mark.parametrize("roots", [0, "ab", [[0]], [5]])
def test_bad_roots_are_refused(roots):
    with pytest.raises(ir.InputError, match="root"):
        ir.solve(PENTAGON, roots=roots)


def test_only_a_rooted_result_has_the_new_format():
    plain, result = ir.solve(PENTAGON), ir.solve(nx.grid_2d_graph(2, 3), roots=[(0, 1)])
    assert not {"roots", "source", "line"} & json.loads(plain.model_dump_json()).keys()
    assert (plain.format_version, result.format_version) == (1, 2)
    assert ir.Result.model_validate_json(result.model_dump_json()) == result
    assert str(result).startswith("optimal with the root (0, 1): I =")
    with pytest.raises(ValueError, match="roots"):
        ir.Result.model_validate(result.model_dump() | {"format_version": 1})


@pytest.mark.parametrize(
    "use",
    [ir.verify, ir.draw, ir.certify, lambda G, answer: ir.solve(G, initial=answer),
     lambda G, answer: ir.verify(G, answer, roots=[1])],
)  # fmt: skip
def test_a_rooted_answer_is_refused_for_other_roots(use):
    for answer in (ir.solve(PENTAGON, roots=[0]), ir.decide(PENTAGON, 1, roots=[0])):
        with pytest.raises(ir.InputError, match="with the root 0"):
            use(PENTAGON, answer)


def test_a_certificate_holds_only_for_its_roots():
    G = nx.petersen_graph()
    G.add_edge(0, 2)
    proof, turned = ir.certify(G, roots=[4]), nx.Graph(reversed(list(G.edges)))
    verdict = ir.check(turned, proof, roots=[4])
    assert (verdict.lower_bound, verdict.size, verdict.roots) == (*[rooted_brute_force(G, [4])] * 2, [4])
    assert not ir.check(G, proof) and not ir.check(G, proof, roots=[1])
    assert not ir.check(G, ir.certify(G), roots=[4])
    assert ir.solve(turned, 0, initial=proof, roots=[4]).status == "optimal"
    with pytest.raises(ir.InputError, match="other roots"):
        ir.solve(G, initial=proof)
    with pytest.raises(ir.InputError, match="without roots"):
        ir.certify(G, ir.solve(G), roots=[4])


def test_a_checkpoint_holds_only_for_its_roots(tmp_path):
    G, with_root, plain = nx.cycle_graph(25), tmp_path / "rooted", tmp_path / "plain"
    result = ir.solve(G, roots=[0], checkpoint=with_root)
    again = ir.solve(list(G.edges)[::-1], 0, roots=[0], checkpoint=with_root)
    assert again.lower_bound == again.size == result.size < ir.solve(G, checkpoint=plain).size
    for path, roots in ((with_root, []), (with_root, [1]), (plain, [0])):
        before = Path(path).read_bytes()
        with pytest.raises(ir.InputError, match="other roots"):
            ir.solve(G, roots=roots, checkpoint=path)
        assert Path(path).read_bytes() == before
