"""The text of nauty's showg and listg: lists of neighbours, matrices, pairs, and input for other programs."""

import re
from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irregulator.core.errors import InputError, quoted
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.catalogue import load
from irregulator.formats.simple import each_edge_once, one_sided
from irregulator.formats.sources.source import Source

_N = r"(\d{1,18})(?!\d)"
# Between graphs: comments, nauty's reports, closing brackets, and dreadnaut's commands to run and to stop.
_BETWEEN = re.compile(r"(?:[\s;,\])]++|(?:!|>[AZ] )[^\n]*+|\$\$|[xq]\b|EOF)*+")
_TITLE = re.compile(rf"(?:Di)?[Gg]raph \d++, order {_N}\.?|{_N}(?=[ \t]*+\n)")
_COUNTS = re.compile(rf"\s*+{_N}[ \t]++{_N}(?:[ \t]++1)?[ \t]*+(?:\n|\Z)")
_ORIGIN = rf"\$\s*+=?\s*+{_N}\s*+"
_DREADNAUT = re.compile(rf"(?:{_ORIGIN})?n\s*+=?\s*+{_N}\s*+(?:{_ORIGIN}|d\s*+)*+g?")
_FIRST_LIST = re.compile(rf"\s*+{_N}\s*+:")
_LIST_PART = re.compile(r"(?:\s++|![^\n]*+)*+(?:(\d{1,18})\s*+:)?([\d\s,]*+)([;.]?)")
_LINE = re.compile(r"\s*+([^\n]*+)")
_HCP = re.compile(
    rf"NAME(?:[^\n]*+\n){{1,9}}?DIMENSION\s*+:\s*+{_N}\s++EDGE_DATA_FORMAT\s*+:\s*+EDGE_LIST\s++"
    r"EDGE_DATA_SECTION([\d\s]*+)(?:-1|EOF)"
)


class _Listed(NamedTuple):
    """The arcs from 0. `first` is the label of vertex 0."""

    n: int
    first: int
    arcs: Ints


