import errno
import math
import random
from collections import Counter
from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import irregulator as ir
from engines.prices.clusters import Unreliable
from engines.prices.tuning import retune
from forced_proofs import CORES, CYCLES, SWEEP, TREE, WINDOWS, certificate_by
from irregulator.certificates import batch_recorder, prover, replay
from irregulator.certificates.encoding import Spool, reader_of
from irregulator.certificates.price_attempt import PriceAttempt
from irregulator.certificates.statement import statement
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices import frozen_prices
from irregulator.engines.prices.branching.subtree_search import Branching
from irregulator.engines.prices.relaxation import cliques, dual
from irregulator.engines.prices.steering import price_search
from irregulator.engines.prices.steering.ascent.pricing import Pricing
from irregulator.engines.prices.steering.branching import subtrees
from irregulator.engines.prices.steering.windows import incumbent
from irregulator.engines.prices.windows import sweeper
from irregulator.kernels.repair import repair
from irregulator_checker.classes import check_classes
from irregulator_checker.part import DELETION, Part
from irregulator_checker.prices import Root
from oracle import brute_force, compact, connected_graphs, small_graphs
from symmetric import symmetric


def test_all_connected_graphs_up_to_7_vertices_are_certified_at_their_known_values():
    counts = {n: Counter() for n in range(2, 8)}
    for G in connected_graphs(7):
        certificate = ir.certify(G, ir.solve(G, workers=1), math.inf)
        assert certificate.lower_bound == certificate.size
        counts[len(G)][certificate.size] += 1
    assert [[counts[n][size] for size in range(max(counts[n]) + 1)] for n in range(4, 8)] == [
        [1, 2, 2, 1],
        [4, 8, 6, 2, 1],
        [13, 44, 40, 13, 2],
        [64, 273, 354, 135, 22, 3, 1, 1],
    ]


@given(small_graphs(max_edges=11))
def test_a_certificate_proves_the_optimum(G):
    verdict = ir.check(G, ir.certify(G, ir.solve(G, workers=1)))
    assert verdict and verdict.lower_bound == verdict.size == brute_force(G)


@pytest.mark.parametrize(
    "way", [WINDOWS, SWEEP, TREE, CYCLES, CORES], ids=["windows", "sweep", "tree", "cycles", "cores"]
)
@pytest.mark.parametrize(("G", "size"), [(nx.complete_graph(7), 7), (nx.grid_2d_graph(7, 7), 12)])
def test_each_search_alone_gives_a_proof(G, size, way):
    assert ir.check(G, certificate_by(G, way)).lower_bound == size


@pytest.mark.parametrize(
    ("G", "kind"),
    [
        (nx.triangular_lattice_graph(6, 10), "cycles"),
        (nx.ring_of_cliques(4, 7), "cliques"),
        (nx.gnp_random_graph(22, 0.9, 1), "classes"),
    ],
)
def test_the_checker_reaches_the_root_bound_of_each_kind_of_factor(G, kind):
    graph = compact(G)
    loss = np.bincount(graph.edges[repair(graph)].ravel(), minlength=len(G))
    pricing = Pricing(
        graph, loss, frozenset({"prices", "cliques", kind.replace("classes", "degree-classes")})
    )
    for _ in range(2):
        list(pricing.refine())
    relaxation = pricing.relaxation
    part = Part(len(G), reader_of(statement(relaxation, np.arange(len(G)))))
    check_classes(part, lambda: None)
    assert getattr(relaxation, kind).multiplier.any()
    assert Root(part).bound / DELETION == pytest.approx(relaxation.bound, abs=0.01)


def test_each_component_is_rounded_up_and_equal_ones_share_a_proof():
    one, many = (nx.disjoint_union_all([nx.cycle_graph(5)] * k + [nx.path_graph(4)]) for k in (1, 200))
    assert ir.certify(many).lower_bound == 601
    assert len(ir.certify(many).data) < len(ir.certify(one).data) + 6000


def test_a_forest_is_certified():
    G = nx.disjoint_union_all(nx.random_labeled_tree(n, seed=n) for n in (900, 50, 51, 2))
    assert ir.certify(G).lower_bound == ir.solve(G).size


