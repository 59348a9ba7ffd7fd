"""Every format that is read. A reader's module is loaded only when a file needs it."""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, Literal, NamedTuple

from irregulator.core.labels import LabelledGraph


class Format(NamedTuple):
    """A format that is read.

    `reader` is `folder.module.function`.

    A "table" may also be a sheet, an array or a printed value. A "document" may be all one line, and a
    "stream" is never held whole.
    """

    title: str
    reader: str
    takes: Literal["table", "lines", "document", "stream"]
    extensions: str


CATALOGUE = {
    "edgelist": Format("an edge list", "layouts.text.read", "table", "edges edgelist"),
    "csv": Format("an edge list", "layouts.text.read", "table", "csv"),
    "dimacs": Format("DIMACS", "readers.dimacs.read", "lines", "col clq dimacs"),
    "pace": Format("counts and edges (PACE)", "readers.dimacs.read", "lines", "gr"),
    "metis": Format("METIS", "readers.metis.read", "lines", "graph metis"),
    "mtx": Format("Matrix Market", "readers.sparse_matrix.read", "lines", "mtx"),
    "smat": Format("a sparse matrix (smat)", "readers.sparse_matrix.read", "lines", "smat"),
    "pajek": Format("Pajek", "readers.pajek.read", "lines", "net"),
    "gml": Format("GML", "readers.gml.read", "document", "gml"),
    "graphml": Format("GraphML", "readers.xml_graphs.read", "document", "graphml"),
    "json": Format("JSON", "layouts.printed_values.read", "document", "json"),
    "matrix": Format("an adjacency matrix", "layouts.text.read", "table", "mat"),
    "adjlist": Format("an adjacency list", "layouts.text.read", "table", "adjlist"),
    "graph6": Format("graph6 or sparse6", "readers.graph6_stream.read", "stream", "g6 graph6"),
    "sparse6": Format("graph6 or sparse6", "readers.graph6_stream.read", "stream", "s6 sparse6"),
    "planar_code": Format("planar_code", "readers.binary_codes.read", "stream", "pc plc planar_code"),
    "multicode": Format("multicode", "readers.binary_codes.read", "stream", "mc multicode multi_code"),
    "plantri": Format("plantri's ASCII code", "readers.neighbour_rows.read_plantri", "lines", ""),
    "showg": Format("the text of showg or listg", "readers.showg.read", "lines", "dre"),
    "gexf": Format("GEXF", "readers.xml_graphs.read", "document", "gexf"),
    "dot": Format("DOT", "readers.graphviz.read", "document", "dot gv"),
    "dl": Format("UCINET DL", "readers.ucinet.read", "lines", "dl"),
    "sif": Format("SIF", "readers.neighbour_rows.read_sif", "lines", "sif"),
    "lgl": Format("LGL", "readers.neighbour_rows.read_lgl", "lines", "lgl"),
    "multiline": Format("a multiline adjacency list", "readers.neighbour_rows.read_multiline", "lines", ""),
    "neighbours": Format("rows of neighbours", "layouts.text.read", "table", ""),
    "mathematica": Format("a Mathematica expression", "layouts.printed_values.read", "document", "m wl"),
    "literal": Format("a printed list, set or matrix", "layouts.printed_values.read", "document", ""),
    "graph6-table": Format("graph6 strings in a text", "layouts.graph6_table.read", "lines", ""),
    "parts": Format("several parts", "layouts.text.read", "table", ""),
    "shortcode": Format("genreg's shortcode", "readers.shortcode.read", "stream", "scd"),
    "lad": Format("LAD", "readers.neighbour_rows.read_lad", "lines", "lad"),
    "entries": Format("the print of a sparse matrix", "readers.neighbour_rows.read_entries", "lines", ""),
    "triangle": Format("a triangle of an adjacency matrix", "layouts.text.read", "table", ""),
    "incidence": Format("an incidence matrix", "layouts.text.read", "table", ""),
    "seidel": Format("a Seidel matrix", "layouts.text.read", "table", ""),
    "distances": Format("a matrix of distances", "layouts.text.read", "table", ""),
}
READABLE = tuple(CATALOGUE)
# Those that are written as well.
FORMATS = READABLE[: READABLE.index("sparse6") + 1]


def load(name: str) -> Callable[..., Any]:
    """The function `module.function` of this package."""
    module, function = name.rsplit(".", 1)
    found: Callable[..., Any] = getattr(import_module(f"{__package__}.{module}"), function)
    return found


def reader_of(format: str) -> Callable[[Any], Iterator[LabelledGraph]]:
    """The function that reads a source in this format."""
    return load(CATALOGUE[format].reader)


def format_named_by(extension: str) -> str | None:
    """The format that has this extension as its own."""
    return next((name for name, format in CATALOGUE.items() if extension in format.extensions.split()), None)
