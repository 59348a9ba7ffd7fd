"""Positions for the vertices. A point is a complex number, and the unit is about one edge.

Each component takes the cleanest of a few seeded stress layouts and a circle, so the
same graph always gets the same picture. Grids and polyhedra are then redrawn without crossings, and small
symmetric graphs in rings.
"""

from functools import partial

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph, Ints
from irregulator.drawing import planar
from irregulator.drawing.geometry import Points, crossings, nearest
from irregulator.drawing.rings import rings

# In lengths of an edge: the space around a vertex, beside an edge, and between components.
_VERTEX_ROOM = 0.85
_EDGE_ROOM = 0.4
_COMPONENT_ROOM = 1.0
# Stress has local minima, so the best of several starts is taken.
_TRIES = 6
# Judging a layout compares all pairs of edges. A larger component takes the first try.
_JUDGED_EDGES = 400
# So does keeping the vertices off the edges, which is hopeless beyond this many.
_AVOIDED_EDGES = 1000
# A larger component has to be scaled down to fit a page, so it is drawn as tightly as its vertices allow.
_ROOMY_VERTICES = 40
# About the width of a page.
_LONGEST_ROW = 20
# Arranging rings judges some thousands of layouts, which takes seconds at this many edges.
_RING_EDGES = 200


def layout(graph: Graph, kind: str = "auto") -> Points:
    """A position for each vertex, with the components packed in rows, tallest first."""
    component = graph.component_labels()
    members = [np.flatnonzero(component == c) for c in dict.fromkeys(component.tolist())]
    drawn = [(vertices, _cornered(_of_kind(induced(graph, vertices)[0], kind))) for vertices in members]
    drawn.sort(key=lambda item: -round(item[1].imag.max(), 3))
    sizes = [complex(p.real.max() + _COMPONENT_ROOM, p.imag.max() + _COMPONENT_ROOM) for _, p in drawn]
    row_width = max([1.1 * sum(s.real * s.imag for s in sizes) ** 0.5, *(s.real for s in sizes)])
    points = np.zeros(graph.vertex_count, np.complex128)
    x = y = bottom = 0.0
    for (vertices, part), size in zip(drawn, sizes, strict=True):
        if x + size.real > row_width:
            x, y = 0.0, bottom
        points[vertices] = part + complex(x, y)
        x += size.real
        bottom = max(bottom, y + size.imag)
    return points


def rescaled(points: Points, graph: Graph) -> Points:
    """The caller's positions, scaled so that most vertices have room, and more where the edges are many."""
    if len(points) < 2:
        return points
    gap = float(np.sort(nearest(points))[len(points) // 5])
    is_roomy = len(points) <= _ROOMY_VERTICES / 2 and graph.edge_count > len(points)
    unit = max(
        gap / (1.0 if is_roomy else _VERTEX_ROOM), abs(points[:, None] - points).max() / (2 * len(points))
    )
    return points / unit if np.isfinite(unit) else points


def induced(graph: Graph, vertices: Ints) -> tuple[Graph, Ints]:
    """The subgraph on these sorted vertices, and the original id of each of its edges."""
    inside = np.zeros(graph.vertex_count, np.bool_)
    inside[vertices] = True
    edges = np.flatnonzero(inside[graph.edges].all(axis=1))
    return Graph.of(len(vertices), np.searchsorted(vertices, graph.edges[edges])), edges


def _of_kind(graph: Graph, kind: str) -> Points:
    """Lay out a connected graph in the way that `kind` names."""
    n = graph.vertex_count
    if n <= 2:
        return np.arange(n, dtype=np.complex128)
    circle: Points = np.exp(2j * np.pi * (np.arange(n) / n - 0.25)) * 0.5 / np.sin(np.pi / n)
    if kind == "circle" or (kind == "auto" and graph.edge_count > n * (n - 1) / 3):
        return 1.4 * circle if n < 10 else circle
    G = nx.empty_graph(n)
    G.add_edges_from(graph.edges.tolist())
    if kind in ("auto", "spring"):
        return _by_stress(graph, G, circle, is_plain=kind == "spring")
    if kind == "rings" and (turned := _rings(graph)) is not None:
        return turned
    if kind == "bipartite" and nx.is_bipartite(G):
        side = np.array([colour for _, colour in sorted(nx.bipartite.color(G).items())])
        place = np.where(side, np.cumsum(side) - side.sum() / 2, np.cumsum(1 - side) - (1 - side).sum() / 2)
        return np.asarray(place - 1j * side * max(1.5, n / 5), np.complex128)
    if kind == "planar" and nx.is_planar(G):
        if not crossings(graph, usual := _by_stress(graph, G, circle, is_plain=False)):
            return usual
        flat = planar.schlegel(graph, G)
        grid = np.array([complex(x, -y) for _, (x, y) in sorted(nx.planar_layout(G).items())])
        return rescaled(grid, graph) if flat is None else flat
    needs = "a small graph with a rotation" if kind == "rings" else f"a {kind} graph"
    raise InputError(f"the layout {kind!r} needs {needs}, and this is none")


def _rings(graph: Graph) -> Points | None:
    return rings(graph, partial(_clutter, graph)) if graph.edge_count <= _RING_EDGES else None


def _by_stress(graph: Graph, G: "nx.Graph[int]", circle: Points, *, is_plain: bool) -> Points:
    """Lay out a connected graph by least stress.

    Unless it `is_plain`, one that has a better picture gets that.
    """
    n = graph.vertex_count
    if n > _LONGEST_ROW and graph.edge_count < n and graph.degree.max() == 2:
        return _winding(list(nx.dfs_preorder_nodes(G, int(graph.degree.argmin()))))
    # Edges are longer where they are many.
    distance = nx.floyd_warshall_numpy(G) * max(1.0, graph.edge_count / n) ** 0.75
    flat = _classical_scaling(distance)
    noise = np.random.default_rng(0).normal(size=(_TRIES, n, 2)).view(np.complex128)[..., 0]
    # Even the first start has a little noise, or twins would stay on top of each other.
    starts = (flat + (1e-3 + 0.3 * attempt) * noise[attempt] for attempt in range(_TRIES))
    settled = (_levelled(graph, _least_stress(distance, start)) for start in starts)
    first = next(settled)
    if not is_plain and (grid := planar.on_lattice(G, first)) is not None:
        return grid
    if graph.edge_count > _JUDGED_EDGES:
        best = _spread(graph if graph.edge_count <= _AVOIDED_EDGES else Graph.of(n, []), _tightened(first))
    else:
        tries = [_spread(graph, _tightened(points)) for points in (first, *settled)]
        best = min(tries + [circle] * (not is_plain), key=lambda points: round(_clutter(graph, points), 1))
    # Stress shows a polyhedron as a ball with its far side showing through. One crossing is no such ball.
    if is_plain or graph.edge_count > _AVOIDED_EDGES or crossings(graph, best) <= n / 10:
        return best
    if (flattened := planar.schlegel(graph, G)) is not None:
        return flattened
    # Where crossings cannot be avoided, they look orderly if they repeat.
    turned = _rings(graph) if graph.edge_count <= _RING_EDGES / 2 else None
    return best if turned is None or _clutter(graph, turned) > 2 * _clutter(graph, best) else turned


def _winding(path: list[int]) -> Points:
    """A long path in rows, to and fro."""
    row, column = np.divmod(np.argsort(path), _LONGEST_ROW)
    points: Points = np.where(row % 2, _LONGEST_ROW - 1 - column, column) + 1j * row
    return points


def _tightened(points: Points) -> Points:
    """Scale the points down until half of the vertices just have room.

    `_spread` then makes it for the others.
    """
    if len(points) <= _ROOMY_VERTICES:
        return points
    return points * min(1.0, _VERTEX_ROOM / float(np.median(nearest(points))))


def _classical_scaling(distance: NDArray[np.float64]) -> Points:
    squares = distance**2 - (distance**2).mean(axis=0)
    values, vectors = np.linalg.eigh((squares.mean(axis=1)[:, None] - squares) / 2)
    y, x = (vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))).T
    return np.asarray(x + 1j * y, np.complex128)


