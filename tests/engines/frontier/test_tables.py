import random

import networkx as nx
import numpy as np
import pytest

from frontiers import (
    finished,
    is_allowed,
    needy_leaf,
    random_case,
    random_stars,
    relaxed_optimum,
    run_tables,
    shuffled,
)
from irregulator.engines.crew.crew import Crew
from irregulator.engines.frontier import filling, joins, passage, steps
from irregulator.engines.frontier.axis_states import RelaxedStar, stage, states
from irregulator.engines.frontier.programme import MEMORY, best_schedule, first_stars
from irregulator.engines.frontier.schedules import Sizes
from irregulator.generators import named
from oracle import brute_force, compact


def exact(graph):
    return [RelaxedStar(degree, degree) for degree in graph.degree.tolist()]


def test_any_schedule_gives_the_optimum():
    for seed in range(300):
        graph, _, schedule = random_case(seed)
        bound, deleted = run_tables(graph, exact(graph), schedule)
        assert bound == len(deleted) == brute_force(nx.Graph(graph.edges.tolist())), seed
        assert not len(graph.conflicts(deleted))


def test_any_relaxation_gives_its_own_optimum_which_is_a_lower_bound():
    below = 0
    for seed in range(500):
        graph, stars, schedule = random_case(seed)
        bound, deleted = run_tables(graph, stars, schedule)
        optimum = relaxed_optimum(graph, exact(graph))
        assert bound == len(deleted) == relaxed_optimum(graph, stars) <= optimum, seed
        assert is_allowed(np.delete(graph.edges, deleted, axis=0).tolist(), stars)
        below += bound < optimum
    assert below > 50


@pytest.mark.parametrize("degree", [3, 4])
@pytest.mark.parametrize("neighbour_degree", [2, 3, 4])
def test_a_leaf_that_poses_fits_beside_any_neighbour(degree, neighbour_degree):
    graph, stars = needy_leaf(degree, neighbour_degree)
    for shift in range(0, graph.edge_count, 2):
        schedule = np.roll(np.arange(graph.edge_count), shift)
        assert run_tables(graph, stars, schedule)[0] == degree - 1


@pytest.mark.parametrize("degree", range(2, 9))
def test_a_vertex_has_as_many_states_as_promised(degree):
    for covered in range(1, degree):
        assert len(states(stage(RelaxedStar(degree, degree), covered))) == covered * (degree - covered) + 2
        assert len(states(stage(RelaxedStar(degree, 0), covered))) == 1


@pytest.mark.parametrize("name", ["grid:9,9", "petersen:19,4", "king:4,8", "circulant:20,1,2,3", "torus:4,7"])
def test_runs_and_transpositions_change_nothing(name, monkeypatch):
    """The reference takes one cell at a time and moves no axis, as the small tables above do."""
    graph = compact(shuffled(named(name), 1))
    rng = random.Random(name)
    stars = [rng.choice(pair) for pair in zip(first_stars(graph), random_stars(graph, rng), strict=True)]
    schedule = finished(best_schedule(graph, stars, MEMORY)).items
    crew = Crew()
    crew.threads = 3
    monkeypatch.setattr(filling, "_PAUSE_SECONDS", 1e-5)
    monkeypatch.setattr("irregulator.engines.crew.crew._LEAST_SLICE_SECONDS", 2e-6)
    with crew.on_duty():
        bound, deleted = run_tables(graph, stars, schedule, 5, crew)
    monkeypatch.undo()
    monkeypatch.setattr(steps, "ROW", 10**9)
    assert bound == len(deleted) == run_tables(graph, stars, schedule)[0]
    assert is_allowed(np.delete(graph.edges, deleted, axis=0).tolist(), stars)


@pytest.mark.parametrize("kept", [1, 2, 3, 10])
def test_few_kept_tables_give_the_same_edges_in_the_promised_runs(kept, monkeypatch):
    graph = compact(nx.ladder_graph(12))
    schedule = finished(best_schedule(graph, exact(graph), MEMORY)).items
    expected = run_tables(graph, exact(graph), schedule)[1]
    held, runs, after = [], [], filling.TableFiller.after
    monkeypatch.setattr(filling.TableFiller, "after", lambda *call: runs.append(call[1].edge) or after(*call))
    before = passage.Passage._table_before
    monkeypatch.setattr(
        passage.Passage, "_table_before", lambda *call: held.append(len(call[0]._kept)) or before(*call)
    )
    assert run_tables(graph, exact(graph), schedule, kept)[1].tolist() == expected.tolist()
    assert max(held) <= kept + 1
    assert max(map(runs.count, runs)) <= passage.runs_needed(len(schedule), kept + 1)


def test_the_sizes_are_known_beforehand():
    graph = compact(shuffled(named("triangular-lattice:4,6"), 2))
    stars = first_stars(graph)
    schedule = finished(best_schedule(graph, stars, MEMORY)).items
    planned = steps.StepPlanner(graph, stars, steps.next_turns(graph, schedule)).steps(schedule)
    assert [step.action.cells for step in planned if step.edge >= 0] == Sizes(graph, stars).cells(
        schedule
    ).tolist()


def test_sifting_gives_an_order_that_costs_no_more():
    graph = compact(named("grid:5,5"))
    sizes = Sizes(graph, first_stars(graph))
    order = np.random.default_rng(0).permutation(graph.edge_count)
    sifted = sizes.sifted(order, range(5, 35))
    assert sorted(sifted[5:35]) == sorted(order[5:35]) and (sifted[35:] == order[35:]).all()
    assert sizes.cells(sifted).sum() < sizes.cells(order).sum()


def test_cells_that_are_capped_stay_lower_bounds(monkeypatch):
    """The interpreted kernel takes a cap so low that it matters on small graphs."""
    monkeypatch.setattr(joins, "CAP", 1)
    monkeypatch.setattr(joins, "join", joins.join.python)
    below = 0
    for seed in range(120):
        graph, _, schedule = random_case(seed)
        if graph.edge_count <= 8:
            bound, deleted = run_tables(graph, exact(graph), schedule)
            optimum = relaxed_optimum(graph, exact(graph))
            assert bound <= optimum <= len(deleted) and not len(graph.conflicts(deleted)), seed
            below += bound < optimum
    assert below
