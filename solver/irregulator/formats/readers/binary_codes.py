"""planar_code and multicode, the binary streams of plantri, buckygen and House of Graphs.

A graph is its order, and then lists of neighbours from 1 that each end with a 0. planar_code has a list for
each vertex. multicode lists only higher neighbours, and so has no list for the last vertex. Entries are
bytes. A 0 in place of the order doubles their width for that graph, to two bytes or, from nauty, to four.
"""

import re
from collections.abc import Iterator
from itertools import count

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.known_formats import format_named_by
from irregulator.formats.options import Limits
from irregulator.formats.sources.source import Source

_HEADER = re.compile(rb">>(planar|multi)_code(?: ([lb])e)?<<")
# So many sound graphs in a row do not occur by chance in other data.
_CONVINCING = 20


def read(source: Source) -> Iterator[LabelledGraph]:
    stream = _Stream(source.chunks(), source.format, source.limits)
    for number in count(1):
        try:
            if not (graph := stream.next_graph()):
                return
        except InputError as error:
            raise source.error(f"graph {number}: {str(error).removeprefix(source.name + ': ')}") from None
        yield source.graph(range(1, graph[0] + 1), graph[1])


def headless_format(source: Source) -> str | None:
    """The code that a binary file without a header is in, if any. A symmetric list is never multicode."""
    for format in ("planar_code", "multicode"):
        stream = _Stream(iter([source.first_bytes]), format, Limits())
        sizes: list[int] = []
        try:
            while len(sizes) < _CONVINCING and (graph := stream.next_graph()):
                sizes.append(len(graph[1]))
        except InputError as error:
            if not str(error).startswith("truncated") or len(sizes) < 2:
                continue
        if any(sizes):
            return format
    named = format_named_by(source.extension)
    return named if named in ("planar_code", "multicode") else None


class _Stream:
    """Holds the bytes of the current graph and of the rest of its chunk, and waits for no others."""

    def __init__(self, chunks: Iterator[bytes], format: str, limits: Limits) -> None:
        self._chunks = chunks
        self._is_planar = format == "planar_code"
        self._limits = limits
        self._buffer = bytearray()
        self._byte_orders = "<>"

    def next_graph(self) -> tuple[int, Ints] | None:
        """The order and the edges, or None at the end."""
        # The bytes >> may also be the order 62 and the neighbour 62, but then no letter follows.
        while self._has(1) and self._buffer[0] == ord(">") and self._bytes(0, 3) in (b">>p", b">>m"):
            self._skip_header()  # Files that were joined keep their headers.
        if not self._buffer:
            return None
        if self._buffer[0]:
            return self._graph(self._buffer[0], 1, "u1")
        start, width = (1, 2) if any(self._bytes(1, 3)) else (3, 4)
        # Most programs write in their machine's byte order and do not say which. The wrong one makes the
        # order or the entries too large, so the smaller order is tried first.
        kinds = [f"{order}u{width}" for order in self._byte_orders]
        orders = {kind: int(np.frombuffer(self._bytes(start, start + width), kind)[0]) for kind in kinds}
        errors = []
        for kind in sorted(kinds, key=lambda kind: (orders[kind] < 2, orders[kind])):
            try:
                return self._graph(orders[kind], start + width, kind)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def _skip_header(self) -> None:
        headers = (_HEADER.match(self._bytes(0, size)) for size in range(len(">>planar_code le<<") + 1))
        if not (header := next(filter(None, headers), None)) or (header[1] == b"planar") != self._is_planar:
            raise InputError("the header is damaged, or is that of the other code")
        self._byte_orders = {b"l": "<", b"b": ">"}.get(header[2], "<>")
        del self._buffer[: header.end()]

    def _graph(self, n: int, start: int, kind: str) -> tuple[int, Ints]:
        """Read the lists of one graph of order n, whose entries have the numpy type `kind`."""
        self._limits.check("vertices", n)
        width = int(kind[-1])
        lists = missing = n if self._is_planar else n - 1
        end = start
        while missing > 0:  # Each missing list takes an entry at least, so this never waits for too much.
            run = self._bytes(end, end + missing * width)
            end += len(run)
            missing -= run.count(0) if width == 1 else int((np.frombuffer(run, kind) == 0).sum())
            if end > self._limits.edges:
                self._limits.check("edges", ((end - start) // width - lists) // 2)
        entries = np.frombuffer(self._buffer[start:end], kind).astype(np.int64)
        places = entries.nonzero()[0]
        # All entries before a neighbour are other neighbours or the ends of earlier lists.
        tail = places - np.arange(len(places))
        head = entries[places] - 1
        if len(head) and head.max() >= n:
            raise InputError(f"it has {n} vertices, and names vertex {head.max() + 1}")
        if self._is_planar and not np.array_equal(np.sort(tail * n + head), np.sort(head * n + tail)):
            raise InputError("an edge is listed at only one of its ends")
        if not self._is_planar and (head < tail).any():
            raise InputError("a vertex lists a lower one, which multicode does not do")
        del self._buffer[:end]
        return n, np.column_stack((tail, head))[tail <= head]

    def _has(self, size: int) -> bool:
        while len(self._buffer) < size and (chunk := next(self._chunks, None)) is not None:
            self._buffer += chunk
        return len(self._buffer) >= size

    def _bytes(self, start: int, end: int) -> bytes:
        if not self._has(end):
            raise InputError("truncated: the data ends inside it")
        return bytes(self._buffer[start:end])
