"""Lower bounds on I(G) that need no search."""

from irregulator.core.labels import GraphLike, labelled
from irregulator.kernels.conflicts import conflict_bound, touch_bound
from irregulator.kernels.graph_threads import threads


def conflict_lower_bound(G: GraphLike) -> int:
    """The paper's bound, ceil(conf(G) / (2 Delta - 1)), where conf(G) counts the conflicts of `G`.

    Examples
    --------
    >>> conflict_lower_bound([(1, 2), (2, 3), (3, 4), (4, 1)])
    2
    """
    return conflict_bound(labelled(G).graph)


def touch_lower_bound(G: GraphLike) -> int:
    """A bound from the conflicts that each deletion can really touch; at least `conflict_lower_bound`.

    The conflicts get weights such that those that share an end with any one edge weigh 1 at most.
    The bound is the total weight, rounded up.

    Examples
    --------
    >>> G = [(0, 1), (0, 2), (0, 3), (4, 5), (6, 7), (8, 9)]
    >>> conflict_lower_bound(G), touch_lower_bound(G)
    (1, 3)
    """
    return touch_bound(labelled(G).graph)


def subdivision_lower_bound(G: GraphLike) -> int:
    """The paper's bound of m/3 for twice-subdivided graphs, in a form that holds for every graph.

    Of three edges in a row whose two inner vertices have degree 2, one must go, or those two stay in
    conflict. This counts disjoint such rows. In a twice-subdivided graph they take up all the edges.

    Examples
    --------
    >>> subdivision_lower_bound([(v, (v + 1) % 9) for v in range(9)])
    3
    """
    return sum(len(thread) // 3 for thread, _ in threads(labelled(G).graph))
