"""A search that sends a cluster even the smallest tree, so that a test needs no long proof to see tasks."""

from unittest import mock

from irregulator.engines.prices.engine import PricedTree
from irregulator.engines.prices.steering.branching import subtrees


class EagerTree(PricedTree):
    def run(self, turn):
        with mock.patch.multiple(subtrees, CLUSTER_FROM_SECONDS=0, _REMOTE_TASK=(0.02, 0.1)):
            super().run(turn)
