"""Whatever steering hands to a relaxation, or a checkpoint holds, is refused or leaves the bound sound."""

import ast
from contextlib import suppress
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from engines.prices.cases import finish, optimum, priced, shaken, small, some_irregulators
from irregulator.core.errors import InternalError
from irregulator.engines.crew.slices import whole
from irregulator.engines.prices import steering
from irregulator.engines.prices.relaxation.classes import ClassProver
from irregulator.engines.prices.relaxation.cuts import Cuts
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.factors import Members
from irregulator.engines.prices.relaxation.tiles import Mosaic, Tile
from irregulator.engines.prices.steering.ascent.smoothed_ascent import Ascent
from oracle import compact

seeds = pytest.mark.parametrize("seed", range(20))
LATTICE = compact(nx.triangular_lattice_graph(6, 12))
HALVES = np.arange(LATTICE.vertex_count) * 2 // LATTICE.vertex_count


def least_term(relaxation):
    solutions = some_irregulators(relaxation.graph, 30)
    return min(paid.amount.min(initial=0) for solution in solutions for paid in relaxation.paid(solution))


def spoiled(cut, rng):
    """The cut with one number changed."""
    name = rng.choice(["vertex", "level", "height", "height", "slope"])
    array = getattr(cut, name).copy()
    changes = [-1, 1, -50, 50] if array.dtype == np.int64 else [-0.3, -0.1, 0.1, 0.3, np.nan]
    array[rng.integers(len(array))] += rng.choice(changes)
    return cut._replace(**{name: array})


@seeds
def test_a_spoiled_cut_is_refused_or_holds(seed):
    rng, relaxation = np.random.default_rng(seed), shaken(small(seed), seed, cuts_locally=True)
    cuts, refused = relaxation.cliques.cuts, 0
    truths = [*map(relaxation.stars.true_entries, some_irregulators(relaxation.graph, 100))]
    for place in rng.integers(len(cuts.start) - 1, size=30):
        try:
            relaxation.replace_cuts(spoiled(cuts.select(np.array([place])), rng), np.ones(1))
        except InternalError:
            refused += 1
        else:
            assert all(relaxation.cliques.slack(truth) > -1e-9 for truth in truths)
    assert refused


@pytest.mark.parametrize(("slope", "holds"), [(1 / 2, True), (1 / 3, False)])
def test_a_slope_must_be_steep_enough(slope, holds):
    relaxation = Relaxation(compact(nx.complete_graph(4)), np.full(4, 3))
    cut = Cuts(np.array([0, 4]), np.arange(4), np.ones(4, int), np.ones(4), np.full(4, slope))
    assert relaxation.cliques.holds(cut).tolist() == [holds]


def test_a_saved_cut_that_is_too_strong_is_refused():
    state = (relaxation := priced(compact(nx.complete_graph(7)), 4)).state()
    state["cliques"]["slope"] = state["cliques"]["slope"] / 2
    with pytest.raises(InternalError, match="cannot be proved"):
        relaxation.restore(state)


@seeds
def test_any_cycles_on_any_tops_are_refused_or_sound(seed):
    rng, graph = np.random.default_rng(seed), small(5 * seed + 3)
    relaxation = Relaxation(graph, rng.integers(-1, 5, graph.vertex_count))
    cycles = nx.cycle_basis(nx.Graph(graph.edges.tolist()))
    for cycle in [*cycles, *(rng.integers(-1, graph.vertex_count, length) for length in range(1, 6))]:
        with suppress(InternalError):
            relaxation.add_cycles(Members(np.array([0, len(cycle)]), np.array(cycle)))
    assert len(relaxation.cycles.pack) >= len(cycles)
    Ascent(relaxation, 0.1).run(30, 0.01)
    relaxation.raise_tops(rng.integers(-1, 60, graph.vertex_count))
    assert relaxation.proved <= optimum(graph) + 1e-7 and least_term(relaxation) > -1e-6


def test_tops_cannot_be_changed_in_place():
    with pytest.raises(ValueError, match="read-only"):
        priced(LATTICE, 3, rounds=0).stars.top[0] = 1


def test_weights_that_could_overflow_are_refused():
    with pytest.raises(InternalError, match="too large"):
        finish(ClassProver(LATTICE).search(4, np.full(LATTICE.vertex_count, 2**62), 0, 100, []))


def test_the_best_bound_is_kept_when_the_prices_get_worse():
    relaxation = priced(LATTICE, 3)
    best = relaxation.bound
    Ascent(relaxation, 1.0).run(20, 1.0)
    assert relaxation.bound < best == relaxation.proved


def improved(mosaic, index):
    Ascent(tile := Tile(mosaic.cut_out(index)), 0.02).run(40, 0.002)
    return tile.repriced()


def test_a_gain_counts_once_and_only_in_its_own_tile_and_mosaic():
    relaxation = priced(LATTICE, 3, rounds=0)
    mosaic, other = Mosaic(relaxation, HALVES), Mosaic(relaxation, HALVES)
    repriced = improved(mosaic, 0)
    for wrong, index in ((mosaic, 1), (other, 0)):
        with pytest.raises(InternalError, match="another tile"):
            wrong.put_back(index, repriced)
    for _ in range(2):
        mosaic.put_back(0, repriced)
    assert relaxation.proved == relaxation.bound + repriced.gain > relaxation.bound


def test_no_tile_is_cut_from_prices_that_have_moved():
    mosaic = Mosaic(relaxation := priced(LATTICE, 3), HALVES)
    Ascent(relaxation, 0.1).run(1, 0.1)
    with pytest.raises(InternalError, match="has changed"):
        mosaic.cut_out(0)


def test_a_saved_gain_is_computed_again():
    relaxation = priced(LATTICE, 3, rounds=0)
    mosaic = Mosaic(relaxation, HALVES)
    mosaic.put_back(0, improved(mosaic, 0))
    state = mosaic.state()
    mosaic.close(whole)
    again = Mosaic(relaxation, HALVES)
    again.restore(state)
    assert mosaic.back[0].gain > 0.05 and again.bound == pytest.approx(relaxation.bound)


def test_a_tile_keeps_no_cut_on_a_stub():
    tile = Tile(Mosaic(priced(LATTICE, 6, rounds=0), HALVES).cut_out(0))
    stub = len(tile.cutout.vertices)
    cuts = Cuts.of(tile.stars, np.array([0, 1, 3]), np.array([0, 0, stub]), np.array([1, 1]), np.full(3, 0.5))
    tile.separate(np.zeros(len(tile.price)), (), tile.stars.top, cuts)
    assert tile.cliques.cuts.vertex.tolist() == [0]


def test_steering_makes_no_proved_row_and_changes_no_kind_of_factor_by_itself():
    changes = ("add", "renew", "replace", "load", "restore", "adopt", "climb", "forget", "unload", "separate")
    kinds = (".edges", ".cliques", ".cycles", ".classes", "kind")
    made = ("ClassRow", "Repriced", "Cutout", "row._replace")
    forbidden = (*made, *(f"{kind}.{change}" for kind in kinds for change in changes))
    for path in Path(steering.__file__).parent.rglob("*.py"):
        calls = (node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call))
        assert not [call.lineno for call in calls if ast.unparse(call.func).endswith(forbidden)], path
