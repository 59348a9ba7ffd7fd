import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

from irregulator.core.errors import InputError, InternalError
from irregulator.core.verifier import verify
from irregulator.formats import graph6
from irregulator.formats.simple import simplify
from irregulator.survey import solve_many
from irregulator.survey.solving import compiled_lines, task
from irregulator.survey.solving.compiled_lines import Budget, Workspace, solve_lines, verified
from irregulator.survey.solving.solved import BELOW, COLUMNS, PASSED_OVER
from irregulator.survey.sources import decoding
from irregulator.survey.sources.decoding import MAX_EDGES
from oracle import brute_force, rooted_brute_force, small_graphs

SPACE = Workspace.new()
EACH_SEARCH = pytest.mark.parametrize(
    "budget", [Budget(9.0, 0.0, 1.0), Budget(0.0, 1e4, 1.0), Budget(9.0, 9.0, 1.0)]
)


def compiled_row(line, budget, needed=0, roots=()):
    table, pairs = np.zeros((1, len(COLUMNS)), np.int64), np.zeros((6 * len(line) + 6, 2), np.uint8)
    text = np.frombuffer(line + b"\n", np.uint8)
    solve_lines(
        text, np.array([roots], np.int64), SPACE, table, pairs, np.full(MAX_EDGES + 1, needed), budget
    )
    return *table[0, :3].tolist(), pairs


def compiled_answer(line):
    n, m, size, pairs = compiled_row(line, Budget(1.0, 1e4, 1.0))
    return None if size == PASSED_OVER else (n, m, pairs[:size].tolist())


def random_line(rng):
    n = rng.choice([0, 1, 2, 3, 4, 7, 8, 9, 16, 17, 32, 33, 61, 62, 63, 64, 65, 128, 129, 150])
    G = nx.gnm_random_graph(n, rng.randint(0, 14), seed=rng.randrange(10**6))
    if n > 62:
        G = nx.gnm_random_graph(n, 0)
        nx.add_cycle(G, rng.sample(range(n), rng.randint(3, 14)))
    return rng.choice([nx.to_graph6_bytes, nx.to_sparse6_bytes])(G, header=False).strip()


def test_sound_lines_are_read_as_the_full_decoder_reads_them():
    rng = random.Random(0)
    for line in (random_line(rng) for _ in range(300)):
        graph, (n, m, deleted) = graph6.decode(line), compiled_answer(line)
        assert (n, m) == (graph.vertex_count, graph.edge_count)
        assert verify(graph.edges, deleted).valid


def test_damaged_lines_are_passed_over_unless_the_full_decoder_agrees():
    rng, outcomes = random.Random(1), set()
    for _ in range(1500):
        line = bytearray(random_line(rng))
        place = rng.randrange(len(line) + 1)
        line[place : place + rng.randint(0, 2)] = rng.choices(range(32, 140), k=rng.randint(0, 2))
        answer = compiled_answer(bytes(line))
        try:
            graph, loops, repeats = simplify(*graph6.decode_pairs(bytes(line)))
        except InputError:
            assert answer is None
        else:
            if answer is not None:
                assert (*answer[:2], 0, 0) == (graph.vertex_count, graph.edge_count, loops, repeats)
                assert verify(graph.edges, answer[2]).valid
        outcomes.add(answer is None)
    assert outcomes == {False, True}


@pytest.mark.parametrize(
    ("deleted", "valid"),
    [([(2, 3)], True), ([], False), ([(1, 2)], False), ([(2, 3), (2, 3)], False), ([(2, 3), (0, 3)], False)],
)
def test_the_check_refuses_conflicts_repeats_and_strange_edges(deleted, valid):
    path, pairs = np.array([(0, 1), (1, 2), (2, 3)], np.uint8), np.array(deleted, np.uint8).reshape(-1, 2)
    assert (
        verified(path, np.zeros(0, np.int64), pairs, 4, np.ones((4, 4), np.uint8), np.ones(4, np.int64))
        == valid
    )


@EACH_SEARCH
@settings(max_examples=60, derandomize=True, deadline=None)
@given(small_graphs(7, 8))
def test_a_graph_is_below_exactly_if_brute_force_says_so(budget, G):
    G.add_edges_from(nx.utils.pairwise(range(len(G))))
    optimum, line = brute_force(G), nx.to_graph6_bytes(G, header=False).strip()
    for needed in range(optimum + 3):
        assert compiled_row(line, budget, needed)[2] == (BELOW if optimum < needed else optimum)


@EACH_SEARCH
def test_each_search_finds_the_rooted_optimum(budget):
    rng = random.Random(2)
    for seed in range(80):
        G = nx.gnm_random_graph(rng.randint(3, 7), rng.randint(2, 8), seed=seed)
        nx.add_cycle(G, list(G))
        roots, line = rng.sample(list(G), rng.randint(1, 3)), nx.to_graph6_bytes(G, header=False).strip()
        assert compiled_row(line, budget, roots=roots)[2] == rooted_brute_force(G, roots)


def test_graphs_beyond_the_budgets_are_passed_over():
    line = nx.to_graph6_bytes(nx.random_regular_graph(3, 60, 1), header=False).strip()
    assert compiled_row(line, Budget(1e-5, 1e-5, 1.0))[2] == PASSED_OVER


def test_a_wrong_search_is_caught(monkeypatch):
    def deletes_nothing(stack, rows, n, roots, bound, cutoff, nodes):
        stack.neighbours[0, :n] = rows[:n]
        return 0, 0, nodes

    monkeypatch.setattr(decoding, "wide", int)
    monkeypatch.setattr(task, "solve_lines", solve_lines.python)
    monkeypatch.setattr(compiled_lines, "deepen", deletes_nothing)
    with pytest.raises(InternalError, match="Bw failed its verification"):
        list(solve_many(["Bw"]))
