"""Orbits of a coloured graph's automorphisms, by colour refinement and individualisation.

Two vertices are put in one orbit only for a permutation that has been checked to keep the edges and the
colours. A search that gives up therefore only leaves the orbits too small.
"""

import numpy as np

from irregulator.core.graph import Graph, Ints

# A dead end is rare outside strongly regular graphs, so a map that needs more refinements is not worth them.
_REFINEMENTS_PER_MAP = 30
# The vertices and edge ends that a refinement reads, in all its rounds, on a graph of a hundred vertices.
_UNIT_OF_WORK = 5000


class Automorphisms:
    """`work` counts refinements, and a long one as several. No search starts once it has reached `budget`."""

    def __init__(self, graph: Graph, budget: int) -> None:
        self._graph, self._budget, self._refinements, self.work = graph, budget, 0, 0.0
        self._keys = self._edge_keys(graph.edges)

    def refined(self, colour: Ints) -> Ints:
        """Colours that also tell apart the vertices whose neighbours' colours differ. They are hashes."""
        start, neighbour, _ = self._graph.adjacency
        count = rounds = 0
        while count < (count := 1 + int(np.count_nonzero(np.diff(np.sort(colour))))):
            rounds += 1
            mixed = _mix(colour)
            colour = _mix(mixed * 31 + np.add.reduceat(mixed[neighbour], start[:-1]))
        self._refinements += 1
        self.work += max(1.0, rounds * (len(colour) + len(neighbour)) / _UNIT_OF_WORK)
        return colour

    def orbit(self, colour: Ints, v: int) -> Ints:
        """Vertices onto which automorphisms that keep `colour` map v. No vertex may be isolated."""
        stable, maps = self.refined(colour), list[Ints]()
        fixed, orbit, failures = self._fixing(stable, v), np.arange(len(colour)) == v, 0
        for w in np.flatnonzero(stable == stable[v]).tolist():
            if orbit[w] or self.work >= self._budget:
                continue
            self._give_up_at = self._refinements + _REFINEMENTS_PER_MAP // (1 + failures)
            found = self._map(fixed, self._fixing(stable, w))
            if found is None or (colour[found] != colour).any():
                failures += 1
                continue
            maps.append(found)
            size = 0
            while size < (size := orbit.sum()):
                for image in maps:
                    orbit[image[orbit]] = True
        return np.flatnonzero(orbit)

    def _fixing(self, colour: Ints, v: int) -> Ints:
        return self.refined(np.where(np.arange(len(colour)) == v, _mix(colour + 1), colour))

    def _map(self, source: Ints, target: Ints) -> Ints | None:
        """An automorphism that takes each colour of `source` to the same one of `target`, if one is found."""
        by_source, by_target = np.argsort(source), np.argsort(target)
        if (source[by_source] != target[by_target]).any():
            return None
        image = np.empty_like(by_source)
        image[by_source] = by_target
        if (self._edge_keys(image[self._graph.edges]) == self._keys).all():
            return image
        for v in by_source[np.flatnonzero(np.diff(source[by_source]) == 0)[:1]].tolist():
            fixed = self._fixing(source, v)
            for w in np.flatnonzero(target == source[v]).tolist():
                if self._refinements >= self._give_up_at:
                    break
                if (found := self._map(fixed, self._fixing(target, w))) is not None:
                    return found
        return None

    def _edge_keys(self, edges: Ints) -> Ints:
        keys: Ints = np.sort(edges.min(axis=1) * self._graph.vertex_count + edges.max(axis=1))
        return keys


def _mix(values: Ints) -> Ints:
    values = (values ^ values >> 31) * 0x2545F4914F6CDD1D + 0x3C6EF372FE94F82B
    return (values ^ values >> 29) * 0x2545F4914F6CDD1D
