"""From pairs as a file lists them to a simple graph."""

from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Graph, Ints


class Simplified(NamedTuple):
    """A simple graph, and how many listed pairs it leaves out."""

    graph: Graph
    loops: int
    repeats: int


def simplify(vertex_count: int, pairs: Ints) -> Simplified:
    """Drop loops and merge repeated or reversed pairs.

    The edges come out sorted, so the order of a file's lines has no effect on the solver.
    """
    tails, heads = pairs.T
    keys = np.minimum(tails, heads) * (vertex_count - 1) + tails + heads  # The lower end * n + the higher.
    keys = keys[tails != heads]
    distinct = sorted_distinct(keys)
    edges = np.empty((len(distinct), 2), np.int64)
    np.divmod(distinct, max(vertex_count, 1), out=(edges[:, 0], edges[:, 1]))
    return Simplified(Graph(vertex_count, edges), len(pairs) - len(keys), len(keys) - len(distinct))


def sorted_distinct(values: Ints) -> Ints:
    """The distinct values in order. The hash table of numpy.unique is many times slower than this sort."""
    ordered = np.sort(values, axis=None)
    first = np.ones(len(ordered), np.bool_)
    first[1:] = ordered[1:] != ordered[:-1]
    return ordered[first]


def one_sided(vertex_count: int, arcs: Ints) -> int | None:
    """The row of an arc whose reverse is not listed, if there is one."""
    forward = arcs[:, 0] * vertex_count + arcs[:, 1]
    present = sorted_distinct(forward)
    wanted = sorted_distinct(arcs[:, 1] * vertex_count + arcs[:, 0])
    if np.array_equal(present, wanted):
        return None
    # The two sets are equally large, so they differ only if each holds a key that the other lacks.
    lacking = wanted[np.minimum(np.searchsorted(wanted, present), len(wanted) - 1)] != present
    return int(np.argmax(forward == present[np.argmax(lacking)]))


def each_edge_once(vertex_count: int, arcs: Ints) -> Ints:
    """Half of the arcs if each has its reverse, since such a listing has no repeats worth a notice."""
    return arcs[arcs[:, 0] <= arcs[:, 1]] if one_sided(vertex_count, arcs) is None else arcs
