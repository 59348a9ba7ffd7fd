from collections import Counter
from fractions import Fraction
from itertools import combinations, count

import networkx as nx
import pytest

from irregulator.api import solve
from irregulator.generators import kang_graph
from irregulator.survey import run_survey
from oracle import connected_graphs


def rooted_brute_force(G, roots):
    def works(kept):
        degree = Counter(end for edge in kept for end in edge)
        return all(degree[u] != degree[v] or u in roots or v in roots for u, v in kept)

    return next(k for k in count() if any(map(works, combinations(G.edges, len(G.edges) - k))))


@pytest.mark.parametrize("root_count", [1, 2])
def test_best_rootings_agree_with_brute_force(root_count):
    graphs = connected_graphs(6)
    expected = {}
    for line, G in enumerate(graphs, 1):
        rootings = [roots for roots in combinations(G, root_count) if not G.subgraph(roots).edges]
        if size := max((rooted_brute_force(G, roots) for roots in rootings), default=0):
            expected[line] = size
    every = run_survey(graphs, roots=root_count, top=1000).blocks
    assert {block.line: block.size for block in every} == expected
    assert run_survey(graphs, roots=root_count, top=4).blocks == every[:4]


def test_the_search_finds_the_three_eighths_block():
    block = run_survey(connected_graphs(7), roots=1).blocks[0]
    assert block.ratio == Fraction(3, 8)
    assert nx.is_isomorphic(block.assemble(3), kang_graph(3))
    assert solve(block.assemble(3), method="maxsat").lower_bound == 9


def test_disconnected_and_large_graphs_are_not_blocks():
    survey = run_survey([[(0, 1), (2, 3)], nx.star_graph(70), nx.empty_graph(0), nx.empty_graph(1)], roots=1)
    assert (survey.blocks, survey.blocks_skipped) == ([], 1)
