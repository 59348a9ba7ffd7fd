"""The ledger's totals and cutoffs, against optima known by brute force."""

import random

import networkx as nx
import numpy as np
import pytest

from irregulator.core.errors import InternalError
from irregulator.kernels.components import split
from irregulator.portfolio.ledger import Ledger
from oracle import brute_force, compact


def ledger_of(ceiling=np.inf):
    G = nx.disjoint_union_all([nx.cycle_graph(5), nx.cycle_graph(5), nx.complete_graph(4), nx.path_graph(4)])
    ledger = Ledger(split(compact(G), join_trees=False, join_equal=True), ceiling)
    return ledger, {piece: brute_force(nx.Graph(piece.graph.edges.tolist())) for piece in ledger.pieces}


@pytest.mark.parametrize("seed", range(10))
def test_true_bounds_in_any_order_add_up_to_the_optimum_and_settle_nothing(seed):
    ledger, optima = ledger_of()
    claims = [(piece, bound) for piece, best in optima.items() for bound in range(best + 1)]
    random.Random(seed).shuffle(claims)
    for piece, bound in claims:
        ledger.prove(piece, bound, "test")
        assert ledger.lower_bound <= 10 and not ledger.settled
    assert ledger.lower_bound == 10


@pytest.mark.parametrize("ceiling", [10, 11])
def test_no_cutoff_hides_a_solution_within_the_ceiling(ceiling):
    ledger, optima = ledger_of(ceiling)
    for piece, best in optima.items():
        ledger.prove(piece, best, "test")
    assert all(ledger.cutoff(piece) > best for piece, best in optima.items())


def test_invalid_solutions_and_contradictions_are_refused():
    ledger, _ = ledger_of()
    piece = ledger.pieces[-1]
    assert not ledger.offer(piece, np.array([0]), "test")
    with pytest.raises(InternalError):
        ledger.prove(piece, piece.graph.edge_count + 1, "test")
