"""Every format that is read. A reader's module is loaded only when a file needs it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, NamedTuple


class Format(NamedTuple):
    """`reader` is `folder.module.function`. Where a format has several layouts, it is the one that guesses.

    A reader of "rows" also takes the scanned text. A "document" may be all one line, and a "stream" is never
    held whole.
    """

    title: str
    reader: str
    takes: Literal["rows", "lines", "document", "stream"]
    extensions: str


CATALOGUE = {
    "edgelist": Format("an edge list", "guessing.tables.read", "lines", "edges edgelist"),
    "csv": Format("an edge list", "guessing.tables.read", "lines", "csv"),
    "dimacs": Format("DIMACS", "readers.dimacs.read", "rows", "col clq dimacs"),
    "pace": Format("counts and edges (PACE)", "readers.dimacs.read", "rows", "gr"),
    "metis": Format("METIS", "readers.metis.read", "rows", "graph metis"),
    "mtx": Format("Matrix Market", "readers.sparse_matrix.read_mtx", "rows", "mtx"),
    "smat": Format("a sparse matrix (smat)", "readers.sparse_matrix.read_smat", "rows", "smat"),
    "pajek": Format("Pajek", "readers.pajek.read", "rows", "net"),
    "gml": Format("GML", "readers.gml.read", "document", "gml"),
    "graphml": Format("GraphML", "readers.graphml.read", "document", "graphml"),
    "json": Format("JSON", "guessing.values.read", "document", "json"),
    "matrix": Format("an adjacency matrix", "guessing.matrices.read", "lines", "mat"),
    "adjlist": Format("an adjacency list", "readers.adjacency_list.read", "lines", "adjlist lst"),
    "graph6": Format("graph6 or sparse6", "readers.graph6_stream.read", "stream", "g6 graph6"),
    "sparse6": Format("graph6 or sparse6", "readers.graph6_stream.read", "stream", "s6 sparse6"),
    "planar_code": Format("planar_code", "readers.binary_codes.read_planar", "stream", "pc plc planar_code"),
    "multicode": Format("multicode", "readers.binary_codes.read_multi", "stream", "mc multicode multi_code"),
    "plantri": Format("plantri's ASCII code", "readers.neighbour_rows.read_plantri", "lines", ""),
    "showg": Format("the text of showg or listg", "readers.showg.read", "lines", "dre"),
    "gexf": Format("GEXF", "readers.gexf.read", "document", "gexf"),
    "dot": Format("DOT", "readers.dot.read", "document", "dot gv"),
    "dl": Format("UCINET DL", "readers.ucinet.read", "lines", "dl"),
    "sif": Format("SIF", "readers.neighbour_rows.read_sif", "lines", "sif"),
    "lgl": Format("LGL", "readers.neighbour_rows.read_lgl", "lines", "lgl"),
    "multiline": Format("a multiline adjacency list", "readers.neighbour_rows.read_multiline", "lines", ""),
    "neighbours": Format("rows of neighbours", "readers.neighbour_rows.read_unnamed", "lines", ""),
    "mathematica": Format("a Mathematica expression", "guessing.values.read", "document", "m wl"),
    "literal": Format("a printed list, set or matrix", "guessing.values.read", "document", ""),
    "graph6-table": Format("graph6 strings in a text", "guessing.graph6_tables.read", "lines", ""),
    "parts": Format("several parts", "guessing.parts.read", "lines", ""),
    "shortcode": Format("genreg's shortcode", "readers.shortcode.read", "stream", "scd"),
    "lad": Format("LAD", "readers.neighbour_rows.read_lad", "rows", "lad"),
    "entries": Format("the print of a sparse matrix", "readers.sparse_matrix.read_entries", "lines", ""),
    "triangle": Format("a triangle of an adjacency matrix", "guessing.matrices.read", "lines", ""),
    "incidence": Format("an incidence matrix", "guessing.matrices.read", "lines", ""),
    "seidel": Format("a Seidel matrix", "guessing.matrices.read", "lines", ""),
    "distances": Format("a matrix of distances", "guessing.matrices.read", "lines", ""),
}
READABLE = tuple(CATALOGUE)
# Those that are written as well.
FORMATS = READABLE[: READABLE.index("sparse6") + 1]


def load(name: str) -> Callable[..., Any]:
    """The function `module.function` of this package."""
    module, function = name.rsplit(".", 1)
    found: Callable[..., Any] = getattr(import_module(f"{__package__}.{module}"), function)
    return found


def is_named(format: str, extension: str) -> bool:
    """Whether the extension is one of the format's own."""
    return extension in CATALOGUE[format].extensions.split()
