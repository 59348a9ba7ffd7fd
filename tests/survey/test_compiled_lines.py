import random

import networkx as nx
import numpy as np
import pytest

from irregulator.core.errors import InputError, InternalError
from irregulator.core.verifier import verify
from irregulator.formats import graph6
from irregulator.formats.simple import simplify
from irregulator.survey import compiled_lines, solve_many, task
from irregulator.survey.compiled_lines import Workspace, solve_lines, verified
from irregulator.survey.solved import PASSED_OVER

SPACE = Workspace.new()


def compiled_answer(line):
    table, pairs = np.zeros((1, 5), np.int64), np.zeros((6 * len(line) + 6, 2), np.uint8)
    solve_lines(np.frombuffer(line + b"\n", np.uint8), SPACE, table, pairs, 10**6, 1)
    n, m, size = table[0, :3].tolist()
    return None if size == PASSED_OVER else (n, m, pairs[:size].tolist())


def random_line(rng):
    n = rng.choice([0, 1, 2, 3, 4, 7, 8, 9, 16, 17, 32, 33, 61, 62])
    G = nx.gnm_random_graph(n, rng.randint(0, 14), seed=rng.randrange(10**6))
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
    assert verified(path, pairs, 4, np.ones((4, 4), np.uint8), np.ones(4, np.int64)) == valid


def test_a_wrong_search_is_caught(monkeypatch):
    def deletes_nothing(stack, rows, n, roots, bound, cutoff, nodes):
        stack.neighbours[0, :n] = rows[:n]
        return 0, 0, nodes

    monkeypatch.setattr(task, "solve_lines", solve_lines.python)
    monkeypatch.setattr(compiled_lines, "deepen", deletes_nothing)
    with pytest.raises(InternalError, match="Bw failed its verification"):
        list(solve_many(["Bw"]))
