"""The cover kernel as a plain graph, for engines that take no free edges.

Under the kernel's caps each vertex has an interval of possible degrees, and only vertices whose intervals
overlap can conflict. So a group of hubs whose intervals overlap no others may have all its degrees shifted
alike, as long as it still overlaps no others and each hub keeps f > r + D free edges, as `cover_kernel`
requires. The shifted hubs take their free edges from one pool of outer vertices, which makes twins of those
that are interchangeable. The new graph has the same kernel up to these shifts, and so the same optimum.
"""

from dataclasses import dataclass

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints
from irregulator.kernels.cover_kernel import CoverKernel
from irregulator.kernels.repair import repair
from irregulator_encodings import Deletion


@dataclass(frozen=True, eq=False)
class SmallHubs:
    """The plain graph of a cover kernel.

    `graph` has the kernel's edges first, and then the free ones with their hubs in the first column.
    """

    graph: Graph
    kernel: CoverKernel
    whole: Graph

    def lift(self, deletion: Deletion) -> Ints:
        """An irregulator of the whole graph, of the same size if `deletion` is a smallest one."""
        problem = self.kernel.problem
        is_free = deletion.edges >= problem.edge_count
        modifiers = np.bincount(self.graph.edges[deletion.edges[is_free], 0], minlength=problem.vertex_count)
        lifted = self.kernel.lift(Deletion(deletion.edges[~is_free], np.minimum(modifiers, problem.free)))
        return repair(self.whole, lifted)


def small_hubs(whole: Graph, kernel: CoverKernel) -> SmallHubs:
    """The kernel of `whole` as a plain graph, whose hubs have as few free edges as they may."""
    problem = kernel.problem
    free, is_shifted = _shifted(kernel)
    pool = int(free[is_shifted].max(initial=0))
    edges = [problem.edges]
    count = problem.vertex_count + pool
    for hub in np.flatnonzero(free).tolist():
        first = problem.vertex_count if is_shifted[hub] else count
        count += 0 if is_shifted[hub] else free[hub]
        edges.append(np.column_stack((np.full(free[hub], hub), first + np.arange(free[hub]))))
    return SmallHubs(Graph.of(count, np.concatenate(edges)), kernel, whole)


def _shifted(kernel: CoverKernel) -> tuple[Ints, Flags]:
    """The new numbers of free edges, and which hubs are in a group that was moved."""
    problem = kernel.problem
    degree = problem.degree
    lowest = problem.degree - problem.max_loss
    is_hub = problem.free > 0
    rivals = np.bincount(
        problem.edges[kernel.in_cover[problem.edges].all(axis=1)].ravel(), minlength=len(degree)
    )
    least_free = rivals + max(is_hub.sum(), degree[~kernel.in_cover].max(initial=0)) + 1
    order = np.argsort(lowest, kind="stable")
    breaks = np.flatnonzero(lowest[order[1:]] > np.maximum.accumulate(degree[order])[:-1])
    free = problem.free.copy()
    is_shifted = np.zeros(len(degree), np.bool_)
    ceiling = -1
    # A vertex that is no hub may lose all its edges, so only the first group can hold any.
    for group in np.split(order, breaks + 1):
        shift = 0
        if is_hub[group].all():
            shift = min(lowest[group].min() - ceiling - 1, (free - least_free)[group].min())
            free[group] = free[group] - shift
            is_shifted[group] = True
        ceiling = degree[group].max() - shift
    return free, is_shifted
