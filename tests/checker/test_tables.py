"""The checker's own tables, against brute force and against the solver's."""

import random

import networkx as nx
import numpy as np
import pytest

import irregulator_checker as checker
from frontiers import finished, needy_leaf, random_case, random_stars, relaxed_optimum, run_tables, shuffled
from irregulator.certificates.encoding import block, encoded, reader_of
from irregulator.engines.frontier.programme import MEMORY, best_schedule, first_stars
from irregulator.generators import named
from irregulator_checker import tables
from irregulator_checker.part import StatedGraph
from oracle import brute_force, compact
from proofs import bare_part


def bound_of(graph, stars, schedule):
    choices = reader_of(encoded([star.top for star in stars], [star.poses for star in stars]))
    return tables.TableProgramme(StatedGraph(graph.vertex_count, graph.edges.ravel()), choices).bound(
        schedule
    )


def file_of(G, claim, tops, poses, schedule, version=3):
    head, *part = bare_part(G)
    arrays = [[head[0], claim], *part, [1, 0], [], [], [checker.TABLES], range(len(G)), tops, poses, schedule]
    return b"irregulator certificate %d\n" % version + block(encoded(*arrays))


def test_any_relaxation_and_schedule_give_the_relaxed_optimum():
    for seed in range(500):
        graph, stars, schedule = random_case(seed)
        assert bound_of(graph, stars, schedule) == relaxed_optimum(graph, stars), seed


@pytest.mark.parametrize("degree", [3, 4])
@pytest.mark.parametrize("neighbour_degree", [2, 3, 4])
def test_a_leaf_that_poses_fits_beside_any_neighbour(degree, neighbour_degree):
    graph, stars = needy_leaf(degree, neighbour_degree)
    for shift in range(0, graph.edge_count, 2):
        schedule = np.roll(np.arange(graph.edge_count), shift)
        assert bound_of(graph, stars, schedule) == degree - 1


def test_cells_that_are_capped_stay_lower_bounds(monkeypatch):
    monkeypatch.setattr(tables, "CAP", 1)
    gaps = [relaxed_optimum(*case[:2]) - bound_of(*case) for case in map(random_case, range(200))]
    assert min(gaps) == 0 < max(gaps)


@pytest.mark.parametrize("name", ["grid:8,9", "petersen:19,4", "king:4,6"])
def test_large_tables_agree_with_the_solvers(name, monkeypatch):
    monkeypatch.setattr(tables, "_BLOCK", 2**12)
    graph = compact(shuffled(named(name), 1))
    rng = random.Random(name)
    stars = [rng.choice(pair) for pair in zip(first_stars(graph), random_stars(graph, rng), strict=True)]
    schedule = finished(best_schedule(graph, stars, MEMORY)).items
    assert bound_of(graph, stars, schedule) == run_tables(graph, stars, schedule)[0]


def test_a_file_proves_the_optimum_and_no_more():
    G = nx.complete_graph(4)
    good = [3] * 4, [0] * 4, range(6)
    assert checker.check(file_of(G, 3, *good)).lower_bound == brute_force(G)
    with pytest.raises(checker.Invalid, match="claims a bound of 4 and proves 3"):
        checker.check(file_of(G, 4, *good))
    with pytest.raises(checker.Invalid, match="kinds of window"):
        checker.check(file_of(G, 3, *good, version=2))


@pytest.mark.parametrize(
    ("tops", "poses", "schedule", "complaint"),
    [
        ([4] * 4, [0] * 4, range(6), "above its vertex's degree"),
        ([2] * 4, [1] * 4, range(6), "poses"),
        ([3] * 4, [0] * 4, [0, 1, 2, 3, 4], "not each edge once"),
        ([3] * 4, [0] * 4, [0, 1, 2, 3, 4, 5, 5], "not each edge once"),
        ([3] * 4, [0] * 4, [0, 1, 2, -2, 3, 4, 5], "nothing to join"),
        ([3] * 4, [0] * 4, [0, 1, 2, -1, 3, 4, 5], "left unjoined"),
    ],
)
def test_each_rule_is_enforced(tops, poses, schedule, complaint):
    with pytest.raises(checker.Invalid, match=complaint):
        checker.check(file_of(nx.complete_graph(4), 0, tops, poses, schedule))


@pytest.mark.parametrize("G", [nx.grid_2d_graph(20, 20), nx.complete_graph(61), nx.star_graph(300)])
def test_a_schedule_with_huge_tables_is_refused_by_the_limits(G):
    G = nx.convert_node_labels_to_integers(G)
    edges = np.random.default_rng(0).permutation(G.size()).tolist()
    halves = [*edges[::2], -1, *edges[1::2], -2]
    data = file_of(G, 0, [min(degree, 60) for _, degree in sorted(G.degree)], [0] * len(G), halves)
    with pytest.raises(checker.TooCostly):
        checker.check(data, limits=checker.Limits(megabytes=20, seconds=1))
