"""Tables of counts over twin classes, and the edges that realise them.

A *group* is the set of vertices of one class that have one loss. A table gives the size of each group
and the number of deleted edges between each two. Every solution has a table. Conversely, take a table
that deletes at most a * b edges between groups of a and b vertices, and l * a edge ends in all at a
group of a vertices with loss l. It is the table of a solution:

1. For any x <= a * b, the pairs (t mod a, (t + t // L) mod b) for t < x, with L = lcm(a, b), are
   distinct. Within a run of L they differ by the Chinese remainder theorem, and the run is told by the
   difference of the two ends modulo gcd(a, b). All are edges, since the classes are joined completely.
2. Each full run is spread evenly over both groups, and the rest of the pairs go to consecutive
   vertices. So after a rotation each group is dealt its edge ends like cards, the deal going on from
   where the previous pair of groups left it.
3. Losses within a group then differ by at most one, and their mean is the integer l. So all are l.

A group within a clique loses all its inner edges, which is even to begin with.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from irregulator.core.graph import Graph, Ints
from irregulator.kernels.twins import TwinClasses


@dataclass(frozen=True)
class CountTable:
    """How many vertices and deleted edges there are of each kind.

    Attributes
    ----------
    sizes
        The size of each group. The groups of class 0 come first, then those of class 1, and so on.
    deleted
        For pairs of groups, or a group and itself, the number of deleted edges between them.
    """

    sizes: list[int]
    deleted: dict[tuple[int, int], int]

    def edges(self, graph: Graph, twins: TwinClasses) -> Ints:
        """The ids of a set of edges with these counts, spread evenly over each group."""
        members = np.split(np.argsort(twins.label, kind="stable"), np.cumsum(self.sizes))
        dealt = [0] * len(self.sizes)
        pairs = [np.empty((2, 0), np.int64)]
        for (g, h), count in self.deleted.items():
            a, b = self.sizes[g], self.sizes[h]
            if g == h:
                pairs.append(members[g][np.array(np.triu_indices(a, 1))[:, :count]])
            elif count:
                t = np.arange(count)
                run = math.lcm(a, b)
                left, right = (dealt[g] + t) % a, (dealt[h] + t + t // run - count // run) % b
                pairs.append(np.array([members[g][left], members[h][right]]))
                dealt[g] += count
                dealt[h] += count
        return np.flatnonzero(np.isin(_keys(graph.edges.T, graph), _keys(np.hstack(pairs), graph)))


def _keys(ends: Ints, graph: Graph) -> Ints:
    keys: Ints = np.minimum(*ends) * graph.vertex_count + np.maximum(*ends)
    return keys
