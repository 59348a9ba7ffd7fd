"""One line of graph6 or sparse6, the formats of nauty. Each character holds six bits, offset by 63."""

import re

import numpy as np
from numpy.typing import NDArray

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph, Ints
from irregulator.formats.options import Limits
from irregulator.formats.simple import simplify

__all__ = ["decode", "decode_pairs", "encode", "encode_sparse", "resembles"]

Sixes = NDArray[np.uint8]

HEADER = re.compile(rb">>(?:graph6|sparse6|digraph6)<<")
_LINE = re.compile(rb"[:;&]?[?-~]+")
_FOREIGN = re.compile(rb"[^?-~]")
_DEFAULT_LIMITS = Limits()


def resembles(line: bytes) -> bool:
    """Whether the line has a header or only the characters of these formats. Its length may be wrong."""
    return bool(HEADER.match(line) or _LINE.fullmatch(line.strip()))


def decodes(line: bytes) -> bool:
    try:
        decode_pairs(line)
    except InputError:
        return False
    return True


def decode(line: bytes, limits: Limits = _DEFAULT_LIMITS) -> Graph:
    """The graph of one graph6 or sparse6 line, without the loops and repeats that sparse6 can hold.

    Examples
    --------
    >>> decode(b"Bg").edges.tolist()
    [[0, 1], [1, 2]]
    """
    return simplify(*decode_pairs(line, limits)).graph


def decode_pairs(line: bytes, limits: Limits = _DEFAULT_LIMITS) -> tuple[int, Ints]:
    """The number of vertices, and the pairs as listed."""
    line = line.strip()
    if header := HEADER.match(line):
        line = line[header.end() :]
    if line.startswith(b"&"):
        raise InputError("digraph6 holds a directed graph; convert it with nauty's underlyingg")
    if line.startswith(b";"):
        raise InputError("incremental sparse6 is not supported; convert it with nauty's copyg -s")
    sparse = line.startswith(b":")
    if foreign := _FOREIGN.search(line, sparse):
        raise InputError(f"character {foreign.start() + 1}, {repr(foreign[0])[1:]}, cannot occur in graph6")
    n, body = _split_order(np.frombuffer(line, np.uint8)[int(sparse) :] - np.uint8(63))
    limits.check("vertices", n)
    pairs = _sparse_pairs(n, body, limits) if sparse else _dense_pairs(n, body, limits)
    return n, pairs


def encode(graph: Graph) -> str:
    """The graph6 line of a graph, without a line end.

    Examples
    --------
    >>> encode(Graph.of(3, [(0, 1), (1, 2)]))
    'Bg'
    """
    n = graph.vertex_count
    low, high = graph.edges.min(axis=1), graph.edges.max(axis=1)
    position = high * (high - 1) // 2 + low
    body = np.zeros(_dense_length(n), np.uint8)
    np.bitwise_or.at(body, position // 6, (32 >> position % 6).astype(np.uint8))
    return _order_text(n) + _text(body)


def encode_sparse(graph: Graph) -> str:
    """The sparse6 line of a graph, without a line end."""
    n = graph.vertex_count
    width = _sparse_width(n)
    words = []
    current = 0
    for high, low in sorted(np.sort(graph.edges)[:, ::-1].tolist()):
        if high > current + 1:
            words.append(1 << width | high)
        words.append((high == current + 1) << width | low)
        current = high
    bits = "".join(f"{word:0{width + 1}b}" for word in words)
    spare = -len(bits) % 6
    # Padding with ones alone would here read as a loop at the last vertex.
    if spare > width and n == 1 << width and current == n - 2:
        bits += "0"
    bits += "1" * (-len(bits) % 6)
    return ":" + _order_text(n) + "".join(chr(63 + int(bits[i : i + 6], 2)) for i in range(0, len(bits), 6))


def _split_order(sixes: Sixes) -> tuple[int, Sixes]:
    head = sixes[:8].tolist()
    start, end = (2, 8) if head[:2] == [63, 63] else (1, 4) if head[:1] == [63] else (0, 1)
    if len(head) < end:
        raise InputError("truncated: the line ends before its number of vertices does")
    return sum(six << 6 * place for place, six in enumerate(reversed(head[start:end]))), sixes[end:]


def _dense_length(n: int) -> int:
    return (n * (n - 1) // 2 + 5) // 6


def _dense_pairs(n: int, body: Sixes, limits: Limits) -> Ints:
    """The pairs of a graph6 line, whose bits are the upper triangle of the matrix, column by column."""
    if len(body) != _dense_length(n):
        fault = "truncated" if len(body) < _dense_length(n) else "too long"
        raise InputError(
            f"{fault}: {n} vertices need {_dense_length(n)} characters of edges, not {len(body)}"
        )
    limits.check("edges", int(np.bitwise_count(body).sum()))
    used = np.flatnonzero(body)
    row, bit = np.nonzero(_bits(body[used]))
    position = used[row] * 6 + bit
    if len(position) and position[-1] >= n * (n - 1) // 2:
        raise InputError("the last character is damaged: its padding bits are not zero")
    column_start = np.arange(n) * np.arange(-1, n - 1) // 2
    high = np.searchsorted(column_start, position, side="right") - 1
    return np.column_stack((position - column_start[high], high))


def _sparse_width(n: int) -> int:
    return max(1, (n - 1).bit_length())


def _sparse_pairs(n: int, body: Sixes, limits: Limits) -> Ints:
    """The pairs that the body of a sparse6 line lists.

    Each word is a step bit and a vertex x: v += step, then x > v moves v to x, and else xv is an edge.
    """
    width = _sparse_width(n)
    bits = _bits(body).ravel()
    count = len(bits) // (width + 1)
    words = bits[: count * (width + 1)].reshape(count, width + 1)
    other = np.zeros(count, np.int64)
    for place in range(1, width + 1):
        other <<= 1
        other |= words[:, place]
    # v = max(v + step, x), so v less the steps so far is a running maximum.
    steps = np.cumsum(words[:, 0], dtype=np.int64)
    lead = np.maximum.accumulate(np.concatenate(([0], other - steps)))
    current = lead[:-1] + steps
    inside = lead[1:] + steps < n
    rest = bits[int(inside.sum()) * (width + 1) :]
    # Some programs add a whole character of padding.
    if len(rest) >= 6 and not rest[1:].all():
        fault = "truncated: the line ends inside an edge" if inside.all() else f"a vertex is not below {n}"
        raise InputError(fault)
    is_edge = inside & (other <= current)
    limits.check("edges", int(is_edge.sum()))
    return np.column_stack((other[is_edge], current[is_edge]))


def _bits(sixes: Sixes) -> Sixes:
    return np.unpackbits(sixes).reshape(-1, 8)[:, 2:]


def _order_text(n: int) -> str:
    prefix, places = ("", 1) if n < 63 else ("~", 3) if n < 63 << 12 else ("~~", 6)
    return prefix + "".join(chr(63 + (n >> 6 * place & 63)) for place in reversed(range(places)))


def _text(sixes: Sixes) -> str:
    return (sixes + np.uint8(63)).tobytes().decode("ascii")
