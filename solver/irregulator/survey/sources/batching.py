"""From a stream, a file, a folder or an iterable of graphs to batches."""

from __future__ import annotations

import os
import sys
import time
import warnings
from collections.abc import Collection, Generator, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, TypeAlias

from irregulator.core.errors import InputError
from irregulator.core.labels import GraphLike, LabelledGraph, labelled
from irregulator.formats import graph6
from irregulator.formats.detection import declared_format, is_container
from irregulator.formats.graph_reading import checked_options, graphs_in
from irregulator.formats.known_formats import CATALOGUE
from irregulator.formats.options import InputNotice, ReadOptions
from irregulator.formats.questions import Reader
from irregulator.formats.readers.graph6_stream import whole_lines
from irregulator.formats.sources.source import PathOrFile, Source, open_source
from irregulator.survey.sources.batch import Entry, InputBatch
from irregulator.survey.sources.first_release import format_taken
from irregulator.survey.sources.listed_order import graphs_in_both_orders
from irregulator.survey.sources.notes import is_named_like_a_note, is_prose

Graphs: TypeAlias = "PathOrFile | Iterable[GraphLike | str | bytes]"

EMPTY = "the input is empty: it holds no graph"

# A batch ends at any of these, which bounds its memory and the wait for its first answer.
_BATCH_BYTES = 1 << 16
_BATCH_ENTRIES = 128
_BATCH_EDGES = 50_000
_BATCH_SECONDS = 0.1


def read_batches(
    graphs: Any,
    format: str | None,
    options: ReadOptions,
    own_files: Collection[Path] = (),
    inherited: int = 0,
    *,
    resumed: bool = False,
) -> Generator[InputBatch, None, None]:
    """Check the arguments now and read lazily. `own_files` are left out of a folder.

    A folder's first `inherited` entries are those that release 0.1.0 made of it. A pipe that is `resumed`
    is read in each order that its checkpoint may have digested.
    """
    checked_options(format, options)
    if is_folder(graphs):
        return _unless_empty(_folder(Path(graphs), format, options, own_files, inherited), options)
    if isinstance(graphs, str | os.PathLike) or hasattr(graphs, "read"):
        read = graphs_in_both_orders if resumed and not is_on_disk(graphs) else graphs_in
        return _unless_empty(_file(graphs, "", format, options, read), options)
    networkx = sys.modules.get("networkx")
    if isinstance(graphs, LabelledGraph) or (networkx is not None and isinstance(graphs, networkx.Graph)):
        raise InputError("this is one graph; pass it in a list, or call solve")
    if isinstance(graphs, bytes) or not isinstance(graphs, Iterable):
        raise InputError(f"expected graphs, a path or an open file, not {type(graphs).__name__}")
    return _grouped("", (_entry(position, item) for position, item in enumerate(graphs, 1)))


def is_folder(graphs: object) -> bool:
    return isinstance(graphs, str | os.PathLike) and graphs != "-" and os.path.isdir(graphs)


def files_in(folder: Path, own_files: Collection[Path]) -> Iterator[Path]:
    """The files in a folder and below it, by name, without hidden ones or links to folders."""
    for path in sorted(folder.iterdir(), key=lambda path: path.name):
        if path.name.startswith(".") or path.resolve() in own_files:
            continue
        if path.is_dir():
            yield from () if path.is_symlink() else files_in(path, own_files)
        elif path.is_file() or not path.exists():
            yield path


def _unless_empty(
    batches: Generator[InputBatch, None, None], options: ReadOptions
) -> Generator[InputBatch, None, None]:
    """The batches, and a notice if they hold nothing: a generator that fails also writes nothing."""
    empty = True
    with closing(batches):
        for batch in batches:
            empty = empty and not batch.objects and not graph6.HEADER.sub(b"", batch.text).strip()
            yield batch
    if empty:
        notice(EMPTY, options)


def notice(message: str, options: ReadOptions) -> None:
    """Tell the user, in the way that the options choose."""
    if on_notice := options.get("on_notice"):
        on_notice(message)
    else:
        warnings.warn(message, InputNotice, stacklevel=2)


def _folder(
    folder: Path, format: str | None, options: ReadOptions, own_files: Collection[Path], inherited: int
) -> Generator[InputBatch, None, None]:
    for path in files_in(folder, own_files):
        name = os.fsencode(path.relative_to(folder).as_posix()).decode(errors="backslashreplace")
        if inherited > 0:
            for batch in _as_first_released(path, name, format, options):
                inherited -= len(batch)
                yield batch
        elif is_named_like_a_note(path) or is_prose(path):
            notice(
                f"skipped {name}, which looks like a note; to read it as a graph, give its own path", options
            )
        else:
            yield from _file(path, name, format, options)


