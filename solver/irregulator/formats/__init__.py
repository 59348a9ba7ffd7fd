"""Readers and writers of graph files."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from irregulator.formats import graph6
from irregulator.formats.options import InputNotice, Limits
from irregulator.labels import LabelledGraph, labelled

__all__ = ["FORMATS", "InputNotice", "Limits", "graph6", "read_graph", "read_graphs", "read_labelled"]

FORMATS = ("edgelist", "graph6", "sparse6")


def read_labelled(path: Any, format: str | None = None, **options: Any) -> Iterator[LabelledGraph]:
    lines = (sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()).splitlines()
    if lines and graph6.resembles(lines[0]):
        yield from (LabelledGraph(g, range(g.vertex_count)) for g in map(graph6.decode, lines))
    else:
        rows = (
            line.decode().split()[:2]
            for line in lines
            if line.strip() and line[:2] != b"p " and line[0] != 35
        )
        yield labelled([[int(end) if end.isdigit() else end for end in row] for row in rows])


def read_graphs(path: Any, format: str | None = None, **options: Any) -> Iterator[Any]:
    return (graph.to_networkx() for graph in read_labelled(path, format, **options))


def read_graph(path: Any, format: str | None = None, **options: Any) -> Any:
    return next(read_graphs(path, format, **options))
