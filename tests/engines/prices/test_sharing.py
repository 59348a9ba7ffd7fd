"""Searches whose tasks run on threads, go to a cluster that loses some, and are saved and taken up again."""

import random
from copy import deepcopy

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import everything, finish, optimum, priced, restored, shaken, small
from engines.prices.clusters import Unreliable
from engines.prices.test_engine import by_maxsat, medium_graph, searches
from engines.prices.tuning import retune, use_tiles
from irregulator.engines.crew import crew as crews
from irregulator.engines.crew import jobs
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.saved_work import reopened, stored
from irregulator.engines.prices.steering.ascent.class_weights import ClassWeights
from irregulator.engines.prices.steering.ascent.smoothed_ascent import Ascent
from irregulator.engines.prices.steering.branching import subtrees
from irregulator.engines.prices.steering.price_search import PriceSearch
from irregulator.engines.prices.steering.windows import incumbent
from irregulator.engines.prices.steering.windows import round as rounds
from irregulator.engines.prices.steering.windows.visits import Visit
from irregulator.engines.prices.steering.windows.window_parameters import WINDOWS
from irregulator.engines.prices.steering.windows.window_search import WindowSearch
from irregulator.engines.prices.windows.gains import Gains
from irregulator.engines.prices.workshop import Workshop
from irregulator.formats.archive import read_archive, write_archive
from irregulator.kernels.symmetry.group import Group
from oracle import compact


@pytest.fixture(autouse=True)
def tiny_tasks(monkeypatch):
    """Small graphs are divided as finely as large ones, and their windows need trees."""
    retune(
        monkeypatch,
        subtrees.Deepening,
        local_task_seconds=1e-9,
        least_remote_seconds=1e-9,
        most_remote_seconds=1e-3,
        most_nodes=3,
    )
    retune(
        monkeypatch,
        WindowSearch,
        "window_parameters",
        task_seconds=1e-4,
        cluster_from_seconds=-1,
        results_per_growth=0,
        branch_from_width=0,
        first_width=2,
    )
    for module, name, value in [
        (subtrees, "CLUSTER_FROM_SECONDS", 0),
        (jobs, "CLUSTER_FROM_SECONDS", 0),
        (crews, "_LEAST_SLICE_SECONDS", 1e-7),
        (crews, "_WAIT_SECONDS", 1e-4),
    ]:
        monkeypatch.setattr(module, name, value)


@pytest.fixture
def frozen(monkeypatch):
    monkeypatch.setattr(PriceSearch, "take_offer", lambda self: None)
    monkeypatch.setattr(incumbent, "adopt", lambda *_, **__: 0)


@pytest.fixture
def tiled(seed, monkeypatch):
    """Half of the graphs are priced in tiles."""
    if seed % 4 < 2:
        use_tiles(monkeypatch, 4)


def case(seed):
    if seed % 2:
        return small(seed), optimum(small(seed))
    graph = compact(list(medium_graph(seed).edges))
    return graph, by_maxsat(graph)


def frozen_search(kind, graph, seed, crew=None):
    return kind(graph, np.arange(graph.edge_count), 0, frozenset(["cycles"] if seed % 3 else []), crew)


def steps_to(best, bound):
    """Counts steps until the bound is `best`, and then some more."""
    for step in range(3000):
        if bound() >= best:
            return (yield from range(min(step, 100) + 20))
        yield step


@pytest.mark.usefixtures("frozen", "tiled")
@searches
@pytest.mark.parametrize("seed", range(1, 8))
def test_on_threads_and_a_cluster_the_bound_stops_at_the_optimum(kind, seed):
    (graph, best), rng = case(seed), random.Random(seed)
    cluster = Unreliable(rng)
    search = frozen_search(kind, graph, seed, cluster.crew)
    for _ in steps_to(best, lambda: search.proved.value):
        cluster.crew.threads = rng.randint(1, 3)
        with cluster.crew.on_duty():
            search.step()
        cluster.answer()
    assert search.proved.value == best


@pytest.mark.usefixtures("frozen", "tiled")
@searches
@pytest.mark.parametrize("seed", range(8, 16))
def test_saved_at_any_step_and_resumed_the_bound_stops_at_the_optimum(kind, seed, tmp_path):
    (graph, best), rng, path = case(seed), random.Random(seed), str(tmp_path / "state")
    current, bounds = [frozen_search(kind, graph, seed)], [0]
    for step in steps_to(best, lambda: bounds[-1]):
        current[0].step()
        bounds.append(max(bounds[-1], current[0].proved.value))
        # A task under way is lost, so restarts must become rare enough for a long one to end.
        if rng.random() < (0.1 if current[0].progress else 3 / (step + 30)):
            write_archive(path, "test", 1, stored(graph, current[0].state()))
            current[0] = frozen_search(kind, graph, seed)
            current[0].restore(reopened(graph, read_archive(path, "test", 1)))
            current[0].skip_to(bounds[-1])
    assert bounds[-1] == best


