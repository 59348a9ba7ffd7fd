"""Schedules that read all edges into one table, for graphs that are long and thin under any labels."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from irregulator.core.caching import cached_property
from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.graph import Graph, Ints
from irregulator.engines.frontier import beam
from irregulator.engines.frontier.axis_states import RelaxedStar
from irregulator.engines.frontier.filling import Work
from irregulator.engines.frontier.schedules import Schedule, Sizes

# Measured on one core: one entry of the beam in one step, and the rest of a pass for each vertex.
_ENTRY_SECONDS = 4e-7
_PASS_SECONDS = 1e-6
_PAUSE_SECONDS = 0.005
# Two passes mend both halves of a long graph. One that starts afresh from an end suits a short graph.
_PASSES = (False, False, True, False)


class Sweeps:
    """Searches for an order of the edges. The first is by breadth from a far end, and beams improve it.

    A beam starts badly, and finds a narrow frontier as it goes. An order costs the same backwards. So a pass
    follows the last order back to a narrow place near its middle, and searches on from there. Hubs stay on
    the frontier throughout, and the beam does not see them.
    """

    def __init__(self, graph: Graph, stars: Sequence[RelaxedStar]) -> None:
        self._graph = graph
        self._sizes = Sizes(graph, stars)
        self._is_hub = np.array([star.degree > MAX_BITS or not star.top for star in stars])
        self._is_seen = ~self._is_hub[graph.edges].any(axis=1)
        seen = self._seen = Graph.of(graph.vertex_count, graph.edges[self._is_seen])
        vertex = np.repeat(np.arange(seen.vertex_count), seen.degree + 1)
        covered = np.arange(len(vertex)) - seen.adjacency.start[vertex] - vertex
        self._lists = beam.Lists.of(seen, self._sizes.of(vertex, covered))
        order = _by_breadth(seen, _by_breadth(seen, np.argsort(seen.degree, kind="stable"))[::-1])
        self.best: Schedule = self._sizes.sweep(self._completed(np.zeros(0, np.int64), order))

    def seconds(self, width: int) -> float:
        """The nominal seconds of a search with beams of this width."""
        return (_ENTRY_SECONDS * width + _PASS_SECONDS) * len(_PASSES) * self._graph.vertex_count

    def search(self, width: int) -> Work[None]:
        """Improve `best` with beams of this width."""
        edges = self.best.items
        for is_afresh in _PASSES:
            backwards = edges[::-1]
            begun = backwards[: 0 if is_afresh else self._narrows(backwards)]
            order = self._unfinished(backwards, len(begun))
            if not (yield from self._beam(begun, order, width)):
                return
            edges = self._completed(begun, order)
            self.best = min(self.best, self._sizes.sweep(edges), key=lambda sweep: sweep.seconds)
            yield _PASS_SECONDS * self._graph.vertex_count

    def _narrows(self, edges: Ints) -> int:
        """How many of these edges are read at the smallest table of their second quarter."""
        first = len(edges) // 4
        return first + int(self._sizes.cells(edges)[first : 2 * first + 1].argmin()) + 1

    def _unfinished(self, edges: Ints, read: int) -> Ints:
        """The vertices of all but the first edges, by component and then by their first such edge."""
        ends = self._graph.edges[edges[read:]].ravel()
        ends = ends[~self._is_hub[ends]]
        vertices = ends[np.sort(np.unique(ends, return_index=True)[1])]
        _, first, component = np.unique(self._components[vertices], return_index=True, return_inverse=True)
        return np.asarray(vertices[np.argsort(first[component], kind="stable")])

    @cached_property
    def _components(self) -> Ints:
        return self._seen.component_labels()

    def _beam(self, begun: Ints, order: Ints, width: int) -> Work[bool]:
        """Put the unfinished vertices into a good order, unless every order that is tried grows too wide."""
        is_read = np.zeros(self._graph.edge_count, np.bool_)
        is_read[begun] = True
        entries = beam.Beam.of(self._lists, is_read[self._is_seen][self._seen.adjacency.edge], order, width)
        leg = math.ceil(_PAUSE_SECONDS / (_ENTRY_SECONDS * width))
        for start in range(0, len(order), leg):
            stop = min(start + leg, len(order))
            if entries is None or not beam.extend(self._lists, entries, order, start, stop):
                return False
            yield _ENTRY_SECONDS * width * (stop - start)
        return True

    def _completed(self, begun: Ints, order: Ints) -> Ints:
        """These edges, and then the others as the vertices are taken in this order.

        Of a vertex's edges, those that open a new axis wait, since the last one closes its own.
        """
        count = self._graph.vertex_count
        time = np.full(count, count)
        time[order] = np.arange(len(order))
        time[self._is_hub] = count
        rest = np.delete(np.arange(self._graph.edge_count), begun)
        early, late = np.sort(time[self._graph.edges[rest]], axis=1).T
        opened = np.full(count + 1, count)
        np.minimum.at(opened, late, early)
        opened[time[self._graph.edges[begun]]] = -1
        return np.concatenate([begun, rest[np.lexsort((late, opened[late] == early, early))]])


def _by_breadth(graph: Graph, starts: Ints) -> Ints:
    """The vertices breadth first. Each component starts from the first of its vertices in `starts`."""
    start, neighbour, _ = (array.tolist() for array in graph.adjacency)
    is_seen = [False] * graph.vertex_count
    order = []
    for root in starts.tolist():
        queue = [] if is_seen[root] else [root]
        is_seen[root] = True
        for v in queue:
            for w in neighbour[start[v] : start[v + 1]]:
                if not is_seen[w]:
                    is_seen[w] = True
                    queue.append(w)
        order += queue
    return np.array(order, np.int64)
