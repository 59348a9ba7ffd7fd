"""From a stream, a file, a folder or an iterable of graphs to batches."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Collection, Generator, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

from irregulator.core.errors import InputError
from irregulator.core.labels import GraphLike, LabelledGraph, labelled
from irregulator.formats import detection
from irregulator.formats.options import ReadOptions
from irregulator.formats.reading import checked_options, graphs_in
from irregulator.formats.source import PathOrFile, Source, open_source
from irregulator.survey.batch import Batch, Entry

Graphs: TypeAlias = "PathOrFile | Iterable[GraphLike | str | bytes]"

_BATCH_BYTES = 1 << 16
_BATCH_ENTRIES, _BATCH_EDGES, _BATCH_SECONDS = 128, 50_000, 0.1


def read_batches(
    graphs: Any, format: str | None, options: ReadOptions, own_files: Collection[Path] = ()
) -> Generator[Batch, None, None]:
    """Check the arguments now and read lazily. `own_files` are left out of a folder."""
    checked_options(format, options)
    if is_folder(graphs):
        return _folder(Path(graphs), format, options, own_files)
    if isinstance(graphs, str | os.PathLike) or hasattr(graphs, "read"):
        return _file(graphs, "", format, options)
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


def _folder(
    folder: Path, format: str | None, options: ReadOptions, own_files: Collection[Path]
) -> Generator[Batch, None, None]:
    for path in files_in(folder, own_files):
        name = os.fsencode(path.relative_to(folder).as_posix()).decode(errors="backslashreplace")
        yield from _file(path, name, format, options)


def _file(path: Any, name: str, format: str | None, options: ReadOptions) -> Generator[Batch, None, None]:
    """A fault that ends the reading is one bad entry, unless there is nothing else to answer."""
    batch = None
    try:
        with open_source(path, options) as source:
            if not source.head.strip() and (not name or source.extension in ("g6", "s6")):
                batches = _lines(source, name, piped=False)  # A generator may well produce no graph.
            elif (format or detection.from_head(source)) in ("graph6", "sparse6"):
                batches = _lines(source, name, piped=not is_on_disk(path))
            else:
                batches = _grouped(name, graphs_in(source, format))
            for batch in batches:
                yield batch
    except InputError as error:
        if batch is None and not name:
            raise
        message = str(error).encode(errors="backslashreplace").decode()
        first = 1 if batch is None else batch.first + len(batch)
        yield Batch(name, first, b"\n", {0: InputError(message)}, cut_short=not name and not is_on_disk(path))


def is_on_disk(graphs: object) -> bool:
    """Whether this names a file or folder, which unlike a pipe can be read twice."""
    named = isinstance(graphs, str | os.PathLike) and graphs != "-"
    return named and (os.path.isfile(str(graphs)) or is_folder(graphs))


def _lines(source: Source, name: str, piped: bool) -> Generator[Batch, None, None]:
    first, unfinished = 1, bytearray()
    for chunk in source.line_chunks():
        for start in range(0, len(chunk), _BATCH_BYTES):
            whole, line_end, rest = chunk[start : start + _BATCH_BYTES].rpartition(b"\n")
            if line_end:
                batch = Batch(name, first, b"".join((unfinished, whole, line_end)))
                first, unfinished = first + len(batch), bytearray()
                yield batch
            unfinished += rest
    if unfinished:
        yield Batch(name, first, bytes(unfinished) + b"\n", cut_short=piped)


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


def _grouped(name: str, entries: Iterator[Entry]) -> Generator[Batch, None, None]:
    """Batches that start small and end early if entries come slowly, so that answers do not lag far."""
    first = 1
    while True:
        group: list[Entry] = []
        edges, until = 0, time.monotonic() + _BATCH_SECONDS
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
                yield Batch.of(name, first, group)
            raise
        if not group:
            return
        yield Batch.of(name, first, group)
        first += len(group)
