"""Writing a graph to a file."""

import os
from importlib import import_module

from irregulator.core.errors import InputError
from irregulator.core.labels import GraphLike, labelled
from irregulator.formats.atomic import replacing
from irregulator.formats.known_formats import FORMATS, format_named_by, load

_COMPRESSORS = {"gz": ("gzip", {"mtime": 0}), "bz2": ("bz2", {}), "xz": ("lzma", {})}
# These extensions choose a writer, and tell nothing to a reader.
_ALSO_WRITTEN = {"txt": "edgelist", "lst": "adjlist"}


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
    _, *extensions = os.path.basename(path).lower().split(".")
    packing = extensions.pop() if extensions and extensions[-1] in _COMPRESSORS else None
    extension = extensions[-1] if extensions else ""
    format = format or _ALSO_WRITTEN.get(extension) or format_named_by(extension)
    if format not in FORMATS:
        raise InputError(f"{os.fspath(path)}: pass one of these as the format: {', '.join(FORMATS)}")
    writer = "house_of_graphs" if (format, extension) == ("adjlist", "lst") else format
    data = "".join(f"{line}\n" for line in load(f"written_lines.{writer}")(labelled(G))).encode()
    if packing:
        library, keywords = _COMPRESSORS[packing]
        data = import_module(library).compress(data, **keywords)
    with replacing(path) as stream:
        stream.write(data)
