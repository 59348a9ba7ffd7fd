"""planar_code and multicode, the binary streams of plantri, buckygen and House of Graphs.

A graph is its order, and then lists of neighbours from 1 that each end with a 0. planar_code has a list for
each vertex. multicode lists only higher neighbours, and so has no list for the last vertex. Entries are
bytes. A 0 in place of the order doubles their width for that graph, to two bytes or, from nauty, to four.
"""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.catalogue import format_named_by
from irregulator.formats.options import Limits
from irregulator.formats.sources.source import Source

ByteOrder = Literal["little", "big"]

_HEADER = re.compile(rb">>(planar|multi)_code(?: ([lb])e)?<<")
_LONGEST_HEADER = len(b">>planar_code le<<")
_UP_TO_ZERO = {width: re.compile(rb"(?:(?!\0{%d}).{%d})*+" % (width, width), re.DOTALL) for width in (2, 4)}
# So many sound graphs in a row do not occur by chance in other data.
_CONVINCING = 20


class _CutShortError(InputError):
    """The bytes end inside a graph."""


def read_planar(source: Source) -> Iterator[LabelledGraph]:
    return _read(source, planar=True)


def read_multi(source: Source) -> Iterator[LabelledGraph]:
    return _read(source, planar=False)


def headless_format(source: Source) -> str | None:
    """The code that a binary file without a header is in, if any. A symmetric list is never multicode."""
    for format in ("planar_code", "multicode"):
        stream, count, edges = _Stream(iter([source.first_bytes]), format == "planar_code", Limits()), 0, 0
        try:
            while count < _CONVINCING and (graph := stream.next_graph()):
                count, edges = count + 1, edges + len(graph[1])
        except _CutShortError:
            edges *= count > 1
        except InputError:
            continue
        if edges:
            return format
    named = format_named_by(source.extension)
    return named if named in ("planar_code", "multicode") else None


def _read(source: Source, planar: bool) -> Iterator[LabelledGraph]:
    stream, number = _Stream(source.chunks(), planar, source.limits), 1
    while True:
        try:
            graph = stream.next_graph()
        except InputError as error:
            if str(error).startswith(source.name):  # From the decompression.
                raise
            raise source.error(f"graph {number}: {error}") from None
        if graph is None:
            return
        yield source.graph(range(1, graph[0] + 1), graph[1])
        number += 1


class _Stream:
    """Holds the bytes of the current graph and of the rest of its chunk, and waits for no others."""

    def __init__(self, chunks: Iterator[bytes], planar: bool, limits: Limits) -> None:
        self._chunks, self._planar, self._limits = chunks, planar, limits
        self._buffer, self._at = bytearray(), 0
        self._order: ByteOrder | None = None

    def next_graph(self) -> tuple[int, Ints] | None:
        """The order and the edges, or None at the end."""
        del self._buffer[: self._at]
        self._at = 0
        while self._has(1) and self._skip_header():  # Files that were joined keep their headers.
            pass
        if not self._has(1):
            return None
        if n := self._buffer[0]:
            return self._graph(n, 1, 1, "big")
        self._need(3)
        start, width = (1, 2) if any(self._buffer[1:3]) else (3, 4)
        self._need(start + width)
        # Most programs write in their machine's byte order and do not say which. The wrong one makes the
        # order or the entries too large, so the smaller order is tried first.
        orders: list[ByteOrder] = [self._order] if self._order else ["little", "big"]
        sizes = {order: int.from_bytes(self._buffer[start : start + width], order) for order in orders}
        errors = []
        for order in sorted(orders, key=lambda order: (sizes[order] < 2, sizes[order])):
            try:
                return self._graph(sizes[order], start + width, width, order)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _skip_header(self) -> bool:
        # The bytes >> may also be the order 62 and the neighbour 62, but then no letter follows.
        if self._buffer[0] != ord(">") or not self._has(3) or not self._buffer.startswith((b">>p", b">>m")):
            return False
        while not (header := _HEADER.match(bytes(self._buffer[:_LONGEST_HEADER]))):
            if len(self._buffer) >= _LONGEST_HEADER:
                raise InputError("the header is damaged")
            self._need(len(self._buffer) + 1)
        if (header[1] == b"planar") != self._planar:
            raise InputError(f"the header says that this is {header[1].decode()}_code")
        self._order = None if not header[2] else "little" if header[2] == b"l" else "big"
        del self._buffer[: header.end()]
        return True

    def _graph(self, n: int, start: int, width: int, order: ByteOrder) -> tuple[int, Ints]:
        self._limits.check("vertices", n)
        end = self._past_lists(n if self._planar else n - 1, start, width)
        kind = f"{'<' if order == 'little' else '>'}u{width}"
        entries = np.frombuffer(self._buffer[start:end], kind).astype(np.int64)
        places = entries.nonzero()[0]
        # All entries before a neighbour are other neighbours or the ends of earlier lists.
        tail, head = places - np.arange(len(places)), entries[places] - 1
        if len(head) and head.max() >= n:
            raise InputError(f"it has {n} vertices, and names vertex {head.max() + 1}")
        if self._planar:
            forward, backward = tail * n + head, head * n + tail
            if not np.array_equal(np.sort(forward), np.sort(backward)):
                raise InputError("an edge is listed at only one of its ends")
        elif (head < tail).any():
            raise InputError("a vertex lists a lower one, which multicode does not do")
        self._at = end
        return n, np.column_stack((tail, head))[tail <= head]

    def _past_lists(self, count: int, start: int, width: int) -> int:
        buffer, at, lists = self._buffer, start, count
        while count > 0:
            if width == 1:
                zero = buffer.find(0, at)
                zero = len(buffer) if zero < 0 else zero
            else:
                zero = run.end() if (run := _UP_TO_ZERO[width].match(buffer, at)) else at
            if zero + width <= len(buffer):
                at, count = zero + width, count - 1
                continue
            at, listed = zero, (zero - start) // width - (lists - count)
            self._limits.check("edges", listed // (1 + self._planar))
            self._need(zero + width)
        return at

    def _has(self, size: int) -> bool:
        while len(self._buffer) < size and (chunk := next(self._chunks, None)) is not None:
            self._buffer += chunk
        return len(self._buffer) >= size

    def _need(self, size: int) -> None:
        if not self._has(size):
            raise _CutShortError("truncated: the data ends inside it")
