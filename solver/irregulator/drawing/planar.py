"""Layouts without crossings, for the two kinds of graph that a reader expects to see so."""

from __future__ import annotations

import networkx as nx
import numpy as np

from irregulator.core.graph import Graph
from irregulator.drawing.geometry import Points, crossings, nearest

# Two vertices this close, in edge lengths, still have a visible edge between them.
_CLOSEST = 0.75
# Beyond this radius for each square root of a vertex, the vertices are specks on an empty page.
_WIDEST = 1.3
# Enough for the innermost faces of a fullerene on 180 vertices to open up.
_ROUNDS = 200
# Repulsion alone buckles the faces. This much of the pull towards the neighbours keeps them convex.
_TENSION = 1.0


def on_lattice(G: nx.Graph[int], points: Points) -> Points | None:
    """The drawing with each edge rounded to a level or upright unit step, if those steps fit together."""

    def step(u: int, v: int) -> complex:
        return (1, 1j, -1, -1j)[round(2 * float(np.angle(points[v] - points[u])) / np.pi) % 4]

    cells = np.zeros_like(points)
    for u, v in nx.bfs_edges(G, 0):
        cells[v] = cells[u] + step(u, v)
    fits = len(set(cells.tolist())) == len(cells) and all(
        cells[v] - cells[u] == step(u, v) for u, v in G.edges
    )
    # A tree or a ring may fit by chance. Only a graph that is made of squares should look like one.
    squares = sum(1 for _ in nx.simple_cycles(G, 4)) if fits else 0
    return cells if 4 * squares >= len(G) else None


def schlegel(graph: Graph, G: nx.Graph[int]) -> Points | None:
    """A polyhedron seen through its largest face; None for another graph, or if it would be too wide.

    Tutte's embedding pins that face to a circle and each other vertex to the mean of its neighbours. It has
    no crossing if the graph is 3-connected, but it crowds the middle.
    """
    _, embedding = nx.check_planarity(G)
    if graph.degree.min() < 3 or not isinstance(embedding, nx.PlanarEmbedding):
        return None
    outer = max((embedding.traverse_face(u, v) for u, v in embedding.edges), key=len)
    system = np.diag(graph.degree) - nx.to_numpy_array(G)
    system[outer] = np.eye(len(G))[outer]
    pinned = np.zeros(len(G), np.complex128)
    pinned[outer] = 1j * np.exp(2j * np.pi * (np.arange(len(outer)) + 0.5) / len(outer))
    points = np.asarray(np.linalg.solve(system, pinned), np.complex128)
    if len(np.unique(points.round(9))) < len(points):
        return None
    points = _opened(graph, points, outer)
    scale = _CLOSEST / nearest(points).min()
    return None if scale > _WIDEST * len(G) ** 0.5 or crossings(graph, points) else scale * points


def _opened(graph: Graph, points: Points, outer: list[int]) -> Points:
    """Let vertices and edges repel. No move exceeds a third of the gap to an edge, so none is crossed."""
    own = (np.arange(len(points))[:, None, None] == graph.edges).any(axis=2)
    to_mean = own @ own.T * ~np.eye(len(points), dtype=np.bool_) / graph.degree[:, None]
    for share in np.linspace(0.3, 0.02, _ROUNDS):
        tail, head = points[graph.edges].T
        along = np.clip(((points[:, None] - tail) / (head - tail)).real, 0, 1)
        offset = points[:, None] - tail - along * (head - tail)
        gap = np.where(own, np.inf, np.maximum(abs(offset), 1e-12))
        push = offset * (1 / (gap * gap)) ** 2
        force = push.sum(axis=1)
        room = gap.min(axis=1)
        for ends, part in zip(graph.edges.T, (1 - along, along), strict=True):
            np.subtract.at(force, ends, (push * part).sum(axis=0))
            np.minimum.at(room, ends, gap.min(axis=0))
        move = force * room**4 + _TENSION * (to_mean @ points - points)
        move[outer] = 0
        points = points + share * move / np.maximum(abs(move) / room, 1)
    return points
