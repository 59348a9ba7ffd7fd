"""The graphs of a file, a folder, a stream or an iterable, one at a time and as a survey finds them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import Limits, graph6
from irregulator.formats.options import ReadOptions
from irregulator.formats.simple import simplify
from irregulator.survey.sources.batch import InputBatch
from irregulator.survey.sources.batching import Graphs, notice, read_batches


class PlacedGraph(NamedTuple):
    """A graph with its file within a folder, and its place in words. `text` is its line of graph6, if any."""

    graph: LabelledGraph
    file: str
    line: int
    place: str
    text: str = ""


def each_graph(
    graphs: Graphs,
    format: str | None,
    options: ReadOptions,
    on_error: Callable[[InputError], object] | None,
    own_files: Collection[Path] = (),
) -> Iterator[PlacedGraph]:
    """Yield each graph of the input. A bad entry goes to `on_error`, and is raised if there is none."""
    with closing(read_batches(graphs, format, options, own_files)) as batches:
        for batch in batches:
            for index in range(len(batch)):
                try:
                    found = _entry(batch, index, options)
                except InputError as error:
                    if on_error is None:
                        raise
                    on_error(error)
                else:
                    yield from [found] if found else []


def _entry(batch: InputBatch, index: int, options: ReadOptions) -> PlacedGraph | None:
    """Decode one entry of a batch, or return None for a blank line."""
    entry = batch.objects.get(index)
    place = batch.place(index)
    if isinstance(entry, InputError):
        raise entry
    if entry is not None:
        return PlacedGraph(entry, batch.source, batch.first + index, place)
    if not (line := graph6.HEADER.sub(b"", batch.line(index)).strip()):
        return None
    try:
        graph, loops, repeats = simplify(*graph6.decode_pairs(line, options.get("limits") or Limits()))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if loops or repeats:
        notice(f"{place}: dropped loops or merged repeated edges", options)
    source = LabelledGraph(graph, range(graph.vertex_count))
    return PlacedGraph(source, batch.source, batch.first + index, place, line.decode())
