"""Graphs whose hubs have about n neighbours."""

from itertools import combinations

import networkx as nx

from oracle import compact


def _hubs(count, rest):
    """A clique of hubs, each joined to all of `rest`."""
    return compact(nx.full_join(nx.complete_graph(count), rest, rename=("hub", "")))


def _clique_with_leaves(n):
    return compact(nx.Graph([*combinations(range(4), 2), *((v % 4, v) for v in range(4, 4 * n + 4))]))


HUB_GRAPHS = {
    "clique with leaves": _clique_with_leaves,
    "book": lambda n: _hubs(2, nx.empty_graph(n)),
    "split": lambda n: _hubs(10, nx.empty_graph(n)),
    "wheel": lambda n: _hubs(1, nx.cycle_graph(n)),
    "double wheel": lambda n: _hubs(2, nx.cycle_graph(n)),
    "friendship": lambda n: _hubs(1, nx.caveman_graph(n // 2, 2)),
    "windmill": lambda n: _hubs(1, nx.caveman_graph(n // 10, 10)),
}