def test_a_long_path_is_certified():
    assert ir.certify(nx.path_graph(2000)).lower_bound == 667


def test_a_gap_is_certified():
    G = nx.grid_2d_graph(7, 7)
    result = ir.solve(G, workers=1).model_copy(update={"lower_bound": 9, "status": "feasible"})
    certificate = ir.certify(G, result)
    assert 9 <= ir.check(G, certificate).lower_bound == certificate.lower_bound <= 12 and not certificate.note


def test_a_no_is_certified():
    G = nx.grid_2d_graph(7, 7)
    assert ir.check(G, ir.certify(G, ir.decide(G, 11, workers=1))).lower_bound == 12


def test_running_out_of_time_is_said_plainly():
    G = nx.petersen_graph()
    certificate = ir.certify(G, ir.solve(G), time_limit=0)
    assert ir.check(G, certificate) and (certificate.lower_bound, certificate.size) == (0, 3)
    assert certificate.note == "the certified bound 0 is lower than the solver's 3: the time ran out"


def test_a_full_disk_is_said_plainly(monkeypatch):
    def fail(self, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Spool, "append", fail)
    certificate = certificate_by(nx.complete_graph(7), TREE)
    assert 0 < certificate.lower_bound < 7 and certificate.note.endswith(
        "not be stored: No space left on device"
    )


def inflate_sweeps(patch):
    real = sweeper.shortest_path
    patch.setattr(sweeper, "shortest_path", lambda *given: (real(*given)[0] + 1.5, True))


def inflate_the_root(patch):
    real = dual.Relaxation.evaluate
    patch.setattr(
        dual.Relaxation,
        "evaluate",
        lambda self, *split: real(self, *split) or setattr(self, "bound", self.bound + 2),
    )


def overrate_cliques(patch):
    def overrated(*given, real=cliques.clique_cuts):
        cuts = real(*given)
        return cuts._replace(height=1 + 0 * cuts.height, slope=0 * cuts.slope)

    patch.setattr(cliques, "clique_cuts", overrated)
    patch.setattr(cliques.Cliques, "holds", lambda self, cuts: np.ones(1, bool))


def take_all_for_twins(patch):
    real = frozen_prices.twin_classes
    patch.setattr(frozen_prices, "twin_classes", lambda graph: real(graph)._replace(label=0 * graph.degree))


def prune_too_early(patch):
    load, remainder = Branching.load, Branching.remainder

    def raised(self, *given, **options):
        left = remainder(self, *given, **options)
        return replace(left, target=left.target + 1)

    patch.setattr(Branching, "load", lambda self, loan: load(self, replace(loan, target=loan.target - 1)))
    patch.setattr(Branching, "remainder", raised)


@pytest.mark.parametrize(
    "plant", [inflate_sweeps, inflate_the_root, overrate_cliques, take_all_for_twins, prune_too_early]
)
def test_a_planted_bug_never_gets_a_false_bound_certified(plant, monkeypatch):
    """The searches keep a poor incumbent, and aim above the optimum."""
    plant(monkeypatch)
    monkeypatch.setattr(price_search.PriceSearch, "take_offer", lambda self: None)
    monkeypatch.setattr(incumbent, "adopt", lambda *given, **options: 0)
    fooled = 0
    for G, way in product(
        (nx.complete_graph(5), nx.complete_graph(6), nx.lollipop_graph(4, 4), nx.cycle_graph(8)),
        (WINDOWS, TREE),
    ):
        graph, best = compact(G), brute_force(G)
        monkeypatch.setattr(prover, "attempts_for", lambda *_, way=way: [PriceAttempt(*way, clock=0.0)])
        misled = prover.Prover(graph, np.arange(graph.edge_count), "", Crew())
        for _ in range(150):
            if not misled.is_over and misled.promise <= best:
                misled.step(best + 1)
        fooled += misled.promise > best
        misled.replay(lambda: 2.0)
        assert misled.bound <= best
    assert fooled


def test_the_writer_claims_no_more_than_the_checker_confirms(monkeypatch):
    real, G = replay.Replay.proof, nx.complete_graph(7)
    monkeypatch.setattr(replay.Replay, "_branched", lambda self, credit: None)
    monkeypatch.setattr(replay.Replay, "proof", lambda self: real(self)._replace(value=7 * DELETION))
    certificate = certificate_by(G, TREE)
    assert (
        ir.check(G, certificate).lower_bound == certificate.lower_bound < 7 and "got less" in certificate.note
    )


