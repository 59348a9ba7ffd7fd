"""Adjacency lists: `v: a b c` as House of Graphs writes them, or `v a b c` as networkx does."""

import re
from collections.abc import Iterator

from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import each_edge_once
from irregulator.formats.sources.cells import (
    ADJACENCY_LIST_MARK,
    COMMENTS,
    WITH_COLON,
    delimiter_of,
    label_texts,
    numbered_lines,
    sample_lines,
    split_cells,
    words,
)
from irregulator.formats.sources.naming import Names
from irregulator.formats.sources.source import Source, quoted

_EDGE_DATA = re.compile(r"\s\{(?:\}$|'\w+': )")
_SEPARATORS = re.compile(r'("(?:[^"]|"")*+"|\([^()]*+\))|[,;\[\]]')


def read(source: Source) -> Iterator[LabelledGraph]:
    """With colons, a new graph starts where the first vertex comes round again after a blank line."""
    names, previous, colons = Names(source), 0, None
    delimiter, closer = _sheet_delimiter(source), _closer(source)
    for line, text in numbered_lines(source.text):
        text = text.strip()
        if text.startswith(COMMENTS):
            continue
        if text.endswith("}") and _EDGE_DATA.search(text):
            cause = f"{quoted(text)} ends in the data of an edge, not in a neighbour"
            raise source.error(f"{cause}; pass --format multiline or --format edgelist", line)
        head = WITH_COLON.match(text)
        colons = bool(head) if colons is None else colons
        if colons and not head:
            raise source.error(f"expected 'VERTEX: NEIGHBOURS', not {quoted(text)}", line)
        if colons and head:
            text = f"{head[1]} {text[head.end() :]}"
        if delimiter and not colons:
            fields = [cell for cell in split_cells(text, delimiter) if cell]
        else:
            fields = words(_SEPARATORS.sub(lambda match: match[1] or " ", text))
        if not fields:
            continue
        if closer and fields.pop() != closer:
            raise source.error(f"truncated, or a stray line: {quoted(text)} does not end in {closer}", line)
        vertex, *neighbours = fields
        if colons and names.get(vertex) == 0 and line > previous + 1:
            yield _graph(source, names, colons=True)
            names = Names(source)
        if not names.declare(vertex) and colons:
            raise source.error(
                f"vertex {quoted(vertex)} has a second list; part graphs with a blank line", line
            )
        for neighbour in neighbours:
            names.join(vertex, neighbour)
        previous = line
    yield _graph(source, names, colons=bool(colons))


def _closer(source: Source) -> str | None:
    """The number that ends each list and is no vertex, as in the files of Boyer's planarity suite."""
    rows = [line.replace(":", " : ").split() for _, line in sample_lines(source)]
    closers = {row[-1] if row[1:2] == [":"] else "" for row in rows[:-1] or rows}
    return (
        closers.pop()
        if len(rows) > 1 and closers in ({"-1"}, {"0"}) and not any(row[0] in closers for row in rows)
        else None
    )


def _sheet_delimiter(source: Source) -> str | None:
    """The delimiter of a list that was saved as a sheet, as Gephi does, where a label may hold spaces."""
    sample = sample_lines(source)
    delimiter = delimiter_of([item for item in sample if any(mark in item[1] for mark in ",;\t")])
    if not delimiter or any("[" in line for _, line in sample):
        return None
    # In `a b, c` and `a<tab>b c`, the spaces part names that also stand alone.
    cells = {cell for _, line in sample for cell in split_cells(line, delimiter)}
    spaced = [cell.split() for cell in cells if " " in cell]
    parts = [word for cell in spaced for word in cell]
    whole = 2 * sum(word in cells for word in parts) < len(parts) and not all(map(str.isdigit, parts))
    return delimiter if whole and (source.extension != "adjlist" or delimiter == "\t") else None


def _graph(source: Source, names: Names, colons: bool) -> LabelledGraph:
    labels, arcs = names.typed()
    # A listing that gives edges from both ends has a line for every vertex.
    if colons and (missing := names.undeclared()):
        listed = set(map(tuple, arcs.tolist()))
        if any((v, u) in listed for u, v in listed if u != v):
            raise source.error(f"truncated: vertex {quoted(missing[0])} is a neighbour, and has no line")
    return source.graph(labels, each_edge_once(len(labels), arcs))


def write(source: LabelledGraph) -> Iterator[str]:
    """As networkx reads it. The comment tells it from an edge list when the file has lost its name."""
    yield f"{ADJACENCY_LIST_MARK}: a vertex, then its neighbours"
    yield from _lines(source, "")


def write_with_colons(source: LabelledGraph) -> Iterator[str]:
    return _lines(source, ":")


def _lines(source: LabelledGraph, colon: str) -> Iterator[str]:
    texts = label_texts(source.labels)
    start, neighbours = source.graph.adjacency.start.tolist(), source.graph.adjacency.neighbour.tolist()
    for v, text in enumerate(texts):
        yield " ".join([text + colon, *(texts[w] for w in neighbours[start[v] : start[v + 1]])])
