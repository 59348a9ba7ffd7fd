"""Seeded graphs on which the paper's kernels have something to remove, and an exact engine for them."""

import random

import networkx as nx

from irregulator.api import solve


def exact(G):
    """I(G) from the MaxSAT engine, which shares no code with the paper's algorithms."""
    result = solve(G, method="maxsat", workers=1)
    assert result.status == "optimal"
    return result.size


def shuffled(G, seed):
    """The same graph with other labels, and with its vertices and edges in another order."""
    rng = random.Random(seed)
    name = {v: f"v{i}" for i, v in enumerate(rng.sample(list(G), len(G)))}
    H = nx.Graph()
    H.add_nodes_from(name.values())
    H.add_edges_from((name[u], name[v]) for u, v in rng.sample(list(G.edges), len(G.edges)))
    return H


def few_conflicts(seed):
    """A small random core with long locally irregular caterpillars, one of which may close a cycle."""
    rng = random.Random(seed)
    core = rng.randint(3, 6)
    G = nx.gnm_random_graph(core, rng.randint(core - 1, core + 2), seed=seed)
    for _ in range(rng.randint(1, 2)):
        end, degree = rng.randrange(core), 0
        for _ in range(rng.randint(15, 25)):
            degree = rng.choice([d for d in (2, 3, 4) if d != degree])
            spine = len(G)
            G.add_edge(end, spine)
            G.add_edges_from((spine, spine + leaf) for leaf in range(1, degree - 1))
            end = spine
        G.add_edge(end, rng.choice([len(G), rng.randrange(core)]))
    return G


def small_cover(seed, cover=4):
    """Vertices 0 .. cover - 1 cover it. They come in two groups of equal degree, one of them of hubs."""
    rng = random.Random(seed)
    G = nx.gnp_random_graph(cover, rng.choice([0.5, 0.9, 1]), seed=seed)
    for outer in range(cover, cover + rng.randint(0, 2 * cover)):
        G.add_edges_from((outer, v) for v in rng.sample(range(cover), rng.randint(1, cover)))
    hubs = rng.randint(1, cover)
    for group, extra in ((range(hubs), rng.randint(2, 2 * cover + 1)), (range(hubs, cover), 0)):
        target = max((G.degree[v] for v in group), default=0) + extra
        for v in group:
            G.add_edges_from([(v, len(G) + leaf) for leaf in range(target - G.degree[v])])
    return G


def layered_tree(seed):
    """A tree in which many siblings want the degree of their parent."""
    rng = random.Random(seed)
    T, level, usual = nx.empty_graph(1), [0], rng.randint(2, 4)
    for _ in range(3):
        parents, level = level, []
        for parent in parents:
            children = range(len(T), len(T) + max(usual + rng.choice([-2, -1, 0, 0, 0, 1]), parent == 0))
            T.add_edges_from((parent, child) for child in children)
            level += children
    return T
