"""Lines of graph6 and sparse6, read in compiled code.

Only plain, flawless lines of small graphs are read here. Anything else is passed over, and is left to the
full decoder, which can say what is wrong with it.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined, wide
from irregulator.core.compiled.bits import MAX_BITS, highest

Bytes = NDArray[np.uint8]
ByteTable = Annotated[Bytes, 2]

LINE_FEED = 10
_COLON = 58
OFFSET = 63
LONG = OFFSET + 63
"""This character says that the next three hold the number of vertices."""
# The compiled searches seldom end on a larger graph.
MAX_VERTICES = 150
MAX_EDGES = MAX_BITS * (MAX_BITS - 1) // 2


@inlined
def decode(text: Any, start: int, end: int, edges: Bytes) -> tuple[int, int]:
    """n and m, with the edges stored smaller end first. m is -1 for a line that is not for this code."""
    sparse = text[start] == _COLON
    start += sparse
    for place in range(start, end):
        if not OFFSET <= text[place] <= LONG:
            return 0, -1
    is_long = text[start] == LONG
    header = 4 if is_long else 1
    if end < start + header:
        return 0, -1
    n = 0
    for place in range(start + is_long, start + header):
        n = 64 * n + text[place] - OFFSET
    if n > MAX_VERTICES or is_long != (n > MAX_BITS):
        return 0, -1
    body = text[start + header : end]
    return n, _sparse_edges(body, n, edges) if sparse else _dense_edges(body, n, edges)


@inlined
def _dense_edges(body: Bytes, n: int, edges: Bytes) -> int:
    if len(body) != (n * (n - 1) // 2 + 5) // 6:
        return -1
    m = 0
    high = 0
    column = 0
    for index in range(len(body)):
        bits = wide(body[index]) - OFFSET
        while bits:
            bit = highest(bits)
            bits ^= 1 << bit
            place = 6 * index + 5 - bit
            while place >= column + high:
                column += high
                high += 1
            if high >= n or m == MAX_EDGES:
                return -1
            edges[m, 0], edges[m, 1] = place - column, high
            m += 1
    return m


@inlined
def _bit(body: Any, place: int) -> int:
    bit: int = (body[place // 6] - OFFSET) >> (5 - place % 6) & 1
    return bit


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
