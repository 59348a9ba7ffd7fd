from itertools import combinations

import numpy as np
import pytest

from engines.prices.cases import irregulators, small
from irregulator.engines.local.crossover import crossover


@pytest.mark.parametrize("seed", range(30))
def test_the_child_is_valid_and_no_worse_than_either_parent(seed):
    graph = small(seed)
    table = irregulators(graph)
    for first, second in combinations(table[:: 1 + len(table) // 8], 2):
        child = crossover(graph, second, np.flatnonzero(first))
        assert not len(graph.conflicts(np.flatnonzero(child)))
        assert child.sum() <= min(first.sum(), second.sum())
