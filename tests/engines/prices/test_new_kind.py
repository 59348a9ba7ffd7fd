"""The recipe for a new kind of factor: one new file, and one line in the list of kinds."""

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
import irregulator_checker
from engines.prices.cases import everything, finish, optimum, priced, restored, small, some_irregulators
from engines.prices.test_engine import by_maxsat, frozen_bound
from engines.prices.triangles import Triangles
from engines.prices.tuning import use_tiles
from forced_proofs import certificate_by
from irregulator.certificates.drafts import DraftedTree, DraftedWindows
from irregulator.certificates.encoding import reader_of
from irregulator.certificates.statement import statement
from irregulator.engines.prices.branching.restriction import restrict
from irregulator.engines.prices.engine import PricedTree, Prices
from irregulator.engines.prices.relaxation import dual
from irregulator.engines.prices.steering.ascent.pricing import Pricing
from irregulator.engines.prices.steering.branching.tree_search import TreeSearch
from irregulator.engines.prices.steering.windows.window_search import WindowSearch
from irregulator.engines.prices.windows.sweeper import Sweeper, SweepTerms
from irregulator.formats.archive import read_archive, write_archive
from irregulator_checker.classes import check_classes
from irregulator_checker.part import DELETION, Part
from irregulator_checker.prices import Root
from oracle import RecordedTurn, compact

# Without these, every cut and every class is the toy's.
RIVALS = frozenset({"cliques", "local-cuts", "cycles", "degree-classes"})
PATCH = nx.triangular_lattice_graph(4, 8)
LATTICE = compact(nx.triangular_lattice_graph(12, 24))


@pytest.fixture(autouse=True)
def one_line_in_the_list(monkeypatch):
    monkeypatch.setattr(dual, "KINDS", (*dual.KINDS, Triangles))


def with_triangles(graph, *others):
    return priced(graph, 3, techniques=("prices", *others))


def toy(relaxation):
    return relaxation.factors[-1]


def through_a_file(state, folder):
    write_archive(str(folder / "state"), "test", 1, state)
    return read_archive(str(folder / "state"), "test", 1)


def test_it_raises_the_bound():
    assert with_triangles(LATTICE).bound > 1.05 * priced(LATTICE, 3, techniques=()).bound


@pytest.mark.parametrize("seed", [1, 3, 6, 8, 11, 13])
def test_every_irregulator_costs_the_bound_plus_terms_that_are_not_negative(seed):
    relaxation = with_triangles(graph := small(seed))
    for solution in some_irregulators(graph, 20):
        terms = np.concatenate([paid.amount for paid in relaxation.paid(solution)])
        assert terms.min() > -1e-9 and relaxation.bound + terms.sum() == pytest.approx(solution.deleted.sum())


@pytest.mark.parametrize("search", [WindowSearch, TreeSearch])
@pytest.mark.parametrize("seed", [1, 6, 11])
def test_under_a_frozen_incumbent_the_searches_stop_at_the_optimum(search, seed, monkeypatch):
    assert frozen_bound(search, small(seed), optimum(small(seed)), monkeypatch, RIVALS) == optimum(
        small(seed)
    )


def test_a_window_prices_its_rows_anew_and_is_not_left_to_a_sweep():
    graph = compact(PATCH)
    relaxation, vertices = with_triangles(graph), np.arange(graph.vertex_count)
    assert len(restrict(relaxation, vertices, vertices).root) == sum(
        len(k.multiplier) for k in relaxation.factors
    )
    sweeper = Sweeper(relaxation, SweepTerms.of(relaxation, vertices), everything(graph))
    assert not sweeper.counts_all_terms(vertices) and sweeper.counts_all_terms(vertices[:2])


@pytest.mark.parametrize("kind", [Prices, PricedTree])
def test_an_engine_saves_it_and_goes_on_from_there_to_the_optimum(kind, tmp_path):
    problem = (graph := compact(PATCH)).as_subproblem()
    first, second = kind(problem, 0), kind(problem, 0)
    first.without = second.without = RIVALS
    first.run(RecordedTurn(problem, effort=0.01))
    second.saved = through_a_file(first.state(), tmp_path)
    assert second.saved["searches"][0]["prices"]["triangles"]["multiplier"].any()
    second.run(turn := RecordedTurn(problem, effort=20))
    assert turn.lower_bound == turn.cutoff == by_maxsat(graph)


def test_its_prices_are_restored_and_a_checkpoint_from_before_it_still_opens():
    relaxation = with_triangles(LATTICE)
    assert restored(relaxation).price == pytest.approx(relaxation.price, abs=1e-12)
    older = priced(LATTICE, 3).state()
    del older["triangles"]
    relaxation.restore(older)
    assert relaxation.bound == pytest.approx(older["bound"]) and not len(toy(relaxation).multiplier)


def test_tiles_find_it_and_bring_it_back_across_a_checkpoint(monkeypatch, tmp_path):
    def pricing(*techniques):
        return Pricing(LATTICE, np.full(LATTICE.vertex_count, 2), frozenset({"tiles", *techniques}))

    use_tiles(monkeypatch, 120)
    first, second, plain = pricing("prices"), pricing("prices"), pricing()
    next(_ for _ in first.refine() if first.progress and first.progress.share > 0.3)
    second.restore(through_a_file(first.state(), tmp_path))
    assert not len(toy(second.relaxation).multiplier)
    assert second.relaxation.proved == pytest.approx(first.relaxation.proved)
    for each in (second, second, plain, plain):
        finish(each.refine())
    assert second.is_tiled and second.relaxation.bound > 1.05 * plain.relaxation.bound


def test_the_checker_reaches_its_bound_beside_the_other_kinds():
    relaxation = with_triangles(LATTICE, "cliques", "cycles")
    toy(relaxation).replace(toy(with_triangles(LATTICE)).cuts, 0.1)
    relaxation.evaluate()
    part = Part(LATTICE.vertex_count, reader_of(statement(relaxation, np.arange(LATTICE.vertex_count))))
    assert len(check_classes(part, lambda: None)) > len(relaxation.cliques.multiplier)
    assert Root(part).bound / DELETION == pytest.approx(relaxation.bound, abs=0.01)


@pytest.mark.parametrize("search", [DraftedWindows, DraftedTree])
def test_a_certificate_holds_it(search, monkeypatch):
    def counting(part, tick):
        sizes.extend(np.diff(part.class_start))
        return check_classes(part, tick)

    sizes, certificate = [], certificate_by(PATCH, (search, RIVALS))
    monkeypatch.setattr(irregulator_checker, "check_classes", counting)
    assert ir.check(PATCH, certificate).lower_bound == by_maxsat(compact(PATCH))
    assert set(sizes) == {3}
