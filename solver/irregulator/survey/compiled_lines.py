"""From lines of graph6 or sparse6 to verified optima, without leaving compiled code.

Only plain, flawless lines are read here. Anything else is passed over, and is left to the full decoder,
which can say what is wrong with it.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.bits import MAX_BITS, lowest
from irregulator.core.graph import Ints, IntTable
from irregulator.engines.branch.degrees import Stack, deepen
from irregulator.engines.branch.search import compiled_stack
from irregulator.survey.solved import EDGES, FIRST, LOWER_BOUND, PASSED_OVER, REJECTED, SIZE, VERTICES

Bytes = NDArray[np.uint8]
ByteTable = Annotated[Bytes, 2]

LINE_FEED, _COLON, OFFSET = 10, 58, 63
MAX_EDGES = MAX_BITS * (MAX_BITS - 1) // 2


class Workspace(NamedTuple):
    """For one thread: the search's stack, the decoded graph, and the verifier's scratch space."""

    stack: Stack
    edges: ByteTable
    rows: Ints
    gone: ByteTable
    degree: Ints

    @classmethod
    def new(cls) -> "Workspace":
        edges, gone = np.empty((MAX_EDGES, 2), np.uint8), np.empty((MAX_BITS, MAX_BITS), np.uint8)
        rows, degree = np.empty((2, MAX_BITS), np.int64)
        return cls(compiled_stack(MAX_BITS), edges, rows, gone, degree)


@compiled
def solve_lines(
    text: Bytes, space: Workspace, table: IntTable, pairs: ByteTable, nodes: int, allowance: int
) -> int:
    """Fill a row of `table` for each line, with `nodes` for each, until `allowance` nodes are spent.

    The deleted edges are appended to `pairs`. Returns the number of lines done.
    """
    stack, edges, rows, gone, degree = space
    start = first = 0
    zero: Any = np.int64(0)  # A literal 0 would have a type of its own, and compile the search again.
    for line in range(len(table)):
        if allowance <= 0:
            return line
        end = start
        while text[end] != LINE_FEED:
            end += 1
        n, m = decode(text, start, end, edges)
        start = end + 1
        table[line, SIZE], table[line, FIRST] = PASSED_OVER, first
        if m < 0 or not _fill_rows(edges, n, m, rows):
            continue
        bound, depth, left = deepen(stack, rows, n, zero, zero, m + 1, nodes)
        allowance -= nodes - left
        if depth < 0:
            continue
        size = _list_deleted(rows, stack.neighbours[depth], n, pairs[first:])
        if size != bound or not verified(edges[:m], pairs[first : first + size], n, gone, degree):
            size = REJECTED
        table[line, VERTICES], table[line, EDGES] = n, m
        table[line, SIZE], table[line, LOWER_BOUND] = size, bound
        first += max(size, 0)
    return len(table)


@inlined
def verified(edges: Bytes, deleted: Bytes, n: int, gone: Bytes, degree: Ints) -> bool:
    """Whether `deleted` are distinct edges that leave no conflict. The last two arrays are scratch space.

    It recounts degrees from the decoded edge list, and shares neither code nor data with the search.
    """
    for v in range(n):
        degree[v] = 0
    for e in range(len(edges)):
        gone[edges[e, 0], edges[e, 1]] = 0
    for e in range(len(deleted)):
        gone[deleted[e, 0], deleted[e, 1]] = 1
    kept = 0
    for e in range(len(edges)):
        if not gone[edges[e, 0], edges[e, 1]]:
            kept += 1
            degree[edges[e, 0]] += 1
            degree[edges[e, 1]] += 1
    for e in range(len(edges)):
        if not gone[edges[e, 0], edges[e, 1]] and degree[edges[e, 0]] == degree[edges[e, 1]]:
            return False
    return kept + len(deleted) == len(edges)


@inlined
def decode(text: Any, start: int, end: int, edges: Bytes) -> tuple[int, int]:
    """n and m, with the edges stored smaller end first. m is -1 for a line that is not for this code."""
    sparse = text[start] == _COLON
    start += sparse
    if end <= start or text[start] > OFFSET + MAX_BITS:
        return 0, -1
    for place in range(start, end):
        if not OFFSET <= text[place] < OFFSET + 64:
            return 0, -1
    n, body = text[start] - OFFSET, text[start + 1 : end]
    return n, _sparse_edges(body, n, edges) if sparse else _dense_edges(body, n, edges)


@inlined
def _bit(body: Any, place: int) -> int:
    bit: int = (body[place // 6] - OFFSET) >> (5 - place % 6) & 1
    return bit


@inlined
def _dense_edges(body: Bytes, n: int, edges: Bytes) -> int:
    if len(body) != (n * (n - 1) // 2 + 5) // 6:
        return -1
    m = place = 0
    for high in range(n):
        for low in range(high):
            edges[m, 0], edges[m, 1] = low, high
            m += _bit(body, place)
            place += 1
    for padding in range(place, 6 * len(body)):
        if _bit(body, padding):
            return -1
    return m


@inlined
def _sparse_edges(body: Bytes, n: int, edges: Bytes) -> int:
    width = 1
    while 1 << width < n:
        width += 1
    m = place = current = 0
    while place + width < 6 * len(body):
        current += _bit(body, place)
        other = 0
        for digit in range(place + 1, place + width + 1):
            other = 2 * other + _bit(body, digit)
        if max(current, other) >= n:
            break
        if other > current:
            current = other
        elif other == current or m == MAX_EDGES:
            return -1
        else:
            edges[m, 0], edges[m, 1] = other, current
            m += 1
        place += width + 1
    return m if 6 * len(body) - place < 6 else -1


@inlined
def _fill_rows(edges: Bytes, n: int, m: int, rows: Ints) -> bool:
    """Set the adjacency bitsets. False if an edge is repeated."""
    for v in range(n):
        rows[v] = 0
    for e in range(m):
        low, high = np.int64(edges[e, 0]), np.int64(edges[e, 1])
        if rows[low] >> high & 1:
            return False
        rows[low] |= 1 << high
        rows[high] |= 1 << low
    return True


@inlined
def _list_deleted(before: Ints, after: Ints, n: int, pairs: Bytes) -> int:
    size = 0
    for low in range(n):
        lost = (before[low] & ~after[low]) >> low
        while lost:
            pairs[size, 0], pairs[size, 1] = low, low + lowest(lost)
            lost &= lost - 1
            size += 1
    return size
