"""Readers and writers of graph files."""

from irregulator.formats import graph6
from irregulator.formats.catalogue import FORMATS
from irregulator.formats.options import InputNotice, Limits
from irregulator.formats.reading import read_graph, read_graphs, read_labelled
from irregulator.formats.writing import write_graph

__all__ = [
    "FORMATS", "InputNotice", "Limits", "graph6", "read_graph", "read_graphs", "read_labelled", "write_graph",
]  # fmt: skip
