"""The smaller formats that list neighbours: SIF, LGL, multiline, LAD and plantri's ASCII."""

import re
from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.intake.headings import names_the_ends
from irregulator.core.labels import LabelledGraph
from irregulator.formats.detection import LARGE_PLANTRI
from irregulator.formats.simple import each_edge_once, one_sided
from irregulator.formats.sources.cell_table import is_number
from irregulator.formats.sources.naming import VertexNames, checked
from irregulator.formats.sources.source import Source
from irregulator.formats.sources.splitting import content_lines, words

_ENTRY = re.compile(r"\s*+\((\d{1,18}), ?(\d{1,18})\)\s++(?:-> ?)?(True|-?[\d.]++(?:e[-+]?\d++)?)\s*+")
_VERTEX_AND_DEGREE = re.compile(r"(.*[^\s,;|])[\s,;|](\d{1,9})")


def read_sif(source: Source) -> Iterator[LabelledGraph]:
    """Read SIF, whose rows have a vertex, a kind of interaction, and neighbours.

    If there is a tab anywhere, only tabs separate.
    """
    names = VertexNames(source)
    has_tabs = re.search(r"\S *\t+ *\S", source.text)
    may_be_header = source.options.get("header") is not False
    for line, text in content_lines(source):
        cells = [cell.strip(' "') for cell in text.split("\t")] if has_tabs else words(text)
        vertex, *rest = [*filter(None, cells)] or [""]
        if may_be_header:
            may_be_header = False
            are_ends = len(vertex) > 2 and names_the_ends([vertex, *rest[1:]], ["a1", "node1", "v1"])
            if are_ends or source.options.get("header"):
                continue
        if len(rest) == 1:
            raise source.expected("a vertex, a kind of interaction and a neighbour", line)
        if not rest:
            names.declare(vertex)
        for neighbour in rest[1:]:
            names.join(vertex, neighbour)
    yield source.graph(*checked(source, list(names), names.pairs, are_listed=False))


def read_lgl(source: Source) -> Iterator[LabelledGraph]:
    """Read LGL: `# vertex`, and below it one neighbour a line, perhaps with a weight."""
    names = VertexNames(source)
    vertex = None
    weighted = False
    for line, text in enumerate(source.text.split("\n"), 1):
        fields = text.strip().removeprefix("#").split()
        is_head = text.lstrip().startswith("#")
        if is_head and len(fields) == 1:
            names.declare(vertex := fields[0])
        elif text.strip():
            if vertex is None or is_head or len(fields) > 2 or not all(map(is_number, fields[1:])):
                raise source.error(f"expected '# VERTEX' or 'NEIGHBOUR [WEIGHT]', not {quoted(text)}", line)
            names.join(vertex, fields[0])
            weighted |= len(fields) == 2
    yield names.exact_graph(weighted=weighted)


def read_multiline(source: Source) -> Iterator[LabelledGraph]:
    """Read networkx's lists of `vertex degree`, each above so many lines of `neighbour {data}`."""
    names = VertexNames(source)
    vertex = ""
    owed = 0
    weighted = False
    line = 0
    for line, text in content_lines(source):
        if owed:
            neighbour, _, data = text.partition("{")
            names.join(vertex, neighbour.strip().rstrip(",;|"))
            owed -= 1
            weighted |= len(data.strip()) > 1
        elif head := _VERTEX_AND_DEGREE.fullmatch(text.strip()):
            vertex = head[1]
            owed = int(head[2])
            names.declare(vertex)
        else:
            raise source.error(f"expected 'VERTEX DEGREE', not {quoted(text)}", line)
    if owed:
        raise source.error(f"truncated: {quoted(vertex)} lacks {owed} of its neighbours", line)
    names.refuse_undeclared()
    yield names.exact_graph(weighted=weighted)


def read_entries(source: Source) -> Iterator[LabelledGraph]:
    """Read a sparse matrix as MATLAB, Octave and scipy print it: any titles, and lines of `(i, j) value`."""
    names = VertexNames(source)
    for line, text in content_lines(source):
        if entry := _ENTRY.fullmatch(text):
            if entry[3].strip("-0."):
                names.join(int(entry[1]), int(entry[2]))
        elif names:
            raise source.error(
                f"expected '(ROW, COLUMN) VALUE', not {quoted(text)}; a long print leaves entries out", line
            )
    yield source.graph(list(names), each_edge_once(len(names), names.pairs))


def read_plantri(source: Source) -> Iterator[LabelledGraph]:
    """Read one graph a line, as in `4 bcd,adc,abd,acb`. The bytes from `a` upwards become numbers from 1."""
    data = source.content if LARGE_PLANTRI.match(source.first_bytes) else source.data
    for line, text in enumerate(data.split(b"\n"), 1):
        if not text.strip():
            continue
        order, _, lists = text.strip().partition(b" ")
        rows = lists.split(b",")
        arcs = np.array([(v, w - ord("a")) for v, row in enumerate(rows) for w in row], np.int64)
        n = len(rows)
        arcs = arcs.reshape(-1, 2)
        if order != b"%d" % n or ((arcs < 0) | (arcs >= n)).any() or one_sided(n, arcs) is not None:
            cut = "truncated: " * (line > data.count(b"\n"))
            raise source.error(f"{cut}expected the order, and the neighbours of each vertex as letters", line)
        yield source.graph(range(1, n + 1), each_edge_once(n, arcs))


def read_lad(source: Source) -> Iterator[LabelledGraph]:
    """Read LAD: the order, and then for each vertex from 0 its degree and its neighbours."""
    rows = source.rows.without(b"#%")
    body = rows[1:]
    n = len(rows) - 1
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