def _least_stress(distance: NDArray[np.float64], points: Points) -> Points:
    """Move each vertex towards where the others, weighted by nearness, would have it.

    networkx's Kamada-Kawai layout has the same aim, but its optimiser calls a threaded BLAS in a
    tight loop and is ten times slower while a solve keeps the cores busy.
    """
    weight = np.divide(1, distance**2, where=distance > 0, out=np.zeros_like(distance))
    weight /= weight.sum(axis=1)[:, None]
    for _ in range(300):
        offset = points[:, None] - points
        move = (offset * (weight * (distance / np.maximum(abs(offset), 1e-9) - 1))).sum(axis=1)
        points = points + 0.9 * move
        if abs(move).max() < 1e-3:
            break
    return points


def _levelled(graph: Graph, points: Points) -> Points:
    """Turn the long axis level or, in a round layout, as many edges as can be level or upright."""
    points = points - points.mean()
    long_axis = (points**2).sum() / (abs(points) ** 2).sum()
    if abs(long_axis) > 0.1:
        points = points * np.exp(-1j * np.angle(long_axis) / 2)
    else:
        tail, head = points[graph.edges].T
        points = points * np.exp(-1j * np.angle(((head - tail) ** 4).sum()) / 4)
    from_the_left: Points = -points if points[0].real > 0 else points
    return from_the_left


def _spread(graph: Graph, points: Points) -> Points:
    """Push vertices away from each other and from the edges that pass them."""
    for step in np.linspace(0.5, 0.1, 60):
        from_edges = _push(_from_edges(graph, points), _EDGE_ROOM)
        move = _push(points[:, None] - points, _VERTEX_ROOM).sum(axis=1) + 0.5 * from_edges.sum(axis=1)
        np.subtract.at(move, graph.edges, 0.25 * from_edges.sum(axis=0)[:, None])
        if abs(move).max() < 0.005:
            break
        points = points + step * move
    return points


def _from_edges(graph: Graph, points: Points) -> Points:
    """The offset of each vertex from each edge; 0 where it does not lie beside the edge."""
    tail, head = points[graph.edges].T
    relative = (points[:, None] - tail) / (head - tail)
    beside = (relative.real > 0.01) & (relative.real < 0.99)
    return np.where(beside, 1j * (relative.imag + 1e-6) * (head - tail), 0)


def _push(offsets: Points, room: float) -> Points:
    """How far to move along each non-zero offset so that it is `room` long."""
    length = np.maximum(abs(offsets), 1e-12)
    push: Points = offsets / length * np.maximum(room - length, 0)
    return push


def _clutter(graph: Graph, points: Points) -> float:
    """Edge crossings, plus a price on crowding and on the total length of the edges."""
    tail, head = points[graph.edges].T
    crowding = abs(_push(_from_edges(graph, points), _EDGE_ROOM)).sum()
    crowding += abs(_push(points[:, None] - points, _VERTEX_ROOM)).sum()
    return float(crossings(graph, points) + 10 * crowding + abs(head - tail).sum())


def _cornered(points: Points) -> Points:
    return points - complex(points.real.min(), points.imag.min())
