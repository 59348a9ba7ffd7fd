"""Every format that is read. A reader's module is loaded only when a file needs it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, NamedTuple


class Format(NamedTuple):
    """`reader` is `module.function`.

    A reader of "rows" also takes the scanned text. A "document" may be all one line, and a "stream" is never
    held whole.
    """

    title: str
    reader: str
    takes: Literal["rows", "lines", "document", "stream"]
    extensions: str


CATALOGUE = {
    "edgelist": Format("an edge list", "table.read", "lines", "edges edgelist"),
    "csv": Format("an edge list", "table.read", "lines", "csv"),
    "dimacs": Format("DIMACS", "dimacs.read", "rows", "col clq dimacs"),
    "pace": Format("counts and edges (PACE)", "dimacs.read", "rows", "gr"),
    "metis": Format("METIS", "metis.read", "rows", "graph metis"),
    "mtx": Format("Matrix Market", "sparse_matrix.read_mtx", "rows", "mtx"),
    "smat": Format("a sparse matrix (smat)", "sparse_matrix.read_smat", "rows", "smat"),
    "pajek": Format("Pajek", "pajek.read", "rows", "net"),
    "gml": Format("GML", "gml.read", "document", "gml"),
    "graphml": Format("GraphML", "graphml.read", "document", "graphml"),
    "json": Format("JSON", "node_link.read", "document", "json"),
    "matrix": Format("an adjacency matrix", "adjacency_matrix.read", "lines", "mat"),
    "adjlist": Format("an adjacency list", "adjacency_list.read", "lines", "adjlist lst"),
    "graph6": Format("graph6 or sparse6", "graph6_stream.read", "stream", "g6 graph6"),
    "sparse6": Format("graph6 or sparse6", "graph6_stream.read", "stream", "s6 sparse6"),
    "planar_code": Format("planar_code", "binary_codes.read_planar", "stream", "pc plc planar_code"),
    "multicode": Format("multicode", "binary_codes.read_multi", "stream", "mc multicode multi_code"),
    "plantri": Format("plantri's ASCII code", "neighbour_rows.read_plantri", "lines", ""),
    "showg": Format("the text of showg or listg", "showg.read", "lines", "dre"),
    "gexf": Format("GEXF", "gexf.read", "document", "gexf"),
    "dot": Format("DOT", "dot.read", "document", "dot gv"),
    "dl": Format("UCINET DL", "ucinet.read", "lines", "dl"),
    "sif": Format("SIF", "neighbour_rows.read_sif", "lines", "sif"),
    "lgl": Format("LGL", "neighbour_rows.read_lgl", "lines", "lgl"),
    "multiline": Format("a multiline adjacency list", "neighbour_rows.read_multiline", "lines", ""),
    "neighbours": Format("rows of neighbours", "neighbour_rows.read_unnamed", "lines", ""),
    "mathematica": Format("a Mathematica expression", "mathematica.read", "document", "m wl"),
}
READABLE = tuple(CATALOGUE)
# Those that are written as well.
FORMATS = READABLE[: READABLE.index("sparse6") + 1]


def load(name: str) -> Callable[..., Any]:
    """The function `module.function` of this package."""
    module, function = name.split(".")
    found: Callable[..., Any] = getattr(import_module(f"{__package__}.{module}"), function)
    return found


def is_named(format: str, extension: str) -> bool:
    """Whether the extension is one of the format's own."""
    return extension in CATALOGUE[format].extensions.split()
