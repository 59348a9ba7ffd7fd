"""A search that sends a cluster even the smallest tree, so that a test needs no long proof to see tasks."""

from unittest import mock

from irregulator.engines.prices.engine import PricedTree
from irregulator.engines.prices.steering.branching import subtrees


class EagerTree(PricedTree):
    def run(self, turn):
        short = subtrees.Deepening.parameters._replace(least_remote_seconds=0.02, most_remote_seconds=0.1)
        with (
            mock.patch.object(subtrees, "CLUSTER_FROM_SECONDS", 0),
            mock.patch.object(subtrees.Deepening, "parameters", short),
        ):
            super().run(turn)
