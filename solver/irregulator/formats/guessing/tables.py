"""A list of edges must earn its reading: its layout is guessed, and what is then read is held against it."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.guessing.bare_counts import stands_apart
from irregulator.formats.guessing.label_doubts import refuse_unlikely_labels
from irregulator.formats.guessing.table_doubts import question_numbered_header, refuse_unlikely_edges
from irregulator.formats.guessing.table_layout import HEADER_OR_EDGE, find_layout
from irregulator.formats.readers import table
from irregulator.formats.readers.table import Layout
from irregulator.formats.sources.naming import numbered
from irregulator.formats.sources.source import Source, quoted

_SNAP_COUNT = re.compile(
    rb"^#\s*Nodes:\s*(?P<vertices>\d{1,18})\s+Edges:\s*(?P<edges>\d{1,18})\b", re.MULTILINE
)
_KONECT = re.compile(
    rb"\s*%\s*(sym|asym|bip)\b.*(?:\s+%[ \t]*(?P<edges>\d{1,18})[ \t]+(?P<vertices>\d{1,18})[ \t]+\d+)?"
)


def read(source: Source) -> Iterator[LabelledGraph]:
    labels, pairs, layout = parse(source)
    if _has_exact_counts(source, labels, pairs, layout):
        top, body = layout.body[0], layout.body[1:]
        layout = replace(
            layout, first_line=body[0].line, header=top, body=body, doubtful=False, may_be_counts=False
        )
        labels, pairs = table.read(source, layout)
    if source.options.get("labels") != "text" and not isinstance(labels, range):
        refuse_unlikely_labels(source, labels, pairs, layout)
    if layout.doubtful and not np.isin(pairs[1:], pairs[0]).any():
        ends = " and ".join(quoted(labels[v]) for v in pairs[0])
        raise source.error(f"{ends} occur nowhere else; {HEADER_OR_EDGE}", layout.first_line)
    if layout.may_be_counts and _are_counts(labels, pairs):
        raise source.error(
            f"these may be the numbers of vertices and edges; {HEADER_OR_EDGE}", layout.first_line
        )
    konect = _KONECT.match(source.head)
    snap = None if konect else _SNAP_COUNT.search(source.head)
    question_numbered_header(source, pairs, layout)
    if not (konect or snap or source.format_is_stated or source.options.get("columns")):
        refuse_unlikely_edges(source, labels, pairs, layout)
    if (counts := konect or snap) and counts["edges"]:
        _check_count(source, pairs, int(counts["edges"]))
        if int(counts["vertices"]) > len(labels):
            cause = f"the comment at the top counts {counts['vertices'].decode()} vertices"
            source.notice(f"{cause}; kept the {len(labels)} that the edges name, which leaves I as it is")
    if konect and konect[1] == b"bip":
        labels, pairs = _two_sides(source, labels, pairs)
    if not len(pairs):
        source.notice("it lists no edge")
    directed = bool(konect and konect[1] == b"asym")
    ends = " and ".join(str(column + 1) for column in layout.columns)
    source.read_as += f" in columns {ends}, {'below a' if layout.header else 'with no'} header"
    yield source.graph(labels, pairs, weighted=layout.extra_columns, directed=directed)


def parse(source: Source) -> tuple[Sequence[Hashable], Ints, Layout]:
    """The pairs as listed."""
    labels, pairs = table.read(source, layout := find_layout(source))
    if layout.header and not source.options.get("header") and not isinstance(labels, range):
        headings = {cell for i, cell in enumerate(layout.header.cells) if i in layout.columns}
        if used := sorted(headings.intersection(labels)):
            cause = f"{quoted(used[0])} is also a vertex below; {HEADER_OR_EDGE}"
            raise source.error(cause, layout.header.line)
    return labels, pairs, layout


def _has_exact_counts(source: Source, labels: Sequence[Hashable], pairs: Ints, layout: Layout) -> bool:
    """Whether the first row is the numbers of the vertices and of the edges below, whatever their labels."""
    if layout.header or source.options.get("header") is not None or len(pairs) < 2:
        return False
    n, m = (labels[v] for v in pairs[0])
    if m != len(pairs) - 1 or n != len(np.unique(pairs[1:])) or any(layout.body[0].cells[2:]):
        return False
    if m == 1 and len(labels) < 4:  # A path of two edges.
        return False
    numbers = np.array([label if type(label) is int and abs(label) < 2**62 else -1 for label in labels])
    if not stands_apart(int(str(n)), len(pairs) - 1, numbers[pairs[1:]]):
        raise source.error(
            f"these may be the numbers of vertices and edges; {HEADER_OR_EDGE}", layout.first_line
        )
    source.notice(f"took '{n} {m}' on line {layout.first_line} for the numbers of vertices and edges")
    return True


def _are_counts(labels: Sequence[Hashable], pairs: Ints) -> bool:
    """Whether the first pair is n and m for the pairs below it."""
    n, m = (labels[v] for v in pairs[0])
    if not isinstance(n, int) or m != len(pairs) - 1 or not m:
        return False
    below = (labels[v] for v in np.flatnonzero(np.bincount(pairs[1:].ravel())).tolist())
    return all(isinstance(label, int) and label <= n for label in below)


def _check_count(source: Source, pairs: Ints, promised: int) -> None:
    loops = int((pairs[:, 0] == pairs[:, 1]).sum())
    counts = f"the comment at the top promises {promised} edges, and the file lists {len(pairs)}"
    if len(pairs) < promised and promised in (2 * len(pairs), 2 * len(pairs) - loops):
        source.notice(
            f"{counts}; took it to count each edge twice, so check that half the file is not missing"
        )
    elif len(pairs) < promised:
        raise source.error(f"truncated: {counts}; if that is meant, remove the comment")


def _two_sides(source: Source, labels: Sequence[Hashable], pairs: Ints) -> tuple[Sequence[Hashable], Ints]:
    """KONECT numbers each side of a bipartite graph from 1, so equal ids are different vertices."""
    source.notice("a bipartite KONECT file, so the ids of the two sides got the prefixes L and R")
    used, pairs = numbered(pairs + np.array([0, len(labels)]))
    sides = (divmod(index, len(labels)) for index in np.array(used).tolist())
    return [f"{'LR'[side]}{labels[v]}" for side, v in sides], pairs