def _as_first_released(
    path: Path, name: str, format: str | None, options: ReadOptions
) -> Iterator[InputBatch]:
    try:
        format = format or format_taken(path, options)
    except InputError as error:
        return iter([InputBatch.of(name, 1, [error])])
    return _file(path, name, format, options)


def _file(
    path: Any, name: str, format: str | None, options: ReadOptions, read: Reader = graphs_in
) -> Generator[InputBatch, None, None]:
    """Yield the batches of one file.

    A fault that ends the reading is one bad entry, unless there is nothing else to answer.
    """
    batch = None
    try:
        with open_source(path, options, format) as source:
            may_be_empty = not name or source.extension in ("g6", "s6", "pc", "plc", "mc")
            if may_be_empty and _is_blank(source, format):
                batches = _lines(source, name, piped=False)  # A generator may well produce no graph.
            elif _is_stream_of_lines(source):
                source.read_as = CATALOGUE["graph6"].title
                source.announce_format()
                batches = _lines(source, name, piped=not is_on_disk(path))
            else:
                batches = _grouped(name, read(source))
            for batch in batches:
                yield batch
    except InputError as error:
        if batch is None and not name:
            raise
        message = str(error).encode(errors="backslashreplace").decode()
        first = 1 if batch is None else batch.first + len(batch)
        yield InputBatch(
            name, first, b"\n", {0: InputError(message)}, cut_short=not name and not is_on_disk(path)
        )


def _is_blank(source: Source, format: str | None) -> bool:
    """Whether the source holds only white space.

    Binary data must not be looked at as text, and its first byte may be that of a space.
    """
    binary = format in ("planar_code", "multicode") and source.first_bytes
    is_spaces = source.first_bytes.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe") == b""
    return not binary and is_spaces and not source.data.strip()


def _is_stream_of_lines(source: Source) -> bool:
    """Whether all its graphs are wanted, and are lines that compiled code can decode."""
    is_text = source.options.get("nth") is None and not is_container(source)
    return is_text and declared_format(source) in ("graph6", "sparse6")


def is_on_disk(graphs: object) -> bool:
    """Whether this names a file or folder, which unlike a pipe can be read twice."""
    named = isinstance(graphs, str | os.PathLike) and graphs != "-"
    return named and (os.path.isfile(str(graphs)) or is_folder(graphs))


def _lines(source: Source, name: str, piped: bool) -> Generator[InputBatch, None, None]:
    first = 1
    unfinished = bytearray()
    for chunk in whole_lines(source):
        for start in range(0, len(chunk), _BATCH_BYTES):
            whole, line_end, rest = chunk[start : start + _BATCH_BYTES].rpartition(b"\n")
            if line_end:
                batch = InputBatch(name, first, b"".join((unfinished, whole, line_end)))
                first += len(batch)
                unfinished = bytearray()
                yield batch
            unfinished += rest
    if unfinished:
        yield InputBatch(name, first, bytes(unfinished) + b"\n", cut_short=piped)


def _entry(position: int, item: Any) -> Entry:
    if isinstance(item, str | bytes):
        line = (item.encode(errors="replace") if isinstance(item, str) else item).strip()
        if line and b"\n" not in line:
            return line
        return InputError(f"graph {position}: a string must be one line of graph6 or sparse6")
    try:
        return labelled(item)
    except InputError as error:
        return InputError(f"graph {position}: {error}")


def _grouped(name: str, entries: Iterator[Entry]) -> Generator[InputBatch, None, None]:
    """Batches that start small and end early if entries come slowly, so that answers do not lag far."""
    first = 1
    while True:
        group: list[Entry] = []
        edges = 0
        until = time.monotonic() + _BATCH_SECONDS
        try:
            for entry in entries:
                group.append(entry)
                edges += entry.graph.edge_count if isinstance(entry, LabelledGraph) else 0
                edges += len(entry) if isinstance(entry, bytes) else 0
                if (
                    len(group) >= min(first, _BATCH_ENTRIES)
                    or edges > _BATCH_EDGES
                    or time.monotonic() > until
                ):
                    break
        except Exception:
            if group:
                yield InputBatch.of(name, first, group)
            raise
        if not group:
            return
        yield InputBatch.of(name, first, group)
        first += len(group)
