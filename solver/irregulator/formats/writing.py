"""Writing a graph to a file."""

import bz2
import gzip
import lzma
import os
from collections.abc import Callable

from irregulator.core.errors import InputError
from irregulator.core.labels import GraphLike, labelled
from irregulator.formats.atomic import replacing
from irregulator.formats.catalogue import load

# Each format's writer, and the extensions that choose it.
_WRITERS = {
    "edgelist": ("readers.table.write_edgelist", ".edges .edgelist .txt"),
    "csv": ("readers.table.write_csv", ".csv"),
    "dimacs": ("readers.dimacs.write_dimacs", ".col .clq .dimacs"),
    "pace": ("readers.dimacs.write_pace", ".gr"),
    "metis": ("readers.metis.write", ".graph .metis"),
    "mtx": ("readers.sparse_matrix.write_mtx", ".mtx"),
    "smat": ("readers.sparse_matrix.write_smat", ".smat"),
    "gml": ("readers.gml.write", ".gml"),
    "graphml": ("readers.graphml.write", ".graphml"),
    "pajek": ("readers.pajek.write", ".net"),
    "json": ("readers.node_link.write", ".json"),
    "matrix": ("readers.adjacency_matrix.write", ".mat"),
    "adjlist": ("readers.adjacency_list.write", ".adjlist .lst"),
    "graph6": ("readers.graph6_stream.write_dense", ".g6"),
    "sparse6": ("readers.graph6_stream.write_sparse", ".s6"),
}
_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": lambda data: gzip.compress(data, mtime=0),
    ".bz2": bz2.compress,
    ".xz": lzma.compress,
}


def write_graph(G: GraphLike, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write a graph, replacing any file at `path` only once the new one is complete.

    Parameters
    ----------
    G
        A networkx graph or an iterable of pairs.
    path
        Its extension chooses the format. A further `.gz`, `.bz2` or `.xz` compresses the file.
    format
        One of `irregulator.formats.FORMATS`. `edgelist`, `csv`, `adjlist`, `graphml` and `json` keep the
        labels; the others number the vertices in the graph's order.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_graph([(0, 1), (1, 2)], f"{folder}/path.g6")
    ...     pathlib.Path(folder, "path.g6").read_text()
    'Bg\\n'
    """
    stem, extension = os.path.splitext(os.fspath(path).lower())
    if compress := _COMPRESSORS.get(extension):
        extension = os.path.splitext(stem)[1]
    format = format or next((name for name, (_, ends) in _WRITERS.items() if extension in ends.split()), None)
    if format not in _WRITERS:
        raise InputError(f"{os.fspath(path)}: pass one of these as the format: {', '.join(_WRITERS)}")
    as_house_of_graphs = (format, extension) == ("adjlist", ".lst")
    writer = load("readers.adjacency_list.write_with_colons" if as_house_of_graphs else _WRITERS[format][0])
    data = "".join(f"{line}\n" for line in writer(labelled(G))).encode()
    with replacing(path) as stream:
        stream.write(compress(data) if compress else data)
