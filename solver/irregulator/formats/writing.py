"""Writing a graph to a file."""

import bz2
import gzip
import lzma
import os
from collections.abc import Callable, Iterator

from irregulator.core.errors import InputError
from irregulator.core.labels import GraphLike, LabelledGraph, labelled
from irregulator.formats import writers
from irregulator.formats.atomic import replacing

# Each format's writer, and the extensions that choose it.
_WRITERS: dict[str, tuple[Callable[[LabelledGraph], Iterator[str]], str]] = {
    "edgelist": (writers.edgelist, ".edges .edgelist .txt"),
    "csv": (writers.csv, ".csv"),
    "dimacs": (writers.dimacs, ".col .clq .dimacs"),
    "pace": (writers.pace, ".gr"),
    "metis": (writers.metis, ".graph .metis"),
    "mtx": (writers.mtx, ".mtx"),
    "smat": (writers.smat, ".smat"),
    "gml": (writers.gml, ".gml"),
    "graphml": (writers.graphml, ".graphml"),
    "pajek": (writers.pajek, ".net"),
    "json": (writers.node_link, ".json"),
    "matrix": (writers.matrix, ".mat"),
    "adjlist": (writers.adjlist, ".adjlist .lst"),
    "graph6": (writers.graph6, ".g6"),
    "sparse6": (writers.sparse6, ".s6"),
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
    writer = writers.house_of_graphs if as_house_of_graphs else _WRITERS[format][0]
    data = "".join(f"{line}\n" for line in writer(labelled(G))).encode()
    with replacing(path) as stream:
        stream.write(compress(data) if compress else data)
