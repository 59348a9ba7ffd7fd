"""Each rule against brute force, on prices that no solver has made."""

import random
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from irregulator_checker import Invalid
from irregulator_checker.classes import check_classes
from irregulator_checker.part import DELETION, ONE, Part
from irregulator_checker.prices import PricedWindow, Root
from irregulator_checker.search_tree import DELETED, SearchTree
from irregulator_checker.window_sweep import HIGHEST_LIMIT, Sweep
from oracle import is_locally_irregular
from proofs import optimum, random_graph, random_part, reader_of


def cases(count, **options):
    for seed in range(count):
        rng = random.Random(seed)
        G = random_graph(rng)
        part = random_part(G, rng, scale=rng.choice([2**10, 2**15, 2**17]), **options)
        yield rng, part, Root(part), optimum(tuple(G.edges)) * DELETION


def swept(root, order, limit):
    sweep = Sweep(root, check_classes(root.part, lambda: None), order)
    return sweep.gain(np.array([limit() for _ in sweep.steps]), lambda step, cost: None)


def branched(root, vertices, rng, depth, vary):
    """A tree that splits on its first `depth` edges, or at random. Each generation is one batch."""
    window, arrays = PricedWindow(root.part, np.array(vertices)), [[1]]
    for generation in range(depth + 1):
        count, n = 2**generation, len(vertices)
        split, mask, dropped = [n + generation] * count, [DELETED] * count, [0] * (count * n)
        if vary:
            split, mask = ([rng.randrange(end) for _ in range(count)] for end in (n + len(window.edges), 8))
            dropped = [rng.randrange(8) * (rng.random() < 0.1) for _ in dropped]
        own = root.part.multiplier[window.rows]
        multipliers = [[x * rng.randrange(3) // 2 if vary else 0 for x in own] for _ in range(count)]
        arrays += [split if generation < depth else [-1] * count, mask, dropped, multipliers]
    return SearchTree(root, window.vertices).gain(reader_of(*arrays))


def test_a_sweep_of_everything_without_limits_is_exact():
    for rng, part, root, best in cases(120, full_tops=True):
        order = rng.sample(range(part.n), part.n)
        assert root.bound + swept(root, order, lambda: HIGHEST_LIMIT) == best


def test_disjoint_windows_of_either_kind_never_pass_the_optimum():
    gained = 0
    for rng, part, root, best in cases(250):
        order, cut, total = rng.sample(range(part.n), part.n), rng.randrange(part.n), root.bound
        for window in filter(None, (order[:cut], order[cut:])):
            if rng.random() < 0.4:
                total += branched(root, sorted(window), rng, rng.randrange(4), vary=True)
            else:
                total += swept(root, window, lambda rng=rng: rng.randrange(3 * DELETION))
        assert root.bound <= total <= best
        gained += total > root.bound
    assert gained > 150


def test_a_tree_that_decides_every_edge_cancels_the_prices():
    """With no multipliers at its leaves, the cheapest case is the one that deletes nothing."""
    for rng, part, root, _ in cases(30):
        if len(part.ends) <= 7:
            gain = branched(root, list(range(part.n)), rng, len(part.ends), vary=False)
            assert root.bound + gain == max(root.bound, 0)


def test_stars_and_cycles_have_their_exact_minima():
    for _, part, root, _ in cases(25):
        whole, least_paid = root.whole, {}
        for v in range(part.n):
            costs = []
            for gone in product((0, 1), repeat=int(part.degree[v])):
                level, columns = min(sum(gone), part.top[v]), np.flatnonzero(gone)
                true = [whole.entry(v, level), *whole.entry(v, 0, columns), *whole.entry(v, level, columns)]
                if part.paired[v] and sum(gone) == 2:
                    true.append(whole.entry(v, part.top[v] + 1) + columns[0] * part.degree[v] + columns[1])
                costs.append(root.price[true].sum())
            assert min(costs) == root.minimum[v]
        for cycle in range(len(part.cycle_start) - 1):
            corners = range(*part.cycle_start[cycle : cycle + 2])
            least_paid[cycle] = -max(payments(part, corners))
        is_inequality = np.ones(part.corner_first[0], bool)
        is_inequality[part.edge_first[:-1]] = False
        rows = part.multiplier[: part.corner_first[0]][is_inequality].sum()
        assert root.bound == root.minimum.sum() + ONE * (sum(least_paid.values()) - rows)


def payments(part, corners):
    """What each choice of a cycle is paid. gone[i] is the fate of the edge onward from corner i."""
    vertex = part.corner[corners].tolist()
    degree, top = part.degree[vertex].tolist(), part.top[vertex].tolist()
    prices = [part.multiplier[part.corner_first[c] : part.corner_first[c + 1]].tolist() for c in corners]
    for gone in product((0, 1), repeat=len(vertex)):
        lost = [gone[i - 1] + gone[i] for i in range(len(vertex))]
        options = [{min(x + k, t) for k in range(d - 1)} for x, d, t in zip(lost, degree, top, strict=True)]
        for level in product(*options):
            final = [
                d - x if x < t else -1 - i for i, (d, x, t) in enumerate(zip(degree, level, top, strict=True))
            ]
            if all(gone[i - 1] or final[i - 1] != final[i] for i in range(len(vertex))):
                yield sum(
                    (p[3 * x - 2] + gone[i - 1] * p[3 * x - 1] + gone[i] * p[3 * x] if x else p[0])
                    + p[-1] * (x == 2 == lost[i] and len(p) % 3 == 2)
                    for i, (p, x) in enumerate(zip(prices, level, strict=True))
                )


def test_a_class_passes_exactly_when_its_inequality_is_true():
    verdicts = []
    for seed in range(300):
        rng = random.Random(seed)
        G = nx.gnp_random_graph(8, rng.choice([0.5, 0.8, 1]), seed)
        final, degree = rng.randint(2, 6), [G.degree[v] for v in G]
        members = [v for v in G if degree[v] >= final]
        if not members or not min(degree):
            continue
        is_clique = nx.density(G.subgraph(members)) == 1
        height = {v: rng.randrange(ONE // rng.randint(1, 4)) for v in members}
        slope = {v: rng.randrange(ONE // 8) * (is_clique and degree[v] > final) for v in members}
        most = max(
            sum(height[v] - slope[v] * (size - 1) for v in chosen)
            for size in range(len(members) + 1)
            for chosen in combinations(members, size)
            if all(len(set(G[v]) & set(chosen)) <= degree[v] - final for v in chosen)
        )
        rows = sum(1 + min(degree[u], degree[v]) for u, v in G.edges) + 1
        one_class = [len(members)], [final], members, [*height.values()], [*slope.values()]
        part = Part(
            8, reader_of(np.array(G.edges), degree, [0] * 8, range(8), *one_class, [], [], [0] * rows)
        )
        verdicts.append(most <= ONE)
        if most <= ONE:
            assert check_classes(part, lambda: None) == [is_clique or len(members) == 1]
        else:
            with pytest.raises(Invalid, match="class 0: its inequality is false"):
                check_classes(part, lambda: None)
    assert 50 < sum(verdicts) < len(verdicts) - 50


def test_a_sweep_keeps_a_frontier_of_several_words():
    """A caterpillar, with its spine opened before any leaf."""
    G = nx.path_graph(40)
    G.add_edges_from((v, 40 + v) for v in range(40))
    root = Root(random_part(G, random.Random(0), full_tops=True, cycles=False, scale=0))
    assert not is_locally_irregular(list(G.edges))
    assert swept(root, list(range(80)), lambda: DELETION) == DELETION
