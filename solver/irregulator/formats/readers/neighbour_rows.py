"""The smaller formats that list neighbours: SIF, LGL, multiline, unnamed rows and plantri's ASCII."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import each_edge_once, one_sided
from irregulator.formats.sources.cells import (
    content_lines,
    delimiter_of,
    is_number,
    numbered_lines,
    sample_lines,
    split_cells,
)
from irregulator.formats.sources.naming import Names
from irregulator.formats.sources.rows import Rows
from irregulator.formats.sources.source import Source, quoted

_VERTEX_AND_DEGREE = re.compile(r"(.*[^\s,;|])[\s,;|](\d{1,9})")


def read_sif(source: Source) -> Iterator[LabelledGraph]:
    """A vertex, a kind of interaction, and neighbours. If there is a tab anywhere, only tabs separate."""
    names, delimiter = Names(source), "\t" if re.search(r"\S *\t+ *\S", source.text) else None
    for position, (line, text) in enumerate(content_lines(source)):
        vertex, *rest = [cell for cell in split_cells(text, delimiter) if cell] or [""]
        if not position and len(rest) == 2 and _is_sif_header(source, vertex, rest[1]):
            continue
        if len(rest) == 1:
            cut = "truncated, or " * (line > source.text.count("\n"))
            raise source.error(f"{cut}{quoted(text)} lacks a kind of interaction or a neighbour", line)
        names.declare(vertex)
        for neighbour in rest[1:]:
            names.join(vertex, neighbour)
    yield source.graph(*names.typed())


def _is_sif_header(source: Source, first: str, last: str) -> bool:
    from irregulator.formats.sources.headings import names_the_ends

    if (stated := source.options.get("header")) is not None:
        return stated
    if found := names_the_ends([first, last]) or first.lower() == "participant_a":
        source.notice(f"took the row of {quoted(first)} and {quoted(last)} for a header")
    return found


def read_lgl(source: Source) -> Iterator[LabelledGraph]:
    """`# vertex`, and below it one neighbour a line, perhaps with a weight."""
    names, vertex, weighted = Names(source), None, False
    for line, text in numbered_lines(source.text):
        words = text.strip().removeprefix("#").split()
        if text.lstrip().startswith("#") and len(words) == 1:
            names.declare(vertex := words[0])
        elif (
            vertex is None
            or "#" in text.split()[0][:1]
            or len(words) > 2
            or not all(map(is_number, words[1:]))
        ):
            raise source.error(f"expected '# VERTEX' or 'NEIGHBOUR [WEIGHT]', not {quoted(text)}", line)
        else:
            names.join(vertex, words[0])
            weighted |= len(words) == 2
    yield names.exact_graph(weighted=weighted)


def read_multiline(source: Source) -> Iterator[LabelledGraph]:
    """networkx's `vertex degree`, and then so many lines of `neighbour {data}`."""
    names, vertex, owed, weighted, line = Names(source), "", 0, False, 0
    for line, text in content_lines(source):
        if owed:
            neighbour, _, data = text.partition("{")
            names.join(vertex, neighbour.strip().rstrip(",;|"))
            owed, weighted = owed - 1, weighted or len(data.strip()) > 1
        elif head := _VERTEX_AND_DEGREE.fullmatch(text.strip()):
            vertex, owed = head[1], int(head[2])
            names.declare(vertex)
        else:
            raise source.error(f"expected 'VERTEX DEGREE', not {quoted(text)}", line)
    if owed:
        raise source.error(f"truncated: {quoted(vertex)} lacks {owed} of its neighbours", line)
    if missing := names.undeclared():
        raise source.error(f"truncated: vertex {quoted(missing[0])} is a neighbour, and has no line")
    yield names.exact_graph(weighted=weighted)


def read_unnamed(source: Source) -> Iterator[LabelledGraph]:
    """Row i holds the neighbours of vertex i. The rows are lines below an optional count, or lists."""
    if source.text.lstrip()[:1] in ("[", "{"):
        rows = (row.replace(",", " ").split() for row in re.findall(r"[\[{]([^\[\]{}]*+)[\]}]", source.text))
    else:
        delimiter = delimiter_of(sample_lines(source))
        rows = (split_cells(text, delimiter) for _, text in content_lines(source))
    lists = [*rows]
    is_counted = bool(lists) and lists[0][:1] == [str(len(lists) - 1)]
    graph = from_unnamed_rows(source, lists[is_counted:]) or from_unnamed_rows(source, lists)
    if graph is None:
        raise source.error("expected one row of neighbours for each vertex, with each edge at both its ends")
    yield graph


def from_unnamed_rows(source: Source, rows: Iterable[Sequence[object]]) -> LabelledGraph | None:
    """The graph, if `mutual_arcs` finds one."""
    found = mutual_arcs(rows)
    return found and source.graph(found[0], found[1][found[1][:, 0] < found[1][:, 1]])


def mutual_arcs(rows: Iterable[Sequence[object]]) -> tuple[range, Ints] | None:
    """The ids and the arcs, if the rows list the neighbours of a simple graph that counts from 0 or 1."""
    heads: list[int] = []
    degrees: list[int] = []
    for row in rows:
        words = [word for word in map(str, row) if word]
        if not all(word.isdecimal() and len(word) < 10 for word in words) or len({*words}) < len(words):
            return None
        heads += map(int, words)
        degrees.append(len(words))
    n, tails = len(degrees), np.repeat(np.arange(len(degrees)), degrees)
    for first in (0, 1) if heads else ():
        arcs = np.column_stack((tails, np.array(heads) - first))
        if 0 <= arcs.min() <= arcs.max() < n and (tails != arcs[:, 1]).all() and one_sided(n, arcs) is None:
            return range(first, first + n), arcs
    return None


def read_plantri(source: Source) -> Iterator[LabelledGraph]:
    """One graph a line, as in `4 bcd,adc,abd,acb`. The bytes from `a` upwards become numbers from 1."""
    for line, text in enumerate(source.data.split(b"\n"), 1):
        if not text.strip():
            continue
        order, _, lists = text.strip().partition(b" ")
        rows = lists.split(b",")
        arcs = np.array([(v, w - ord("a")) for v, row in enumerate(rows) for w in row], np.int64)
        n, arcs = len(rows), arcs.reshape(-1, 2)
        if order != b"%d" % n or ((arcs < 0) | (arcs >= n)).any() or one_sided(n, arcs) is not None:
            cut = "truncated: " * (line > source.data.count(b"\n"))
            raise source.error(f"{cut}expected the order, and the neighbours of each vertex as letters", line)
        yield source.graph(range(1, n + 1), each_edge_once(n, arcs))


def read_lad(source: Source, rows: Rows) -> Iterator[LabelledGraph]:
    """The order, and then for each vertex from 0 its degree and its neighbours."""
    rows = rows.without(b"#%")
    body, n = rows[1:], len(rows) - 1
    row, position, value = body.fields()
    if (
        n < 0
        or rows.column(0)[0] != n
        or (body.column(0) != body.width - 1).any()
        or ((value < 0) | (value >= n)).any()
    ):
        raise source.error(
            "expected the order, and then a degree and so many neighbours from 0 for each vertex"
        )
    yield source.graph(range(n), each_edge_once(n, np.column_stack((row, value))[position > 0]))
