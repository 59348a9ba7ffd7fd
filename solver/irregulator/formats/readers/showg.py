"""The text of nauty's showg and listg: lists of neighbours, matrices, pairs, and input for other programs."""

import re
from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.known_formats import load
from irregulator.formats.simple import one_sided
from irregulator.formats.sources.source import Source

_N = r"(\d{1,18}+)(?!\d)"
# Between graphs: comments, nauty's reports, closing brackets, and dreadnaut's commands to run and to stop.
_BETWEEN = r"(?:[\s;,.\])]++|(?:!|>[AZ] )[^\n]*+|\$\$|[xq]\b|EOF)*+"
_ORIGIN = rf"\$\s*+=?\s*+{_N}\s*+"
_FIRST_LABEL = rf"(?:(?=\s*+{_N}\s*+:))?"
_TITLE = rf"(?:(?:Di)?[Gg]raph \d++, order {_N}\.?|{_N}(?=[ \t]*+\n)){_FIRST_LABEL}"
_COUNTS = rf"\s*+{_N}[ \t]++{_N}(?:[ \t]++1)?[ \t]*+(?:\n|\Z)"
_DREADNAUT = rf"(?:{_ORIGIN})?n\s*+=?\s*+{_N}\s*+(?:{_ORIGIN}|d\s*+)*+g?{_FIRST_LABEL}"
_LIST = rf"(?:\s++|![^\n]*+)*+(?=[\d;.])(?:{_N}\s*+:)?((?:[\s,]*+\d{{1,18}}+(?!\d|\s*+:))*+)[\s,]*+([;.]?)"
# A graph for a solver of Hamiltonian cycles.
_HCP = (
    rf"NAME(?:[^\n]*+\n){{1,9}}?DIMENSION\s*+:\s*+{_N}\s++EDGE_DATA_FORMAT\s*+:\s*+EDGE_LIST\s++"
    r"EDGE_DATA_SECTION((?:\s++\d{1,18}+[ \t]++\d{1,18}+)*+)\s++(?:-1|EOF)"
)


def read(source: Source) -> Iterator[LabelledGraph]:
    """Read each graph that showg or listg has printed."""
    if re.match(r"\s*+\w++ := ", source.text):  # For Magma, GRAPE or Maple.
        yield from load("layouts.printed_values.read")(source)
        return
    reader = _Reader(source)
    while reader.take(_BETWEEN) and not reader.take(r"\Z"):
        n, first, ends = reader.graph()
        arcs = np.array(ends, np.int64).reshape(-1, 2) - first
        if len(strays := arcs[(arcs < 0) | (arcs >= n)]):
            raise reader.expected(f"vertices from {first} to {first + n - 1} (not {strays[0] + first})")
        is_symmetric = one_sided(n, arcs) is None
        is_upwards = arcs[:, 0] <= arcs[:, 1]  # With -t and -e, an edge is listed at its lower end only.
        pairs = arcs[is_upwards | (not is_symmetric)]
        yield source.graph(range(first, first + n), pairs, directed=not (is_symmetric or is_upwards.all()))


class _Reader:
    """A place in the text, from which one graph after another is read."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._at = 0
        self._compact_origin: int | None = None

    def graph(self) -> tuple[int, int, list[int] | Ints]:
        """The order of the next graph, the label of its first vertex, and the ends of its arcs."""
        if head := self.take(_DREADNAUT):
            n = self._order(head[2])
            origin = head[1] or head[3] or (head[4] if head[4] in ("0", "1") else None)
            first = int(origin) if origin else self._unstated_origin()
            return n, first, self._lists(n, first)
        if head := self.take(_HCP):
            return self._order(head[1]), 1, [*map(int, head[2].split())]
        if title := self.take(_TITLE):
            n = self._order(title[1] or title[2])
            if title[3]:
                return n, int(title[3]), self._lists(n, int(title[3]))
            if not self.take(rf"(?=\s*+{n}[ \t])(?={_COUNTS})"):
                return n, 0, self._matrix(n)
        if not (counts := self.take(_COUNTS)):
            raise self.expected("a graph as showg or listg writes it")
        n = self._order(counts[1])
        self._source.check("edges", size := int(counts[2]))
        if not (pairs := self.take(rf"(?:\s*+\d{{1,18}}+(?!\S)){{{min(2 * size, 2**31)}}}+(?![ \t]*+\S)")):
            raise self.expected(f"{size} edges")
        ends = [*map(int, pairs[0].split())]
        return n, max(max(ends, default=0) + 1 - n, 0), ends

    def _lists(self, n: int, first: int) -> list[int]:
        """Read the lists of neighbours, and return the ends of their arcs.

        `v :` chooses a vertex, `;` goes on to the next, and `.` or passing the last one ends the graph.
        """
        ends: list[int] = []
        vertex = first
        while vertex < first + n:
            if not (part := self.take(_LIST)) or not part[0]:
                raise self.expected("neighbours and then ;")
            vertex = int(part[1] or vertex)
            for word in part[2].replace(",", " ").split():
                ends += vertex, int(word)
            vertex = first + n if part[3] == "." else vertex + (part[3] == ";")
        return ends

    def _unstated_origin(self) -> int:
        """The number of the first vertex, where the text does not state it.

        With -c, -o1 leaves no mark. It shows only in a vertex n, and its absence in an edge i, i + 1.
        """
        if self._compact_origin is None:
            graphs = re.findall(r"n\s*+=?\s*+(\d++)\s*+g?([^.n]*+)", self._source.text.replace(",", " "))
            lists = ((n, i, row.split()) for n, body in graphs for i, row in enumerate(body.split(";")))
            origins = (int(n in row) for n, i, row in lists if n in row or str(i + 1) in row)
            if (origin := next(origins, None)) is None and any(re.search(r"\d", body) for _, body in graphs):
                self._source.notice("took the vertices to count from 0; for -o1, put $=1 before each g")
            self._compact_origin = origin or 0
        return self._compact_origin

    def _matrix(self, n: int) -> Ints:
        """Read a matrix, and return its arcs. With -t, row v starts after the diagonal."""
        arcs = [np.empty((0, 2), np.int64)]
        is_upper = not self.take(rf"(?=\s*+(?:[01][ \t]*+){{{n}}}(?:\n|\Z))")
        for v in range(n - is_upper):
            width = n - 1 - v if is_upper else n
            row = self.take(r"\s*+([01 \t]*+)(?=\n|\Z)")
            if len(digits := "".join(row[1].split()) if row else "") != width:
                raise self.expected(f"{width} zeros and ones")
            heads = np.flatnonzero(np.frombuffer(digits.encode(), np.uint8) == ord("1")) + n - width
            arcs.append(np.column_stack((np.full(len(heads), v), heads)))
        return np.concatenate(arcs)

    def _order(self, digits: str) -> int:
        self._source.check("vertices", int(digits))
        return int(digits)

    def take(self, pattern: str) -> re.Match[str] | None:
        """Pass over what comes next, if the pattern matches it."""
        if match := re.compile(pattern).match(self._source.text, self._at):
            self._at = match.end()
        return match

    def expected(self, wanted: str) -> InputError:
        line = self._source.text.count("\n", 0, self._at) + 1
        return self._source.error(f"truncated or damaged: expected {wanted}", line)
