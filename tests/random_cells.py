"""Seeded cells, and their graphs built with no help from the solver."""

import random

import networkx as nx


def random_cell(seed):
    """The arguments of `formula`: links of several lengths, perhaps a ring, and perhaps a hub."""
    rng = random.Random(seed)
    size, ring = rng.randint(1, 3), rng.random() < 0.5
    links = [
        (rng.randrange(size), rng.randrange(size), rng.choice([0, 0, 1, 1, 2, 3])) for _ in range(size + 2)
    ]
    links = [link for link in links if link[2] or link[0] != link[1]] or [(0, 0, 1)]
    while sum(s for _, _, s in links) > (4 if ring else 7):
        links.remove(max(links, key=lambda link: link[2]))
    hub = rng.sample(range(size), rng.randint(1, size)) if rng.random() < 0.3 else []
    return {"cell": links, "ring": ring, "hub": hub}


def graph_of(n, cell, ring, hub):
    G = nx.Graph(("hub", (i, a)) for i in range(n) for a in hub)
    for a, b, s in cell:
        G.add_edges_from(((i, a), ((i + s) % n, b)) for i in range(n) if ring or i + s < n)
    G.remove_edges_from([*nx.selfloop_edges(G)])
    return G
