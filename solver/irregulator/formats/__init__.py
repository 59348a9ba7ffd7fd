"""Readers and writers of graph files."""

from irregulator.formats import graph6
from irregulator.formats.graph_reading import read_graph, read_graphs, read_labelled
from irregulator.formats.graph_writing import write_graph
from irregulator.formats.known_formats import FORMATS
from irregulator.formats.options import InputNotice, Limits

__all__ = [
    "FORMATS", "InputNotice", "Limits", "graph6", "read_graph", "read_graphs", "read_labelled", "write_graph",
]  # fmt: skip
