"""Reading graphs from a file in any format."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Unpack

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats.catalogue import CATALOGUE, READABLE, load
from irregulator.formats.guessing import detection
from irregulator.formats.options import ReadOptions
from irregulator.formats.sources.source import PathOrFile, Source, open_source

if TYPE_CHECKING:
    import networkx as nx


def read_graph(path: PathOrFile, format: str | None = None, **options: Unpack[ReadOptions]) -> nx.Graph[Any]:
    """Read the one graph in a file. Vertices keep the file's ids.

    Loops are dropped and repeated edges merged, with an `InputNotice` warning that says how many.

    Parameters
    ----------
    path
        A path, "-" for standard input, or an open file. It may be compressed with gzip, bzip2 or xz.
    format
        One of the names in the manual's page on formats, such as edgelist or matrix. By default the content
        decides.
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
    on_format : callable, optional
        Receives what the file is read as, in words, before its first graph.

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

    A stream of graph6, sparse6, planar_code or multicode is read lazily, in constant memory.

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
    if format is not None and format not in READABLE:
        raise InputError(f"unknown format {format!r}; the formats are {', '.join(READABLE)}")
    if options.get("labels") not in (None, "text", "numbers"):
        raise InputError(f"labels must be 'text' or 'numbers', not {options['labels']!r}")
    return options


def settled_format(source: Source, chosen: str | None) -> str:
    """The format that the user chose, or else the one that the content shows."""
    source.format_is_stated = chosen is not None
    format = chosen or detection.format_of(source)
    source.format, source.read_as = format, CATALOGUE[format].title
    return format


def graphs_in(source: Source, chosen: str | None) -> Iterator[LabelledGraph]:
    return graphs_as(source, settled_format(source, chosen))


def graphs_as(source: Source, format: str) -> Iterator[LabelledGraph]:
    _, reader, takes, _ = CATALOGUE[format]
    source.made_of_lines = takes != "document"
    graphs: Iterator[LabelledGraph] = load(reader)(source, *([source.rows] if takes == "rows" else []))
    return graphs
