"""Chosen graphs of a batch as lines of graph6, with the vertices numbered as in the input."""

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats import Limits, graph6
from irregulator.survey.sources.batch import InputBatch
from irregulator.survey.sources.decoding import (
    LINE_FEED,
    LONG,
    MAX_EDGES,
    MAX_VERTICES,
    OFFSET,
    Bytes,
    ByteTable,
    decode,
)

# graph6 grows with n squared, to a third of a megabyte here. Larger graphs are written as sparse6.
_MOST_DENSE_VERTICES = 2000
_LONGEST_LINE = 5 + (MAX_VERTICES * (MAX_VERTICES - 1) // 2 + 5) // 6
_BUFFER_LINES = 500


def graph6_lines(batch: InputBatch, indices: Ints, limits: Limits) -> bytes:
    """Write the entries at `indices`, which must be graphs, as lines of graph6.

    Compiled code writes the small ones, to keep up the pace.
    """
    text = np.frombuffer(batch.text, np.uint8)
    edges = np.empty((MAX_EDGES, 2), np.uint8)
    starts, ends = batch.starts[indices], batch.starts[indices + 1] - 1
    written = np.empty(_LONGEST_LINE * _BUFFER_LINES, np.uint8)
    pieces = []
    done = 0
    while done < len(indices):
        count, length = _rewrite(text, starts[done:], ends[done:], edges, written)
        pieces.append(written[:length].tobytes())
        done += count
        if not count:
            pieces.append(_any_line(batch, int(indices[done]), limits))
            done += 1
    return b"".join(pieces)


def _any_line(batch: InputBatch, index: int, limits: Limits) -> bytes:
    entry = batch.objects.get(index)
    graph = entry.graph if isinstance(entry, LabelledGraph) else graph6.decode(batch.line(index), limits)
    encode = graph6.encode if graph.vertex_count <= _MOST_DENSE_VERTICES else graph6.encode_sparse
    return encode(graph).encode() + b"\n"


@compiled
def _rewrite(text: Bytes, starts: Ints, ends: Ints, edges: ByteTable, written: Bytes) -> tuple[int, int]:
    """Write lines while `decode` takes them and there is room. Returns their number and their length."""
    length = 0
    for line in range(len(starts)):
        n, m = decode(text, starts[line], ends[line], edges)
        if m < 0 or length + _LONGEST_LINE > len(written):
            return line, length
        body = length + (1 if n <= MAX_BITS else 4)
        end = body + (n * (n - 1) // 2 + 5) // 6
        for place in range(body, end):
            written[place] = 0
        for e in range(m):
            low, high = np.int64(edges[e, 0]), np.int64(edges[e, 1])
            position = high * (high - 1) // 2 + low
            written[body + position // 6] |= 32 >> position % 6
        for place in range(body, end):
            written[place] += OFFSET
        if n > MAX_BITS:
            written[length] = LONG
            written[length + 1] = OFFSET
            written[length + 2] = OFFSET + n // 64
        written[body - 1] = OFFSET + n % 64
        written[end] = LINE_FEED
        length = end + 1
    return len(starts), length
