"""The cores go to whichever bound is moving."""

import networkx as nx
import numpy as np

from irregulator.kernels.components import split
from irregulator.portfolio.ledger import Piece
from irregulator.portfolio.scheduling.arms import Arm
from oracle import compact


def turn(arm, gained):
    if gained:
        arm.credit(gained)
    arm.charge()


def rates_after(by_prices, by_local, turns=100, gap=190):
    """How many times the share of the local search that of the holder of the bound is."""
    (part,) = split(compact(nx.complete_graph(20)), join_trees=False, join_equal=False)
    piece = Piece(part, np.arange(190), lower_bound=190 - gap, lower_bound_source="prices")
    local, prices = Arm(piece, "local", 0.2), Arm(piece, "prices", 0.2)
    for _ in range(turns):
        turn(prices, by_prices)
        turn(local, by_local)
    return local.rate / prices.rate


def test_the_cores_go_to_the_side_of_the_gap_that_moves():
    assert rates_after(10, 0) == 4
    assert rates_after(10, 10) == 1
    assert rates_after(0, 10) < 0.1


def test_a_bound_that_has_stalled_hands_its_cores_to_the_restarts():
    assert rates_after(0, 0, turns=3) > 3 > 1 > rates_after(0, 0)


def test_an_idle_heuristic_yields_when_its_solution_is_likely_to_be_optimal():
    assert rates_after(10, 0, gap=1) > 2 * rates_after(10, 0)


def rate_of_follower(rise):
    """The rate of a prover whose own bound ends just below the ledger's, and rises so much in each turn."""
    (part,) = split(compact(nx.complete_graph(20)), join_trees=False, join_equal=False)
    piece = Piece(part, np.arange(190), lower_bound=60, lower_bound_source="priced-tree")
    follower = Arm(piece, "prices", 0.2)
    for left in range(20, 0, -1):
        follower.reach(59 - rise * left)
        follower.charge()
    return follower.rate


def test_a_prover_that_is_catching_up_is_not_starved():
    assert rate_of_follower(0.5) < 1 < 10 < rate_of_follower(0)
