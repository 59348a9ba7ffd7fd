"""Graphs with large groups under shuffled labels: plain, with twins, and with the symmetry just broken."""

import random
from functools import cache
from itertools import combinations, product

import networkx as nx

from irregulator.engines.maxsat import MaxSat
from oracle import RecordedTurn, compact


def _transitive(rng, n):
    ring, clique = nx.cycle_graph(rng.randint(3, max(3, n // 2))), nx.complete_graph(rng.randint(2, 4))
    return rng.choice(
        [
            nx.circulant_graph(n, rng.sample(range(1, n // 2 + 1), rng.randint(1, min(3, n // 2)))),
            rng.choice([nx.cartesian_product, nx.tensor_product, nx.strong_product])(ring, clique),
            nx.line_graph(rng.choice([nx.complete_graph(5), nx.cubical_graph(), nx.complete_graph(4)])),
            rng.choice([nx.petersen_graph(), nx.heawood_graph(), nx.icosahedral_graph(), nx.cubical_graph()]),
        ]
    )


def _with_orbits(rng, n):
    """A few random edges, with all their images under a rotation that has short and long cycles."""
    turn = rng.choice([2, 3, 4, 6])
    lengths = [rng.choice([d for d in (1, 2, 3, turn, turn) if turn % d == 0]) for _ in range(n // 3 + 1)]
    G = nx.Graph()
    for _ in range(rng.randint(3, n)):
        a, b, shift = rng.randrange(len(lengths)), rng.randrange(len(lengths)), rng.randrange(turn)
        G.add_edges_from(((a, i % lengths[a]), (b, (i + shift) % lengths[b])) for i in range(turn))
    G.remove_edges_from(list(nx.selfloop_edges(G)))
    return G


def _with_twins(rng, n):
    G = rng.choice([nx.cycle_graph(rng.randint(3, max(3, n // 2))), _with_orbits(rng, max(3, n // 2))])
    copies = {v: 2 if rng.random() < 0.85 else rng.choice([1, 3]) for v in G}
    H = nx.Graph(((u, i), (v, j)) for u, v in G.edges for i, j in product(range(copies[u]), range(copies[v])))
    if rng.random() < 0.6:
        H.add_edges_from(((v, i), (v, j)) for v in G for i, j in combinations(range(copies[v]), 2))
    return H


def _almost(rng, n):
    G = nx.Graph(_transitive(rng, n))
    u, v = rng.sample(list(G), 2)
    rng.choice(
        [G.add_edge, lambda u, _: G.remove_edge(u, next(iter(G[u]))), lambda u, _: G.add_edge(u, "x")]
    )(u, v)
    return G


@cache
def symmetric(seed, fewest_edges=6, most_edges=17):
    rng, family = random.Random(seed), [_transitive, _with_orbits, _with_twins, _almost][seed % 4]
    while True:
        edges = list(family(rng, rng.randint(5, 16)).edges)
        rng.shuffle(edges)
        if fewest_edges <= len(edges) <= most_edges and len(compact(edges).conflicts()):
            return compact(edges)


@cache
def medium(seed):
    """A graph too large for brute force, and its optimum by MaxSAT, which knows nothing of symmetry."""
    graph = symmetric(seed, 20, 36)
    turn = RecordedTurn(graph.as_subproblem())
    MaxSat(turn.problem, 0).run(turn)
    return graph, turn.cutoff