def test_the_writer_checks_its_own_certificate(monkeypatch):
    real = replay.Replay.proof
    monkeypatch.setattr(replay.Replay, "proof", lambda self: real(self)._replace(data=real(self).data[1:]))
    with pytest.raises(ir.InternalError, match="the checker refused"):
        ir.certify(nx.petersen_graph())


def test_a_false_claim_of_the_solver_is_exposed():
    G = nx.cycle_graph(9)
    edges = list(G.edges)
    false = ir.solve(G).model_copy(update={"deleted_edges": edges, "size": 9, "lower_bound": 9})
    with pytest.raises(ir.InternalError, match="claims a lower bound of 9"):
        ir.certify(G, false)


@pytest.mark.parametrize("seed", range(6))
def test_a_tree_that_threads_and_a_cluster_have_shared_is_a_proof(seed, monkeypatch):
    """It starts from a poor solution, so leaves lower the target while other tasks are out."""
    retune(
        monkeypatch,
        subtrees.Deepening,
        local_task_seconds=1e-9,
        least_remote_seconds=1e-9,
        most_remote_seconds=1e-3,
        most_nodes=5,
    )
    monkeypatch.setattr(subtrees, "CLUSTER_FROM_SECONDS", 0)
    monkeypatch.setattr(prover, "attempts_for", lambda *_: [PriceAttempt(*TREE, clock=0.0)])
    G, cluster = nx.random_regular_graph(3 + seed % 2, 36, seed), Unreliable(random.Random(seed))
    graph, best = compact(G), ir.solve(G, workers=1).size
    shared = prover.Prover(graph, repair(graph), "", cluster.crew)
    cluster.crew.threads = 1 + seed % 3
    while shared.promise < best:
        with cluster.crew.on_duty():
            shared.step(best)
        cluster.answer()
    shared.replay(lambda: math.inf)
    assert cluster.shared and shared.bound == best


@pytest.mark.parametrize("seed", range(60))
def test_a_tree_that_prunes_by_symmetry_is_a_proof(seed, monkeypatch):
    """Twins, several orbits and almost symmetric graphs are among them, and each batch is a piece."""
    retune(monkeypatch, subtrees.Deepening, local_task_seconds=1e-9)
    G = nx.Graph(symmetric(seed, 12, 36).edges.tolist())
    result = ir.solve(G, workers=1, method="maxsat")
    assert ir.check(G, certificate_by(G, TREE, result)).lower_bound == result.size


@given(small_graphs(max_edges=11))
def test_cores_prove_the_optimum(G):
    assert ir.check(G, certificate_by(G, CORES)).lower_bound == brute_force(G)


@pytest.mark.parametrize(
    ("G", "size"),
    [(nx.hypercube_graph(6), 30), (nx.hoffman_singleton_graph(), 28), (nx.complete_graph(24), 46)],
)
def test_symmetric_graphs_have_small_certificates(G, size):
    certificate = ir.certify(G, ir.solve(G, workers=1), math.inf)
    assert ir.check(G, certificate).lower_bound == size and len(certificate.data) < 10**6


def test_the_proof_can_close_the_gap_itself():
    G = nx.random_regular_graph(3, 40, 1)
    poor = ir.solve(G, time_limit=0)
    certificate = ir.certify(G, poor, to_optimum=True)
    assert poor.gap and certificate.lower_bound == certificate.size == ir.solve(G).size


def test_a_tree_on_twins_sets_nodes_aside_by_their_levels_alone(monkeypatch):
    real, counted = batch_recorder.BatchRecorder._counted_out, []
    monkeypatch.setattr(
        batch_recorder.BatchRecorder,
        "_counted_out",
        lambda *a: counted.extend(nodes := real(*a)) or nodes,
    )
    for n, optimum in ((13, 18), (16, 25), (19, 32), (25, 49)):
        G = nx.complete_graph(n)
        assert ir.check(G, certificate_by(G, TREE)).lower_bound == optimum
    assert counted
