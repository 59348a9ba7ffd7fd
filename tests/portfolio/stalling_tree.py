"""The `irregulator` command, with a tree as its only prover. The tree stalls once it has many open nodes."""

import sys
import time

from irregulator.cli import main
from irregulator.engines.prices.engine import PricedTree
from irregulator.engines.registry import ENGINES
from irregulator.portfolio import checkpoint

KEPT_ENGINES = {"local", "priced-tree"}
MANY_NODES = 16


def nodes_in(state):
    trees = [search["tree"] for search in state["searches"] if search["tree"]]
    return sum(len(part["bound"]) for tree in trees for part in tree["open"])


class StallingTree(PricedTree):
    def run(self, turn):
        if (state := self.state()) and nodes_in(state) > MANY_NODES:
            time.sleep(0.01)
        else:
            self.without |= {"local-cuts"}  # With them no pass is long enough to leave nodes open.
            turn.effort = 0.01  # Counted work, so the tree is looked at in the same places on any machine.
            super().run(turn)


if __name__ == "__main__":
    checkpoint._SAVE_SECONDS = 0.05
    for name in ENGINES.keys() - KEPT_ENGINES:
        del ENGINES[name]
    ENGINES["priced-tree"] = ENGINES["priced-tree"]._replace(target="portfolio.stalling_tree:StallingTree")
    main(sys.argv[1:])
