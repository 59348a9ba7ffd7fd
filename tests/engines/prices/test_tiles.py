"""Tiles that are priced by themselves: what they gain adds up, and the whole confirms it."""

import pickle
import random

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import finish, optimum, priced, shaken, small, some_irregulators
from engines.prices.clusters import Unreliable
from engines.prices.tuning import retune, use_tiles
from irregulator.core.errors import InternalError
from irregulator.engines.crew.jobs import Taker, completed
from irregulator.engines.crew.slices import whole
from irregulator.engines.prices.relaxation.tiles import Mosaic, Tile
from irregulator.engines.prices.steering.ascent import tiling
from irregulator.engines.prices.steering.ascent.pricing import Pricing
from irregulator.engines.prices.steering.ascent.refining import Refinement
from irregulator.engines.prices.steering.ascent.tile_tasks import Recipe, TileRound
from irregulator.formats.archive import read_archive, write_archive
from oracle import compact

TECHNIQUES = frozenset({"cliques", "cycles", "tiles"})


@pytest.fixture(autouse=True)
def small_tiles(monkeypatch):
    use_tiles(monkeypatch, 400)


def some_labels(graph, seed):
    """Mostly one large tile, so that it has factors of its own."""
    rng = np.random.default_rng(seed)
    return np.unique(rng.choice(3, graph.vertex_count, p=[0.7, 0.2, 0.1]), return_inverse=True)[1]


@pytest.mark.parametrize("seed", range(60))
def test_the_gains_of_tiles_stop_at_the_optimum_and_leave_no_negative_term(seed):
    graph = small(seed)
    relaxation = shaken(graph, seed)
    for turn in range(3):
        recipe = Recipe(Refinement(4, 0.0), TECHNIQUES, 1.0)
        job = TileRound(relaxation, some_labels(graph, seed + turn), graph.degree, recipe)
        while task := job.take(Taker()):
            job.finish(task, completed(pickle.loads(pickle.dumps(task)), recipe)[0])
            assert job.mosaic.bound <= optimum(graph) + 1e-7
        job.mosaic.close(whole)
        assert job.is_done and job.mosaic.bound - 1e-7 <= relaxation.bound <= optimum(graph) + 1e-7
    for solution in some_irregulators(graph, 10):
        terms = np.concatenate([paid.amount for paid in relaxation.paid(solution)])
        assert terms.min() > -1e-6
        assert relaxation.bound + terms.sum() == pytest.approx(solution.deleted.sum())


@pytest.mark.parametrize("seed", range(60))
def test_any_prices_and_tops_in_a_tile_gain_no_more_than_they_do_in_the_whole(seed):
    graph, rng = small(seed), np.random.default_rng(seed)
    mosaic = Mosaic(relaxation := shaken(graph, seed), some_labels(graph, seed))
    gains = []
    for index in range(len(mosaic.tiles)):
        tile = Tile(cutout := mosaic.cut_out(index))
        assert tile.price[: len(cutout.price)] == pytest.approx(cutout.price, abs=1e-12)
        tile.raise_tops(np.minimum(tile.stars.top + rng.integers(3, size=len(tile.limit)), tile.limit))
        for kind in tile.factors:
            kind.multiplier += rng.normal(0, 0.05, kind.multiplier.shape)
        tile.evaluate()
        gains.append(tile.repriced().gain)
        mosaic.back[index] = tile.repriced()
    mosaic.bound += sum(gains)
    mosaic.close(whole)
    assert relaxation.bound >= mosaic.bound - 1e-7


def test_a_false_gain_and_a_top_on_the_seam_are_refused():
    graph = compact(nx.triangular_lattice_graph(6, 12))
    mosaic = Mosaic(priced(graph, 3), np.arange(graph.vertex_count) * 2 // graph.vertex_count)
    tile = Tile(mosaic.cut_out(0))
    mosaic.put_back(0, tile.repriced()._replace(gain=0.01))
    with pytest.raises(InternalError, match="sum of their gains"):
        mosaic.close(whole)
    tile.raise_tops(tile.stars.top + 1)
    with pytest.raises(InternalError, match="its seam depends on"):
        tile.repriced()


LATTICE = compact(nx.triangular_lattice_graph(24, 48))


def pricing_of(techniques=TECHNIQUES, crew=None):
    return Pricing(LATTICE, np.full(LATTICE.vertex_count, 2), techniques, crew)


def test_new_tiles_mend_the_seams_of_the_old():
    tiled, at_once = pricing_of(), pricing_of(TECHNIQUES - {"tiles"})
    finish(tiled.refine())
    first, cycles = tiled.relaxation.proved, len(tiled.relaxation.cycles.pack)
    for pricing in (tiled, tiled, at_once, at_once, at_once):
        finish(pricing.refine())
    assert cycles < len(tiled.relaxation.cycles.pack) < 1.1 * len(at_once.relaxation.cycles.pack)
    assert first < 0.99 * at_once.relaxation.proved < tiled.relaxation.proved


def test_threads_a_cluster_and_a_checkpoint_give_the_prices_of_one_core(tmp_path):
    alone, rng, path = pricing_of(), random.Random(0), str(tmp_path / "state")
    finish(alone.refine())
    shared, resumed = pricing_of(), 0
    while not shared.refinements:
        write_archive(path, "test", 1, shared.state())
        cluster, bound, shares = Unreliable(rng), shared.relaxation.proved, set()
        shared = pricing_of(crew=cluster.crew)
        shared.restore(read_archive(path, "test", 1))
        assert shared.relaxation.proved == pytest.approx(bound)
        resumed += bool(shared.progress and 0 < shared.progress.share < 1)
        steps = shared.refine()
        while len(shares) < 2 and not shared.refinements:
            with cluster.crew.on_duty():
                next(steps, None)
            cluster.crew.threads = 2
            cluster.answer()
            shares |= {shared.progress.share} if shared.progress else set()
    assert resumed and shared.relaxation.proved == pytest.approx(alone.relaxation.proved)


def test_an_expander_is_not_tiled(monkeypatch):
    retune(monkeypatch, tiling, "TILING", widest_seam=0.15)
    assert tiling.tiling(compact(nx.random_regular_graph(6, 600, 0)), 0, 1) is None
    assert tiling.tiling(LATTICE, 0, 1).max() > 2


def test_two_cores_price_a_large_mesh_as_a_whole(monkeypatch):
    monkeypatch.undo()
    mesh = compact(nx.triangular_lattice_graph(110, 220))
    assert tiling.tiling(mesh, 0, 2) is None and tiling.tiling(mesh, 0, 3).max() > 2
