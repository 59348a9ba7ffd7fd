"""What the registry's rules may ask about a piece. Nothing else decides which engines it gets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from irregulator.core.caching import cached_property
from irregulator.core.graph import Graph
from irregulator.kernels.twins import twin_classes

# Up to an average degree of 10, frontiers and unsatisfiable cores stay small.
_SPARSE_EDGES_PER_VERTEX = 5
# Annealing is as good as belief propagation on fewer edges.
_LARGE_EDGES = 1000
# So it is at a mean degree above 16.
_THIN_EDGES_PER_VERTEX = 8
# Up to this many edges, looking for a narrow frontier costs little.
_SEARCHED_EDGES = 30_000
# A frontier of a dozen vertices can be two or three times as wide in the layers of a search by breadth, and a
# ring has two.
_THIN_LAYER = 64
# The model on classes of twins grows with the square of their number.
_FEW_CLASSES = 24
# It pays only if the largest class has the first size, or the mean class the second.
_LARGE_CLASS, _MEAN_CLASS = 6, 4
# Below this mean degree the f-factor decides as much as the colouring.
_DENSE_DEGREE = 7
# With degrees that differ by more than this on average, degree classes need weights.
_EVEN_SPREAD = 1.5
# A degree class of a larger graph is too hard to search.
_COLOURED_VERTICES = 1500
# Each node of a tree prices the whole piece, which is too slow on a larger one.
_TREE_EDGES, _TREE_VERTICES = 6000, 700
# With more orbits, a tree's first few decisions break all symmetry.
_FEW_ORBITS = 4
# An edge of a clique of five lies in three triangles, which is more than in any mesh.
_CLIQUE_TRIANGLES = 3
# A sample of this many edges tells the two apart.
_SAMPLED_EDGES = 64


@dataclass(frozen=True)
class Shape:
    """A piece, in which only solutions below `cutoff` matter.

    `cover` is the size of its vertex cover if the cover kernel takes most of the piece away, and else None.
    """

    graph: Graph
    cutoff: int
    is_forest: bool
    cover: int | None = None

    @property
    def vertices(self) -> int:
        return self.graph.vertex_count

    @property
    def edges(self) -> int:
        return self.graph.edge_count

    @property
    def is_sparse(self) -> bool:
        return self.edges <= _SPARSE_EDGES_PER_VERTEX * self.vertices

    @property
    def suits_a_tree(self) -> bool:
        return self.edges <= _TREE_EDGES and self.vertices <= _TREE_VERTICES

    @property
    def is_large_and_thin(self) -> bool:
        """Whether annealing is slow to cover it, and its degrees are low enough for small losses to do."""
        return self.edges >= _LARGE_EDGES and self.edges <= _THIN_EDGES_PER_VERTEX * self.vertices

    @property
    def is_dense_and_even(self) -> bool:
        """Whether it is dense, nearly regular and not large, so that the sizes of its degree classes tell."""
        is_dense = self.vertices <= _COLOURED_VERTICES and 2 * self.edges >= _DENSE_DEGREE * self.vertices
        return is_dense and float(self.graph.degree.std()) <= _EVEN_SPREAD

    @cached_property
    def is_made_of_cliques(self) -> bool:
        """Whether it is sparse and nearly regular, with most edges in cliques, which make good windows."""
        if not self.is_sparse or self.graph.degree.std() > _EVEN_SPREAD:
            return False
        start, neighbour, _ = self.graph.adjacency
        sample = self.graph.edges[:: 1 + self.edges // _SAMPLED_EDGES].tolist()
        near = {v: set(neighbour[start[v] : start[v + 1]].tolist()) for edge in sample for v in edge}
        return 2 * sum(len(near[u] & near[v]) >= _CLIQUE_TRIANGLES for u, v in sample) > len(sample)

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether it has few orbits. It counts as having many if finding out would need a compiler."""
        if np.count_nonzero(np.bincount(self.graph.degree)) > _FEW_ORBITS:
            return False
        from irregulator.kernels.symmetry.automorphisms import find_generators
        from irregulator.kernels.symmetry.group import Group

        return find_generators.is_built and len(np.unique(Group.of(self.graph).orbit)) <= _FEW_ORBITS

    @cached_property
    def may_be_thin(self) -> bool:
        """Whether it is worth a search for an order of the edges with a narrow frontier."""
        if not self.is_sparse or self.edges <= _SEARCHED_EDGES:
            return self.is_sparse
        start, neighbour, _ = self.graph.adjacency
        before, layer = set[int](), {0}
        while 0 < len(layer) <= _THIN_LAYER:
            reached = {u for v in layer for u in neighbour[start[v] : start[v + 1]].tolist()}
            before, layer = layer, reached - layer - before
        return not layer

    @cached_property
    def has_few_classes(self) -> bool:
        """Whether it is made of a few large classes of twins."""
        degrees = np.count_nonzero(np.bincount(self.graph.degree))
        if degrees > _FEW_CLASSES or self.edges < 2 * self.vertices:
            return False
        sizes = twin_classes(self.graph).size
        is_large = sizes.max() >= _LARGE_CLASS or _MEAN_CLASS * len(sizes) <= self.vertices
        return len(sizes) <= _FEW_CLASSES and bool(is_large)
