"""The rules that format 2 adds, against brute force, in proofs that no solver has made."""

import random
from collections import defaultdict
from contextlib import suppress
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from pysat.solvers import Solver

from irregulator.core.graph import Graph
from irregulator.kernels.spectrum import spectral_witness
from irregulator_checker import CORES, TREE, Invalid, Limits, check, search_tree
from irregulator_checker.cores import CoreClauses
from irregulator_checker.part import ONE, Part
from irregulator_checker.search_tree import LEFT_OPEN, SET_ASIDE
from oracle import subproblem_solutions
from proofs import bare_part, file_of_blocks, optimum, random_graph, reader_of
from symmetric import symmetric

NO_SPECTRUM, ONE_THREAD = ([1, 0], []), Limits(workers=1)


@cache
def small_symmetric(seed):
    G = nx.convert_node_labels_to_integers(nx.Graph(symmetric(seed, 5, 12).edges.tolist()))
    matcher = nx.isomorphism.GraphMatcher(G, G).isomorphisms_iter()
    return G, [[image[v] for v in range(len(G))] for image, _ in zip(matcher, range(60), strict=False)]


@cache
def orbits_of_losses(seed):
    """The losses of all irregulators, in groups that no automorphism leaves."""
    G = small_symmetric(seed)[0]
    graph, kinds = Graph.of(len(G), list(G.edges)), defaultdict(list)
    for deleted, _ in subproblem_solutions(graph.as_subproblem()):
        loss = np.bincount(graph.edges[list(deleted)].ravel(), minlength=len(G))
        kinds[tuple(sorted(zip(graph.degree, loss, strict=True)))].append(loss)
    return [*map(np.array, kinds.values())]


def proved(*blocks):
    return check(file_of_blocks(blocks)).proved


def largest_class(G, final):
    return max(
        size
        for size in range(len(G) + 1)
        for chosen in combinations(G, size)
        if all(len(set(G[v]) - set(chosen)) >= final for v in chosen)
    )


