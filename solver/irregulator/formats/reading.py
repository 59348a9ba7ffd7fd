"""Reading graphs from a file in any format."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, Unpack

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import (
    adjacency_list,
    adjacency_matrix,
    detection,
    dimacs,
    gml,
    graph6,
    graphml,
    metis,
    node_link,
    pajek,
    sparse_matrix,
    table,
)
from irregulator.formats.options import ReadOptions
from irregulator.formats.rows import Rows, scan
from irregulator.formats.source import PathOrFile, Source, open_source

if TYPE_CHECKING:
    import networkx as nx

_FROM_ROWS: dict[str, Callable[[Source, Rows], Iterator[LabelledGraph]]] = {
    "dimacs": dimacs.read,
    "pace": dimacs.read,
    "metis": metis.read,
    "mtx": sparse_matrix.read_mtx,
    "smat": sparse_matrix.read_smat,
    "pajek": pajek.read,
}
_FROM_TEXT: dict[str, Callable[[Source], Iterator[LabelledGraph]]] = {
    "gml": gml.read,
    "graphml": graphml.read,
    "json": node_link.read,
    "matrix": adjacency_matrix.read,
    "adjlist": adjacency_list.read,
}
FORMATS = ("edgelist", "csv", *_FROM_ROWS, *_FROM_TEXT, "graph6", "sparse6")


def read_graph(path: PathOrFile, format: str | None = None, **options: Unpack[ReadOptions]) -> nx.Graph[Any]:
    """Read the one graph in a file. Vertices keep the file's ids.

    Loops are dropped and repeated edges merged, with an `InputNotice` warning that says how many.

    Parameters
    ----------
    path
        A path, "-" for standard input, or an open file. It may be compressed with gzip, bzip2 or xz.
    format
        One of edgelist, csv, dimacs, pace, metis, mtx, smat, pajek, gml, graphml, json, matrix, adjlist,
        graph6 and sparse6. By default the content decides.
    encoding : str, optional
        The text encoding of a file without a byte-order mark.
    header : bool, optional
        Whether the first row of an edge list is a header.
    columns : pair of str or int, optional
        The columns that hold an edge's ends, by name or counted from 1.
    labels : {"text", "numbers"}, optional
        Whether 1, 01 and 1.0 are three vertices or one.
    limits : Limits, optional
        The largest input to accept.
    on_notice : callable, optional
        Receives each notice, in place of a warning.

    Raises
    ------
    InputError
        If the file is missing, malformed, ambiguous or past a limit, or does not hold exactly one graph.

    Examples
    --------
    >>> import io
    >>> list(read_graph(io.StringIO("source,target\\na,b\\nb,7")).edges)
    [('a', 'b'), ('b', 7)]
    """
    with open_source(path, checked_options(format, options)) as source:
        graphs = graphs_in(source, format)
        first = next(graphs, None)
        if first is None:
            raise source.error("it holds no graph")
        if next(graphs, None) is not None:
            raise source.error("it holds several graphs; use read_graphs")
    return first.to_networkx()


def read_graphs(
    path: PathOrFile, format: str | None = None, **options: Unpack[ReadOptions]
) -> Iterator[nx.Graph[Any]]:
    """Read each graph of a file in turn, with the parameters of `read_graph`.

    A stream of graph6 or sparse6 is read lazily, in constant memory.

    Examples
    --------
    >>> import io
    >>> [G.number_of_edges() for G in read_graphs(io.StringIO("Bg\\nBw\\n"))]
    [2, 3]
    """
    return (graph.to_networkx() for graph in read_labelled(path, format, **options))


def read_labelled(
    path: PathOrFile, format: str | None = None, **options: Unpack[ReadOptions]
) -> Iterator[LabelledGraph]:
    """As `read_graphs`, but in the compact form that `solve` also takes, without the cost of networkx."""
    with open_source(path, checked_options(format, options)) as source:
        yield from graphs_in(source, format)


def checked_options(format: str | None, options: ReadOptions) -> ReadOptions:
    if unknown := sorted(set(options) - set(ReadOptions.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    if options.get("labels") not in (None, "text", "numbers"):
        raise InputError(f"labels must be 'text' or 'numbers', not {options['labels']!r}")
    return options


def graphs_in(source: Source, chosen: str | None) -> Iterator[LabelledGraph]:
    guess = detection.from_head(source)
    if (chosen or guess) in ("graph6", "sparse6"):
        return _graph6_stream(source)
    source.made_of_lines = (chosen or guess) not in ("gml", "graphml", "json")
    scanned = cache(lambda: scan(source.data))
    format = chosen or detection.from_text(source, scanned, guess)
    if format in _FROM_ROWS:
        return _FROM_ROWS[format](source, scanned())
    return _FROM_TEXT[format](source) if format in _FROM_TEXT else table.read(source, scanned)


def _graph6_stream(source: Source) -> Iterator[LabelledGraph]:
    for number, line in source.lines():
        if not line.strip() or graph6.HEADER.fullmatch(line.strip()):
            continue
        try:
            n, pairs = graph6.decode_pairs(line, source.limits)
        except InputError as error:
            raise source.error(str(error), number) from None
        yield source.graph(range(n), pairs)
