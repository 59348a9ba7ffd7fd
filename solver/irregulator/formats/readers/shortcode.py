"""genreg's shortcode, a binary list of connected regular graphs that states neither order nor degree.

A graph is the higher neighbours of one vertex after another, a byte each. It is stored as the number of bytes
that it shares with the graph before it, and then the others.
"""

from collections.abc import Iterator

import numpy as np

from irregulator.core.labels import LabelledGraph
from irregulator.formats.sources.source import Source


def read(source: Source) -> Iterator[LabelledGraph]:
    data = source.content
    if not (shapes := shapes_that_fit(data)):
        raise source.error("this is not genreg's shortcode, or it is truncated")
    n, degree = shapes[0]
    for number, code in enumerate(_codes(data, n * degree // 2), 1):
        if (pairs := _edges(code, degree)) is None or 2 * len(pairs) != n * degree:
            raise source.error(f"graph {number} is damaged or truncated")
        yield source.graph(range(1, n + 1), np.array(pairs, np.int64) - 1)


def shapes_that_fit(data: bytes) -> list[tuple[int, int]]:
    """The orders and degrees under which the data starts with whole graphs."""
    fits = []
    for degree in range(2, 256):
        # Vertex 1 has the neighbours from 2 up.
        if not data.startswith(bytes([0, *range(2, degree + 2)])):
            break
        if first := _edges(data[1 : 1 + 128 * degree], degree):
            codes = [code for code, _ in zip(_codes(data, len(first)), range(3), strict=False)]
            if all(len(_edges(code, degree) or ()) == len(first) for code in codes):
                fits.append((2 * len(first) // degree, degree))
    return fits


def _codes(data: bytes, length: int) -> Iterator[bytes]:
    at = 0
    code = b""
    while at < len(data):
        end = at + 1 + max(length - data[at], 0)
        code = code[: data[at]] + data[at + 1 : end] if data[at] < length else b""
        at = end
        yield code


def _edges(code: bytes, degree: int) -> list[tuple[int, int]] | None:
    """The edges up to where every vertex so far has the degree, or None if the code is no such graph."""
    have = [0] * 257
    pairs: list[tuple[int, int]] = []
    v = n = 1
    for w in code:
        if not v < w <= n + 1 or have[w] == degree or (pairs and pairs[-1] >= (v, w)):
            return None
        have[v] += 1
        have[w] += 1
        n = max(n, w)
        pairs.append((v, w))
        while have[v] == degree:
            v += 1
        if v > n:
            return pairs
    return None