def capped(G, final, cap):
    members = [v for v in range(len(G)) if G.degree[v] >= final]
    return bare_part(
        G, None, ([len(members)], [final], members, [ONE // cap] * len(members), [0] * len(members))
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_cap_passes_exactly_when_it_is_true_whatever_the_spectrum_and_the_automorphisms(seed):
    (G, group), rng = small_symmetric(seed), random.Random(seed)
    final = rng.randint(1, max(degree for _, degree in G.degree))
    most, graph = largest_class(G, final), Graph.of(len(G), list(G.edges))
    for cap in range(1, most + 1):
        fraction, factor = spectral_witness(graph, [(final, rng.randint(cap, len(G)))])
        p, q = fraction.tolist()
        for stated in ([p, q], [p * rng.randint(30, 99) // 100, q], [1, 0]):
            arrays = [
                *capped(G, final, cap),
                stated,
                factor[: stated[1] and None],
                group[: rng.randrange(60)],
                [],
            ]
            if cap < most:
                with pytest.raises(Invalid, match=r"inequality is false|not dominant|out of range"):
                    proved(arrays)
            elif stated[0] in (1, p):
                assert proved(arrays) == 0


def test_the_spectrum_proves_a_cap_that_no_search_could():
    G = nx.convert_node_labels_to_integers(nx.paley_graph(101).to_undirected())
    fraction, factor = spectral_witness(Graph.of(101, list(G.edges)), [(42, 24)])
    assert proved([*capped(G, 42, 24), fraction, factor, [], []]) == 0


class RandomTree:
    """Random splits and automorphisms, cut into pieces at random. It follows no domain but the splits' own.

    Every node is priced with multipliers of 0, so it is worth half the sum of its vertices' least levels.
    """

    def __init__(self, G, group, rng):
        self.n, self.group, self.rng, self.blocks = len(G), group, rng, []
        self.waiting, self.count = (
            [(0, [(2 << G.degree[v]) - 1 for v in range(len(G))] + [3] * G.size(), 0)],
            1,
        )
        while self.waiting:
            self.piece(self.waiting.pop(rng.randrange(len(self.waiting))))

    def piece(self, start):
        arrays, queue, rng = [[start[0]], start[1]], [start[1:]], self.rng
        for domains, depth in queue:
            split = SET_ASIDE if depth > 3 else LEFT_OPEN if rng.random() < 0.1 else rng.randrange(self.n)
            mask, images = 1 << rng.randrange(2), rng.sample(self.group, rng.random() < 0.15)
            arrays += [[split], [mask], [1], [0] * self.n, [], [len(images)], *([images] if images else [])]
            for side in (~mask, mask) if split >= 0 else ():
                queue.append(([*domains[:split], domains[split] & side, *domains[split + 1 :]], depth + 1))
            if split == LEFT_OPEN:
                self.waiting.append((self.count, domains, depth))
                self.count += 1
        self.blocks.append(arrays)


def test_no_use_of_automorphisms_loses_all_images_of_a_solution(monkeypatch):
    """Some image of each irregulator must be in the domains of a node that is set aside."""
    share, seen, accepted = search_tree._share_domains, [], 0
    monkeypatch.setattr(
        search_tree, "_share_domains", lambda *given: (share(*given), seen.append(given[1].copy()))
    )
    for seed in range(300):
        (G, group), rng = small_symmetric(seed % 20), random.Random(seed)
        made, identity = RandomTree(G, group, rng), [list(range(len(G)))]
        leaves, place = [], 0
        for arrays in made.blocks:
            # Each leaf applies the identity, which shows its domains.
            i = 2
            while i < len(arrays):
                if arrays[i] == [SET_ASIDE]:
                    arrays[i + 5 : i + 6 + arrays[i + 5][0]] = [1], identity
                    leaves.append(place)
                place, i = place + arrays[i + 5][0], i + 6 + arrays[i + 5][0]
        seen.clear()
        head = [*bare_part(G), *NO_SPECTRUM, [], [TREE], range(len(G)), [], [len(made.blocks)]]
        with suppress(Invalid):
            assert check(file_of_blocks([head, *made.blocks]), limits=ONE_THREAD).proved <= optimum(
                tuple(G.edges)
            )
            accepted += 1
            for orbit in orbits_of_losses(seed % 20):
                assert any((seen[leaf][0] >> orbit & 1).all(axis=1).any() for leaf in leaves)
    assert accepted > 40


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda head, first, second: [[*head[:-1], [1]], first], "a node is left open"),
        (lambda head, first, second: [head, first, [[2], *second[1:]]], "node 2, which is not open"),
        (lambda head, first, second: [head, first, [[1], [2, 7, 3, 3, 3], *second[2:]]], "misstates node 1"),
        (lambda head, first, second: [head, [*first, []], second], "data follows a piece"),
        (
            lambda head, first, second: [head, first, [*second[:-1], [1], [1, 0, 2]]],
            "must be adjacent are not",
        ),
        (lambda head, first, second: [head, first, [*second[:-1], [1], [0, 1, 0]]], "no permutation"),
        (lambda head, first, second: [head, first, [*second[:-1], [1], [2, 1, 0]]], "moves a decision"),
    ],
)
def test_a_faulty_piece_is_named(change, cause):
    """On a path of three vertices, the first piece leaves open the case in which the first loses nothing."""
    head = [*bare_part(nx.path_graph(3)), *NO_SPECTRUM, [], [TREE], range(3), [], [2]]
    first = [[0], [3, 7, 3, 3, 3], [0], [1], [0], [], [], [0], [-1, -2], [0, 0], [0, 0], [], [], [0, 0]]
    second = [[1], [1, 7, 3, 3, 3], [-1], [0], [0], [], [], [0]]
    assert proved(head, first, second) == 0
    with pytest.raises(Invalid, match=cause):
        proved(*change(head, first, second))


@pytest.mark.parametrize("seed", range(40))
def test_the_clauses_admit_every_irregulator_and_count_its_size(seed):
    rng = random.Random(seed)
    G = random_graph(rng)
    formula = CoreClauses(
        Part(len(G), reader_of(*bare_part(G, [rng.randint(1, G.degree[v]) for v in range(len(G))])[6:]))
    )
    cores = []
    for _ in range(3):
        cores.append(rng.sample([*formula.costly], rng.randint(1, len(formula.costly))))
        formula.relax(cores[-1], rng.randint(2, 5))
        if not formula.costly:
            break
    with Solver(bootstrap_with=formula.clauses) as solver:
        for deleted, _ in subproblem_solutions(Graph.of(len(G), list(G.edges)).as_subproblem()):
            assert solver.solve([2 + e if e in deleted else -2 - e for e in range(G.size())])
            true = set(solver.get_model())
            if all(true & set(core) for core in cores):
                assert len(cores) + len(true & set(formula.costly)) <= len(deleted)


def test_no_random_lemmas_prove_a_false_core():
    """The path of two edges needs no deletion, so it has no core, and the single edge has one."""
    rng, proofs = random.Random(0), []
    for n in 400 * (2, 3):
        part, core = [*bare_part(nx.path_graph(n)), *NO_SPECTRUM, [], [CORES], range(n)], [2, 3][: n - 1]
        lemmas = [*([rng.randint(-5, 5)] for _ in range(rng.randrange(2))), core]
        hints = [[rng.randrange(n * n - 2) for _ in range(rng.randint(1, 2))] for _ in lemmas]
        runs = [x for lists in (lemmas, hints) for x in ([*map(len, lists)], np.concatenate(lists))]
        with suppress(Invalid):
            proofs.append((n, proved([*part, [len(core)], core, [2], *runs])))
    assert set(proofs) == {(2, 1)}
