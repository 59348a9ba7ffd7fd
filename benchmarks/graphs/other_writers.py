"""Files in the formats that are only read, laid out as the programs that own them write them."""

from collections.abc import Callable, Iterable

import numpy as np

from irregulator.core.graph import Graph


def neighbours(graph: Graph) -> list[list[int]]:
    start = graph.adjacency.start.tolist()
    neighbour = graph.adjacency.neighbour.tolist()
    return [sorted(neighbour[start[v] : start[v + 1]]) for v in range(graph.vertex_count)]


def binary_code(graph: Graph, planar: bool, order: str = "<", width: int | None = None) -> bytes:
    """One graph, without a header. The order of neighbours is not that of a drawing."""
    n = graph.vertex_count
    rows = neighbours(graph)
    rows = rows if planar else [[w for w in row if w > v] for v, row in enumerate(rows[:-1])]
    entries = [n, *(w + 1 for row in rows for w in (*row, -1))]
    width = width or (1 if n < 256 else 2 if n < 65536 else 4)
    return bytes(width - 1) + np.array(entries, f"{order}u{width}").tobytes()


def _text(*parts: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for part in parts for line in part).encode()


def _spaced(row: Iterable[int]) -> str:
    return " ".join(map(str, row))


def _higher(graph: Graph) -> list[tuple[int, list[int]]]:
    return [(v, [w for w in row if w > v]) for v, row in enumerate(neighbours(graph))]


def _gexf(graph: Graph) -> bytes:
    return _text(
        ['<?xml version="1.0" encoding="UTF-8"?>', '<gexf version="1.3"><graph><nodes>'],
        (f'<node id="{v}" label="v"/>' for v in range(graph.vertex_count)),
        ["</nodes><edges>"],
        (f'<edge source="{u}" target="{v}"/>' for u, v in graph.edges.tolist()),
        ["</edges></graph></gexf>"],
    )


def _mathematica(graph: Graph) -> bytes:
    edges = ", ".join(f"{u} <-> {v}" for u, v in graph.edges.tolist())
    return f"Graph[{{{', '.join(map(str, range(graph.vertex_count)))}}}, {{{edges}}}]\n".encode()


# Each format's writer, and the number that it gives the first vertex.
WRITERS: dict[str, tuple[Callable[[Graph], bytes], int]] = {
    "planar_code": (lambda g: b">>planar_code<<" + binary_code(g, planar=True), 1),
    "multicode": (lambda g: b">>multi_code<<" + binary_code(g, planar=False), 1),
    "showg": (
        lambda g: _text(
            ["", f"Graph 1, order {g.vertex_count}."],
            (f"{v:3} : {_spaced(row)};" for v, row in enumerate(neighbours(g))),
        ),
        0,
    ),
    "gexf": (_gexf, 0),
    "dot": (
        lambda g: _text(
            ["graph G {"],
            (f"  {v};" for v in range(g.vertex_count)),
            (f"  {u} -- {v};" for u, v in g.edges.tolist()),
            ["}"],
        ),
        0,
    ),
    "dl": (
        lambda g: _text(
            [f"DL n={g.vertex_count}", "format = edgelist1", "data:"], map(_spaced, (g.edges + 1).tolist())
        ),
        1,
    ),
    "sif": (
        lambda g: _text(
            (f"{u}\tpp\t{v}" for u, v in g.edges.tolist()), map(str, np.flatnonzero(g.degree == 0).tolist())
        ),
        0,
    ),
    "lgl": (lambda g: _text(*([f"# {v}", *map(str, row)] for v, row in _higher(g))), 0),
    "multiline": (
        lambda g: _text(*([f"{v} {len(row)}", *(f"{w} {{}}" for w in row)] for v, row in _higher(g))),
        0,
    ),
    "mathematica": (_mathematica, 0),
}
