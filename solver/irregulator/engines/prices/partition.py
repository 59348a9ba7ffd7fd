"""A partition of the vertices into windows, and how it is made coarser."""

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.cliques import Cliques
from irregulator.engines.prices.slack import Slack
from irregulator.engines.prices.stars import Floats

# How strongly a restless vertex, or any link at all, pulls two windows together, beside the terms paid.
_PULL = 0.2


def paid_inside(label: Ints, edges: Ints, cliques: Cliques, slack: Slack) -> Floats:
    """What the incumbent pays inside each window."""
    n, (first, second) = len(label), label[edges.T]
    paid = np.bincount(label, slack.star, n) + np.bincount(first, slack.edge * (first == second), n)
    if len(slack.cut):
        labels = label[cliques.vertex]
        low, high = (extreme.reduceat(labels, cliques.start[:-1]) for extreme in (np.minimum, np.maximum))
        paid += np.bincount(low, slack.cut * (low == high), n)
    return np.asarray(paid, np.float64)


def coarsen(
    label: Ints,
    edges: Ints,
    cliques: Cliques,
    slack: Slack,
    restless: Flags,
    movable: Flags,
    noticeable: float,
) -> Ints:
    """Merge windows across the terms that the incumbent pays, and around restless vertices.

    Returns the new label for each old one. A window at most doubles, and the closest ties go first, which
    keeps windows compact.
    """
    n, members = len(label), np.diff(cliques.start)
    size, leaders = np.bincount(label, minlength=n), np.repeat(cliques.vertex[cliques.start[:-1]], members)
    tail, head = np.append(edges[:, 0], cliques.vertex), np.append(edges[:, 1], leaders)
    pull = np.append(slack.edge + _PULL * restless[edges].sum(axis=1), np.repeat(slack.cut, members))
    wanted = (pull > noticeable) & (label[tail] != label[head]) & movable[tail] & movable[head]
    first, second = label[tail[wanted]], label[head[wanted]]
    pairs, which = np.unique(np.minimum(first, second) * n + np.maximum(first, second), return_inverse=True)
    first, second = np.divmod(pairs, n)
    merit = np.bincount(which, pull[wanted] + _PULL) / np.sqrt(size[first] * size[second])
    order, parent = np.argsort(-merit, kind="stable"), np.arange(n)
    _merge(first[order], second[order], size, 2 * size + 2, parent)
    return parent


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
            parent[b], size[a] = a, size[a] + size[b]
    for v in range(len(parent)):
        while parent[parent[v]] != parent[v]:
            parent[v] = parent[parent[v]]
