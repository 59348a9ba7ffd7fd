"""Reading graphs from a file in any format."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar, Unpack

from irregulator.core.errors import AmbiguousInputError, InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats.detection import declared_format, is_container, is_printed
from irregulator.formats.known_formats import CATALOGUE, READABLE, load
from irregulator.formats.options import ReadOptions
from irregulator.formats.questions import MOST_READINGS, reading, settled
from irregulator.formats.sources.source import Doubt, PathOrFile, Source, open_source

if TYPE_CHECKING:
    import networkx as nx

Found = TypeVar("Found", bound=LabelledGraph)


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
        The text encoding, if it is not Unicode or Windows-1252.
    header : bool, optional
        Whether the first row of an edge list is a header.
    columns : pair of str or int, optional
        The columns that hold an edge's ends, by name or counted from 1.
    labels : {"text", "numbers", "merged"}, optional
        Whether 1, 01 and 1.0 are three vertices or one. With "merged", Ann and ann are one as well.
    no_edge : float or "none", optional
        The weight or entry that stands for no edge, or "none" if every listed pair is an edge.
    two_mode : bool, optional
        Whether the two columns of a list, or the rows and columns of a matrix, are different vertices.
    split : str or int, optional
        The column that says which graph an edge belongs to.
    sheet : str, optional
        The sheet of a workbook, the variable of a file of arrays, or the key of an object.
    nth : int, optional
        Which of several graphs to read, counted from 1.
    limits : Limits, optional
        The largest input to accept.
    on_notice : callable, optional
        Receives each notice, in place of a warning.
    on_format : callable, optional
        Receives what the file is read as, in words, before its first graph.

    Raises
    ------
    AmbiguousInputError
        If the file has several readings or holds several graphs. The error lists the keywords for each.
    InputError
        If the file is missing, malformed or past a limit.

    Examples
    --------
    >>> import io
    >>> list(read_graph(io.StringIO("source,target\\na,b\\nb,7")).edges)
    [('a', 'b'), ('b', 7)]
    """
    with open_source(path, checked_options(format, options), format) as source:
        return only_graph(graphs_in(source), source.name, "use read_graphs for all").to_networkx()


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
    """Read each graph of a file in the compact form that `solve` also takes, without the cost of networkx."""
    with open_source(path, checked_options(format, options), format) as source:
        yield from graphs_in(source)


def checked_options(format: str | None, options: ReadOptions) -> ReadOptions:
    """The options of a reader, after an error for any that cannot be used."""
    if unknown := sorted(set(options) - set(ReadOptions.__annotations__)):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    if format is not None and format not in READABLE:
        raise InputError(f"unknown format {format!r}; the formats are {', '.join(READABLE)}")
    if options.get("labels") not in (None, "text", "numbers", "merged"):
        raise InputError(f"labels must be 'text', 'numbers' or 'merged', not {options['labels']!r}")
    if (no_edge := options.get("no_edge")) not in (None, "none") and not isinstance(no_edge, int | float):
        raise InputError(f"no_edge must be a number or 'none', not {no_edge!r}")
    if (nth := options.get("nth")) is not None and not (isinstance(nth, int) and 0 < nth < 2**62):
        raise InputError(f"nth counts from 1, and cannot be {nth!r}")
    try:
        "".encode(codecs.lookup(options.get("encoding") or "utf-8").name)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {options['encoding']!r}; name another with --encoding") from None
    return options


def only_graph(graphs: Iterator[Found], name: str, advice: str) -> Found:
    """The one graph of a file. Of several, the question offers the first few."""
    found = [*islice(graphs, 2)]
    if not found:
        raise InputError(f"{name} holds no graph")
    if len(found) > 1:
        with suppress(InputError):
            found.extend(islice(graphs, MOST_READINGS // 2 - 2))
        readings = [reading(f"graph {k}", {"nth": k}, [graph]) for k, graph in enumerate(found, 1)]
        raise AmbiguousInputError(f"{name} holds several graphs; {advice}", readings)
    return found[0]


def graphs_in(source: Source) -> Iterator[LabelledGraph]:
    """The graphs of an input, or only the one that the user has picked."""
    graphs = _one_reading(source)
    if (nth := source.options.get("nth")) is None:
        yield from graphs
    elif (graph := next(islice(graphs, nth - 1, None), None)) is None:
        raise source.error(f"it holds fewer than {nth} graphs")
    else:
        yield graph


def _one_reading(source: Source) -> Iterator[LabelledGraph]:
    done = 0
    try:
        for graph in _read(source):
            yield graph
            done += 1
    except Doubt as doubt:
        yield from islice(_read(settled(source, doubt, _read)), done, None)


def _read(source: Source) -> Iterator[LabelledGraph]:
    """The graphs, by the grammar of the declared format or by the layout. It may raise a `Doubt`."""
    source.format = declared_format(source) or ""
    source.read_as, reader, takes, _ = CATALOGUE[source.format or "edgelist"]
    if is_container(source):
        reader = "layouts.containers.read"
    elif source.stated and (takes == "table" or source.stated == "graph6-table") and is_printed(source):
        reader = "layouts.printed_values.read"
    elif takes in ("table", "lines"):
        source.check_lines(source.content)
    yield from load(reader)(source)
