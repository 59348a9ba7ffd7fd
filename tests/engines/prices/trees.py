"""Ways to search a tree to its end."""

import pickle
import random

from irregulator.engines.crew.jobs import Taker, completed
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.branching.subtree_search import Branching
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.steering.branching.subtrees import Deepening
from irregulator.engines.prices.workshop import Workshop


def begun(relaxation, vertices, twin, target, is_symmetric=False):
    """A tree, and a search that is ready for its root."""
    frozen = FrozenPrices(relaxation, twin)
    return OpenTree(frozen, vertices, target), Branching(frozen, vertices, is_symmetric=is_symmetric)


def explored(tree, search, seconds):
    """Search the root for so long, and return the nominal seconds that it took."""
    search.load(tree.lend(1))
    spent = search.explore(seconds)
    tree.settle(search.remainder(1), 1000)
    return spent


def searched(relaxation, vertices, twin, target):
    tree, search = begun(relaxation, vertices, twin, target)
    explored(tree, search, 1.0)
    return tree


def in_tasks(relaxation, vertices, twin, target, seed, is_symmetric=False):
    """Yields the tree after each task. Tasks are tiny, come back in any order, and are sometimes all lost."""
    rng, frozen, due = random.Random(seed), FrozenPrices(relaxation, twin), []
    workshop, deepening = Workshop(frozen), Deepening(OpenTree(frozen, vertices), is_symmetric=is_symmetric)
    deepening.aim_at(target)
    while not deepening.tree.is_finished:
        while task := deepening.take(Taker(4, is_remote=rng.random() < 0.5), 1e-9):
            due.append(task._replace(seconds=rng.choice([1e-9, 2e-3])))
        yield deepening.tree
        task = due.pop(rng.randrange(len(due)))
        deepening.parameters = deepening.parameters._replace(most_nodes=rng.randint(1, 9))
        deepening.finish(task, completed(task, workshop)[0])
        if rng.random() < 0.05 and deepening.tree.leaf is None:
            tree, due = OpenTree.from_state(frozen, pickle.loads(pickle.dumps(deepening.tree.state()))), []
            deepening.restore(deepening.state() | {"tree": tree})
    yield deepening.tree
