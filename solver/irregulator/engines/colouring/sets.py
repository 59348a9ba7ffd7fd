"""Sets of vertices as rows of 64-bit words."""

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import inlined
from irregulator.core.compiled.bits import count, lowest
from irregulator.core.graph import Flags, Graph, Ints, IntTable


def packed(flags: Flags) -> Ints:
    """One set for each row of flags."""
    padding = [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)]
    return np.packbits(np.pad(flags, padding), axis=-1, bitorder="little").view("<i8")


def unpacked(sets: IntTable) -> NDArray[np.uint8]:
    """A square table of flags, from one set for each vertex."""
    return np.unpackbits(sets.view(np.uint8), axis=1, count=len(sets), bitorder="little")


def neighbourhoods(graph: Graph) -> IntTable:
    matrix = np.zeros((graph.vertex_count, graph.vertex_count), np.bool_)
    matrix[tuple(graph.edges.T)] = matrix[tuple(graph.edges.T[::-1])] = True
    return packed(matrix)


@inlined
def size_of(vertices: Ints) -> int:
    total = 0
    for word in vertices:
        total += count(word)
    return total


@inlined
def in_common(sets: IntTable, row: int, vertices: Ints) -> int:
    total = 0
    for w in range(len(vertices)):
        total += count(sets[row, w] & vertices[w])
    return total


@inlined
def first_of(vertices: Ints) -> int:
    """The least member, or -1."""
    for w in range(len(vertices)):
        if vertices[w]:
            return 64 * w + lowest(vertices[w])
    return -1


@inlined
def holds(vertices: Ints, v: int) -> int:
    return int(vertices[v >> 6] >> (v & 63) & 1)


@inlined
def insert(vertices: Ints, v: int) -> None:
    vertices[v >> 6] |= 1 << (v & 63)


@inlined
def remove(vertices: Ints, v: int) -> None:
    vertices[v >> 6] &= ~(1 << (v & 63))


@inlined
def assign(target: Ints, source: Ints) -> None:
    for w in range(len(target)):
        target[w] = source[w]


@inlined
def clear(vertices: Ints) -> None:
    for w in range(len(vertices)):
        vertices[w] = 0
