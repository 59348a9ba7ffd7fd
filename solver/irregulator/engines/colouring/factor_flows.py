"""Whether final degrees can be realised: an f-factor among the edges that join different classes.

The edges inside a class must go. Each vertex then *lacks* some further deletions. A factor gives a flow in
the bipartite double cover, with one unit each way on each of its edges, and it has an even total in each
component. If that flow exists but uses some edge one way only, both fates of the edge are tried.
"""

from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.bits import lowest
from irregulator.core.graph import Graph, Ints, IntTable
from irregulator.engines.colouring.sets import (
    clear,
    first_of,
    in_common,
    insert,
    remove,
    unpacked,
)

# Nearly every factor is found or refuted within a few dozen flows. This many take a tenth of a second.
_MOST_FLOWS = 2000


class Undecided(Exception):
    """The search for a factor took too long. Its argument is the number of flows."""


class Factor(NamedTuple):
    """One search for an f-factor.

    By vertex: what it lacks, the neighbours that it may lose, and the flow. The rest is work space.
    """

    lacking: Ints
    allowed: IntTable
    sent: IntTable
    received: IntTable
    vacant: Ints
    queue: Ints
    sender: Ints
    receiver: Ints
    unseen: Ints
    unasked: Ints

    @classmethod
    def of(cls, n: int, words: int) -> "Factor":
        lacking, *space = np.zeros((5, n), np.int64)
        return cls._make(
            (lacking, *np.zeros((3, n, words), np.int64), *space, *np.zeros((2, words), np.int64))
        )


@inlined
def _is_even(factor: Factor, needy: Ints) -> bool:
    """Whether each component of the needy vertices lacks an even number. Empties `needy`."""
    root = first_of(needy)
    while root >= 0:
        remove(needy, root)
        factor.queue[0] = root
        head = 0
        size = 1
        total = 0
        while head < size:
            u = factor.queue[head]
            head += 1
            total += factor.lacking[u]
            for w in range(len(needy)):
                bits = needy[w] & factor.allowed[u, w]
                needy[w] ^= bits
                while bits:
                    factor.queue[size] = 64 * w + lowest(bits)
                    size += 1
                    bits &= bits - 1
        if total & 1:
            return False
        root = first_of(needy)
    return True


@inlined
def _find_vacancy(factor: Factor, root: int) -> int:
    """The end of an augmenting path from `root`, or -1."""
    for w in range(len(factor.unseen)):
        factor.unseen[w] = factor.unasked[w] = -1
    remove(factor.unasked, root)
    factor.queue[0] = root
    head = 0
    size = 1
    while head < size:
        u = factor.queue[head]
        head += 1
        for w in range(len(factor.unseen)):
            bits = factor.allowed[u, w] & ~factor.sent[u, w] & factor.unseen[w]
            factor.unseen[w] ^= bits
            while bits:
                v = 64 * w + lowest(bits)
                bits &= bits - 1
                factor.sender[v] = u
                if factor.vacant[v]:
                    return int(v)
                for x in range(len(factor.unseen)):
                    others = factor.received[v, x] & factor.unasked[x]
                    factor.unasked[x] ^= others
                    while others:
                        other = 64 * x + lowest(others)
                        others &= others - 1
                        factor.queue[size] = other
                        factor.receiver[other] = v
                        size += 1
    return -1


@compiled
def has_flow(factor: Factor) -> bool:
    """Whether the flow exists, which `sent` and `received` then hold. False only if there is no factor."""
    needy = factor.unseen
    n = len(factor.lacking)
    clear(needy)
    for v in range(n):
        factor.vacant[v] = factor.lacking[v]
        clear(factor.sent[v])
        clear(factor.received[v])
        if factor.lacking[v]:
            insert(needy, v)
    for v in range(n):
        if in_common(factor.allowed, v, needy) < factor.lacking[v]:
            return False
    if not _is_even(factor, needy):
        return False
    for root in range(n):
        for _ in range(factor.lacking[root]):
            v = _find_vacancy(factor, root)
            if v < 0:
                return False
            factor.vacant[v] -= 1
            while v >= 0:
                u = factor.sender[v]
                insert(factor.sent[u], v)
                insert(factor.received[v], u)
                v = -1 if u == root else factor.receiver[u]
                if v >= 0:
                    remove(factor.sent[u], v)
                    remove(factor.received[v], u)
    return True


@inlined
def place(factor: Factor, adjacent: IntTable, degree: Ints, v: int, final: int, members: Ints) -> None:
    """State that v ends with degree `final`, together with these members."""
    factor.lacking[v] = degree[v] - final - in_common(adjacent, v, members)
    for w in range(len(members)):
        factor.allowed[v, w] = adjacent[v, w] & ~members[w]


def realised(graph: Graph, final: Ints, factor: Factor) -> tuple[Ints | None, int]:
    """An irregulator that leaves these degrees, or None if there is none; and the number of flows it took.

    `factor` must be placed for them. Raises `Undecided` rather than take long.
    """
    u, v = graph.edges.T
    waiting = [(factor.lacking.copy(), factor.allowed.copy(), final[u] == final[v])]
    for flows in range(_MOST_FLOWS):
        if not waiting:
            return None, flows
        lacking, allowed, deleted = waiting.pop()
        if not has_flow(factor._replace(lacking=lacking, allowed=allowed)):
            continue
        sent = unpacked(factor.sent)
        units = sent[u, v] + sent[v, u]
        if units[edge := int(np.argmax(units == 1))] != 1:
            return np.flatnonzero(deleted | (units == 2)), flows
        ends = graph.edges[edge]
        bit = np.int64(1) << (graph.edges[edge] & 63)
        allowed[ends, ends[::-1] >> 6] ^= bit[::-1]
        taken = lacking.copy(), allowed.copy(), deleted.copy()
        taken[0][ends] = lacking[ends] - 1
        taken[2][edge] = True
        waiting += [(lacking, allowed, deleted), taken]
    raise Undecided(_MOST_FLOWS)