def test_saved_windows_are_dropped_by_a_search_that_has_none():
    graph = compact(nx.petersen_graph())
    first = frozen_search(WindowSearch, graph, 1)
    while first.progress is None:
        first.step()
    second = WindowSearch(graph, np.arange(graph.edge_count), 0, frozenset({"windows"}))
    second.restore(reopened(graph, deepcopy(stored(graph, first.state()))))
    second.step()
    assert first.state()["windows"] and second.state()["windows"] is None


@pytest.mark.parametrize("seed", range(3))
def test_threads_that_improve_neighbouring_windows_leave_a_valid_incumbent(seed, monkeypatch):
    retune(monkeypatch, WindowSearch, "window_parameters", first_width=100, improve_from_vertices=2)
    graph, cluster = compact(nx.grid_2d_graph(7, 8 + seed)), Unreliable(random.Random(seed))
    search = frozen_search(WindowSearch, graph, 1, cluster.crew)
    cluster.crew.threads = 3
    for _ in steps_to(graph.edge_count // 4, lambda: graph.edge_count - search.size):
        with cluster.crew.on_duty():
            search.step()
            assert not len(graph.conflicts(np.flatnonzero(search.incumbent.deleted)))
        cluster.answer()
    assert search.incumbent.deleted.sum() <= search.size < graph.edge_count


@pytest.mark.parametrize(("gigabytes", "at_once"), [(1, 1), (8, 2), (64, 5)])
def test_threads_sweep_only_as_many_wide_diagrams_as_fit_in_memory(gigabytes, at_once, monkeypatch):
    monkeypatch.setattr(rounds, "machine_bytes", lambda: gigabytes * 10**9)
    graph = compact(nx.path_graph(10))
    prices = FrozenPrices.of(priced(graph, 2), orders_twins=False)
    keeper = incumbent.Keeper(prices.stars, everything(graph))
    site = rounds.Site(Workshop(prices), keeper, {}, branches=False, seed=0, parameters=WINDOWS)
    visits = [Visit(np.array([v, v + 1]), 0.0, 1.0, 0, WINDOWS.widest) for v in range(0, 10, 2)]
    job = rounds.Round(site, Gains(prices), rounds.Plan(visits, rounds.Aim(9, 0.01)), planner=None)
    tasks = [job.take(jobs.Taker(cores=5)) for _ in visits]
    assert sum(task is not None for task in tasks) == at_once


@pytest.mark.parametrize("seed", range(30))
def test_a_restored_relaxation_has_the_same_terms(seed):
    graph = small(seed)
    relaxation = shaken(graph, seed)
    relaxation.raise_tops(relaxation.stars.top + seed % 3)
    relaxation.cycles._ceiling = relaxation.cycles.least - 0.1 * (seed % 2)
    relaxation.evaluate()
    again = restored(relaxation)
    assert again.price == pytest.approx(relaxation.price, abs=1e-12)
    assert again.cycles.least == pytest.approx(relaxation.cycles.least, abs=1e-12)


def test_a_split_ascent_has_the_bound_of_its_prices():
    relaxation, crew = priced(compact(nx.triangular_lattice_graph(12, 20)), 3), Crew()
    before, crew.threads = relaxation.bound, 4
    with crew.on_duty():
        Ascent(relaxation, 0.01).run(40, 0.002, crew.split(1.0))
    split = relaxation.bound
    relaxation.evaluate()
    assert len(relaxation.cycles.pack) and relaxation.bound == split > before


def test_class_weights_come_out_the_same_on_a_cluster_and_across_checkpoints(tmp_path):
    graph, path = compact(nx.gnp_random_graph(22, 0.9, 1)), str(tmp_path / "state")
    loss, cluster = graph.degree // 4, Unreliable(random.Random(0))
    alone, shared = (
        ClassWeights(Group.of(graph), loss, Crew()),
        ClassWeights(Group.of(graph), loss, cluster.crew),
    )
    finish(alone.improve(6, 0.1, 0.04, 300))
    for done in range(6):
        write_archive(path, "test", 1, shared.state())
        shared = ClassWeights(Group.of(graph), 0 * loss, cluster.crew)
        shared.restore(read_archive(path, "test", 1))
        shared._last_seconds = 1.0
        steps = shared.improve(6, 0.1, 0.04, 300)
        while shared.state()["round"] == done:
            with cluster.crew.on_duty():
                next(steps)
            cluster.answer()
    assert cluster.shared and shared.reward == pytest.approx(alone.reward)
    assert shared.estimate() == pytest.approx(alone.estimate())
