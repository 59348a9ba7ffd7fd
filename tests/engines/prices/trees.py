"""Ways to search a tree to its end."""

import pickle
import random

from irregulator.engines.crew.jobs import Taker, completed
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.branching.subtree_search import Branching, root_of
from irregulator.engines.prices.steering.branching.subtrees import Deepening
from irregulator.engines.prices.workshop import Workshop


def open_tree(search):
    remainder = search.remainder(1)
    return OpenTree(search.vertices, remainder.target, remainder.parts)


def gain_of(search):
    return open_tree(search).gain


def searched(relaxation, vertices, twin, target):
    search = Branching(relaxation, vertices, twin)
    search.load([root_of(relaxation, vertices)], target)
    search.explore(1.0)
    return open_tree(search)


def in_tasks(relaxation, vertices, twin, target, seed, is_symmetric=False):
    """Yields the tree after each task. Tasks are tiny, come back in any order, and are sometimes all lost."""
    rng, roots = random.Random(seed), root_of(relaxation, vertices)
    workshop, deepening, due = Workshop(relaxation, twin, 0, is_symmetric), Deepening(vertices, roots), []
    deepening.aim_at(target)
    while not deepening.tree.is_finished:
        while task := deepening.take(Taker(4, is_remote=rng.random() < 0.5), 1e-9):
            due.append(task._replace(seconds=rng.choice([1e-9, 2e-3])))
        yield deepening.tree
        task = due.pop(rng.randrange(len(due)))
        result = completed(task, workshop)[0]
        singles = [single for part in result.remainder.parts for single in part.cut(rng.randint(1, 9))]
        deepening.finish(task, result._replace(remainder=result.remainder._replace(parts=singles)))
        if rng.random() < 0.05 and deepening.tree.leaf is None:
            state, deepening, due = pickle.dumps(deepening.state()), Deepening(vertices, roots), []
            deepening.restore(pickle.loads(state))
    yield deepening.tree
