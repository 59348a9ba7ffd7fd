"""Adjacency lists: `v: a b c` as House of Graphs writes them, or `v a b c` as networkx does."""

import re
from collections.abc import Iterator

from irregulator.core.labels import LabelledGraph
from irregulator.formats.adjacency_matrix import each_edge_once
from irregulator.formats.cells import COMMENTS, label_texts, numbered_lines, words
from irregulator.formats.naming import Names
from irregulator.formats.source import Source, quoted

WITH_COLON = re.compile(r'("(?:[^"]|"")*+"|\([^()]*+\)|[^\s:,;"]++)\s*+:(?=[\s\[]|$|\d++(?:[\s,]|$))')
_SEPARATORS = re.compile(r'("(?:[^"]|"")*+"|\([^()]*+\))|[,;\[\]]')


def read(source: Source) -> Iterator[LabelledGraph]:
    """With colons, a new graph starts where the first vertex comes round again after a blank line."""
    names, previous, colons = Names(source), 0, None
    for line, text in numbered_lines(source.text):
        text = text.strip()
        if text.startswith(COMMENTS):
            continue
        head = WITH_COLON.match(text)
        colons = bool(head) if colons is None else colons
        if colons and not head:
            raise source.error(f"expected 'VERTEX: NEIGHBOURS', not {quoted(text)}", line)
        if colons and head:
            text = f"{head[1]} {text[head.end() :]}"
        if not (fields := words(_SEPARATORS.sub(lambda match: match[1] or " ", text))):
            continue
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


def _graph(source: Source, names: Names, colons: bool) -> LabelledGraph:
    labels, arcs = names.typed()
    # A listing that gives edges from both ends has a line for every vertex.
    if colons and (missing := names.undeclared()):
        listed = set(map(tuple, arcs.tolist()))
        if any((v, u) in listed for u, v in listed if u != v):
            raise source.error(f"truncated: vertex {quoted(missing[0])} is a neighbour, and has no line")
    return source.graph(labels, each_edge_once(len(labels), arcs))


def write(source: LabelledGraph) -> Iterator[str]:
    texts = label_texts(source.labels)
    start, neighbours = source.graph.adjacency.start.tolist(), source.graph.adjacency.neighbour.tolist()
    for v, text in enumerate(texts):
        yield " ".join([f"{text}:", *(texts[w] for w in neighbours[start[v] : start[v + 1]])])
