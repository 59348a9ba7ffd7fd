"""The paper's vertex cover algorithm: find a minimum cover, split off I2, and guess the rest."""

from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Graph, Ints
from irregulator.engines.base import Engine, Turn
from irregulator.engines.vertex_cover.guessing import best_guess
from irregulator.kernels.cover_kernel import MAX_COVER, split_by_cover
from irregulator.kernels.minimum_cover import minimum_cover


class VertexCover(Engine):
    """Guessing on a minimum vertex cover."""

    def run(self, turn: Turn) -> None:
        self.conclude(turn, solve_by_vertex_cover(self.graph))


def solve_by_vertex_cover(graph: Graph) -> Ints:
    """A smallest irregulator of a graph in which each component with a conflict has a small cover."""
    kernels = []
    for edges in _components_in_conflict(graph):
        component, _ = graph.edge_subgraph(edges)
        cover = minimum_cover(component, MAX_COVER)
        if cover is None:
            raise MethodNotApplicableError(
                f"vertex-cover needs a vertex cover of at most {MAX_COVER} vertices in each component; "
                f"one with {component.vertex_count} vertices has none"
            )
        kernels.append((edges, split_by_cover(component, cover)))
    deleted = [edges[kernel.lift(best_guess(kernel))] for edges, kernel in kernels]
    return np.sort(np.concatenate([np.empty(0, np.int64), *deleted]))


def _components_in_conflict(graph: Graph) -> Iterator[Ints]:
    home = graph.component_labels()[graph.edges[:, 0]]
    order = np.argsort(home, kind="stable")
    troubled = np.unique(home[graph.conflicts()])
    for first, end in np.searchsorted(home[order], np.column_stack((troubled, troubled + 1))):
        yield order[first:end]
