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


def test_a_heuristic_that_gains_is_favoured_only_while_it_outpaces_the_lower_bound():
    (part,) = split(compact(nx.petersen_graph()), join_trees=False, join_equal=False)
    piece = Piece(part, np.arange(15), lower_bound_source="prices")
    local, prices = Arm(piece, "local", 0.2), Arm(piece, "prices", 0.2)
    rates = []
    for by_prices in (100, 0):
        for _ in range(10):
            turn(prices, by_prices)
            turn(local, 10)
        rates.append(local.rate / prices.rate)
    assert rates == [4, 1]