def read(source: Source) -> Iterator[LabelledGraph]:
    if re.match(r"\s*+\w++ := ", source.text):  # For Magma, GRAPE or Maple.
        yield from load("layouts.values.read")(source)
        return
    reader = _Reader(source)
    while reader.has_more():
        n, first, arcs = reader.graph()
        # With -t and -e, an edge is listed at its lower end only.
        upper = not (arcs[:, 0] > arcs[:, 1]).any()
        directed = not upper and one_sided(n, arcs) is not None
        pairs = arcs if upper or directed else each_edge_once(n, arcs)
        yield source.graph(range(first, first + n), pairs, directed=directed)


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source, self._text, self._at = source, source.text, 0
        self._compact_origin: int | None = None

    def has_more(self) -> bool:
        self._take(_BETWEEN)
        return self._at < len(self._text)

    def graph(self) -> _Listed:
        if title := self._take(_TITLE):
            n = self._order(title[1] or title[2])
            if label := _FIRST_LIST.match(self._text, self._at):
                return self._lists(n, int(label[1]))
            counts = _COUNTS.match(self._text, self._at)
            return self._pairs() if counts and int(counts[1]) == n else self._matrix(n)
        if head := self._take(_DREADNAUT):
            n, origin = self._order(head[2]), head[1] or head[3]
            if not origin and (label := _FIRST_LIST.match(self._text, self._at)) and label[1] in "01":
                origin = label[1]
            return self._lists(n, int(origin) if origin else self._unstated_origin())
        return self._pairs() if _COUNTS.match(self._text, self._at) else self._exported()

    def _lists(self, n: int, first: int) -> _Listed:
        """`v :` chooses a vertex, `;` goes on to the next, and `.` or passing the last one ends the graph."""
        ends, vertex = array("q"), first
        while vertex < first + n:
            start, part = self._at, self._take(_LIST_PART)
            assert part is not None  # Each piece of it may be empty.
            vertex, words = int(part[1]) if part[1] else vertex, part[2].replace(",", " ").split()
            if not part[3] and words and self._text.startswith(":", self._at):  # The next label.
                self._at = self._text.rindex(words.pop(), start, self._at)
            if self._at == start:
                raise self._unexpected("neighbours and then ;")
            for neighbour in self._numbers(words):
                ends.append(vertex)
                ends.append(neighbour)
            vertex = first + n if part[3] == "." else vertex + (part[3] == ";")
        if not n and self._text.startswith(".", self._at):
            self._at += 1
        return self._checked(n, first, np.array(ends, np.int64).reshape(-1, 2))

    def _unstated_origin(self) -> int:
        """With -c, -o1 leaves no mark. It shows only in a vertex n, and its absence in an edge i, i + 1."""
        if self._compact_origin is None:
            graphs = re.findall(r"n\s*+=?\s*+(\d++)\s*+g?([^.n]*+)", self._text)
            lists = (
                (n, i, row.replace(",", " ").split())
                for n, body in graphs
                for i, row in enumerate(body.split(";"))
            )
            origins = (int(n in row) for n, i, row in lists if n in row or str(i + 1) in row)
            if (origin := next(origins, None)) is None and any(re.search(r"\d", body) for _, body in graphs):
                self._source.notice("took the vertices to count from 0; for -o1, put $=1 before each g")
            self._compact_origin = origin or 0
        return self._compact_origin

    def _pairs(self) -> _Listed:
        counts = self._take(_COUNTS)
        assert counts is not None
        n, size, ends = self._order(counts[1]), int(counts[2]), array("q")
        self._source.check("edges", size)
        while len(ends) < 2 * size:
            if not (words := self._line().split()):
                raise self._fault(f"truncated: the graph has {size} edges, and {len(ends) // 2} are listed")
            ends.extend(self._numbers(words))
        if len(ends) > 2 * size:
            raise self._fault(f"the graph has {size} edges, and more are listed")
        return self._checked(n, max(max(ends, default=0) + 1 - n, 0), np.array(ends, np.int64).reshape(-1, 2))

    def _matrix(self, n: int) -> _Listed:
        """With -t, row v starts after the diagonal."""
        parts, upper = [np.empty((0, 2), np.int64)], False
        for v in range(n):
            if v == n - 1 and (
                upper or (n == 1 and not re.match(r"\s*[01]\s", self._text[self._at : self._at + 9]))
            ):
                break
            row = "".join(self._line().split())
            upper = len(row) == n - 1 > 0 if v == 0 else upper
            if len(row) != (width := n - 1 - v if upper else n) or row.strip("01"):
                cut = len(row) < width and not self._text[self._at :].strip()
                raise self._fault("truncated: " * cut + f"expected {width} zeros and ones, not {quoted(row)}")
            heads = np.flatnonzero(np.frombuffer(row.encode(), np.uint8) == ord("1")) + n - width
            parts.append(np.column_stack((np.full(len(heads), v), heads)))
        return _Listed(n, 0, np.concatenate(parts))

    def _exported(self) -> _Listed:
        """A graph for a solver of Hamiltonian cycles, which counts from 1."""
        if not (found := self._take(_HCP)):
            raise self._unexpected("a graph as showg or listg writes it")
        if len(ends := self._numbers(found[2].split())) % 2:
            raise self._fault("an edge has only one end")
        return self._checked(self._order(found[1]), 1, np.array(ends, np.int64).reshape(-1, 2))

    def _checked(self, n: int, first: int, arcs: Ints) -> _Listed:
        if len(strays := arcs[(arcs < first) | (arcs >= first + n)]):
            raise self._fault(f"expected vertices from {first} to {first + n - 1}, not {strays[0]}")
        return _Listed(n, first, arcs - first)

    def _order(self, digits: str) -> int:
        self._source.check("vertices", int(digits))
        return int(digits)

    def _numbers(self, words: list[str]) -> list[int]:
        for word in words:
            if not word.isdecimal() or len(word) > 18:
                raise self._fault(f"{quoted(word)} is not a vertex")
        return list(map(int, words))

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._text, self._at):
            self._at = match.end()
        return match

    def _line(self) -> str:
        return line[1] if (line := self._take(_LINE)) else ""

    def _unexpected(self, wanted: str) -> InputError:
        found = self._line()
        if not self._text[self._at :].strip():
            return self._fault(f"truncated, or a stray last line: expected {wanted}")
        return self._fault(f"expected {wanted}, not {quoted(found)}")

    def _fault(self, cause: str) -> InputError:
        return self._source.error(cause, self._text.count("\n", 0, self._at) + 1)
