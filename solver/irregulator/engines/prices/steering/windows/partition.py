"""How a partition into windows is made coarser."""

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.relaxation.factors import Paid


def paid_inside(label: Ints, paid: list[Paid]) -> Floats:
    """Sum what the incumbent pays inside each window."""
    total = np.zeros(len(label))
    for part in paid:
        _add_inside(label, part, total)
    return total


def links(paid: list[Paid]) -> tuple[Ints, Ints, Floats]:
    """Link each member of a term to its first member. Returns the two vertices, and the term's amount."""
    counts = [np.diff(part.members.start) for part in paid]
    tail = np.concatenate([part.members.vertex for part in paid])
    sizes = np.concatenate(counts)
    amounts = np.concatenate([part.amount for part in paid])
    return tail, np.repeat(tail[np.cumsum(sizes) - sizes], sizes), np.repeat(amounts, sizes)


def coarsen(label: Ints, tail: Ints, head: Ints, pull: Floats) -> Ints:
    """Merge windows along these links, and return the new label for each old one.

    A window at most doubles, and the pairs whose links pull most go first, which keeps windows compact.
    """
    n = len(label)
    crossing = label[tail] != label[head]
    size = np.bincount(label, minlength=n)
    first = label[tail[crossing]]
    second = label[head[crossing]]
    pairs, which = np.unique(np.minimum(first, second) * n + np.maximum(first, second), return_inverse=True)
    first, second = np.divmod(pairs, n)
    merit = np.bincount(which, pull[crossing]) / np.sqrt(size[first] * size[second])
    order = np.argsort(-merit, kind="stable")
    parent = np.arange(n)
    _merge(first[order], second[order], size, 2 * size + 2, parent)
    return parent


@compiled
def _add_inside(label: Ints, paid: Paid, total: Floats) -> None:
    start, vertex = paid.members
    for i in range(len(paid.amount)):
        window = label[vertex[start[i]]]
        inside = True
        for v in vertex[start[i] : start[i + 1]]:
            inside &= label[v] == window
        total[window] += paid.amount[i] * inside


@compiled
def _merge(first: Ints, second: Ints, size: Ints, limit: Ints, parent: Ints) -> None:
    """Unite these pairs in order, but let no window outgrow the limit of its largest part."""
    for i in range(len(first)):
        a, b = first[i], second[i]
        while parent[a] != a:
            a = parent[a]
        while parent[b] != b:
            b = parent[b]
        if limit[a] < limit[b]:
            a, b = b, a
        if a != b and size[a] + size[b] <= limit[a]:
            parent[b] = a
            size[a] = size[a] + size[b]
    for v in range(len(parent)):
        while parent[parent[v]] != parent[v]:
            parent[v] = parent[parent[v]]
