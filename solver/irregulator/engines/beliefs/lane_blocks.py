"""A graph laid out for belief propagation, with sixteen vertices of like degree in the lanes of a *block*."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled.lanes import LANES, Packs, packs
from irregulator.core.graph import Graph, Ints

LEVELS = 5
"""A vertex loses fewer edges than this. On sparse graphs, larger losses are too rare to pay their way."""
FAR = 1e4
# A vertex of this degree seldom has a neighbour of the same. It is left out, and conflicts with nobody.
_HUB_DEGREE = 64
_STRETCH = 31

# The rows of a port. The first three are the neighbour's message: what keeping the edge costs its side more
# than deleting it, at best and at the second best of its degrees, and the degree that is best. Then come the
# cost of deleting the edge, and this side's last message in full, with a row for each loss.
BEST, SECOND, FAVOURITE, COST, SENT = range(5)
PORT_ROWS = SENT + LEVELS
# The rows of a block: the degrees in the graph, the losses that were best last time, and the reinforcement.
DEGREE, CHOICE, FIELD = range(3)
BLOCK_ROWS = FIELD + LEVELS


class Blocks(NamedTuple):
    """The messages and beliefs of a graph, block by block.

    A *port* holds one edge of each vertex of a block. Those of block b are `first[b]` to `first[b + 1]`. For
    each port and lane, `edge` is the edge's id and `target` the place in `ports`, taken flat, of the same
    edge at its other end. A lane with no edge has -1. It, and an edge to a hub, aim at a spare last port.
    """

    first: Ints
    edge: Ints
    target: Ints
    ports: Packs
    rows: Packs

    @classmethod
    def of(cls, graph: Graph) -> Blocks:
        degree = graph.degree
        start, _, edge = graph.adjacency
        # Neighbours that move at the same moment oscillate, and neighbours often have close numbers. So the
        # vertices are dealt out in turn to the blocks of a stretch, which is short enough to stay in the
        # cache.
        stretch, offset = np.divmod(np.arange(graph.vertex_count), LANES * _STRETCH)
        order = np.lexsort((offset % _STRETCH, stretch, degree))[: np.count_nonzero(degree < _HUB_DEGREE)]
        count = -(-len(order) // LANES)
        lanes = np.zeros(count * LANES, np.int64)
        lanes[: len(order)] = degree[order]
        first = np.append(0, lanes.reshape(count, LANES).max(axis=1).cumsum())
        rank = np.full(graph.vertex_count, -1)
        rank[order] = np.arange(len(order))
        owner = np.repeat(rank, degree)
        port = first[owner // LANES] + np.arange(len(edge)) - np.repeat(start[:-1], degree)
        place = np.where(owner < 0, first[-1] * PORT_ROWS * LANES, port * PORT_ROWS * LANES + owner % LANES)
        opposite = np.bincount(edge, place, graph.edge_count).astype(np.int64)[edge] - place
        edges = np.full(first[-1] * LANES, -1)
        target = np.full(first[-1] * LANES, first[-1] * PORT_ROWS * LANES)
        cell = (port * LANES + owner % LANES)[owner >= 0]
        edges[cell] = edge[owner >= 0]
        target[cell] = opposite[owner >= 0]
        rows = packs(count * BLOCK_ROWS)
        rows[DEGREE::BLOCK_ROWS] = lanes.reshape(count, LANES)
        return cls(first, edges, target, packs((first[-1] + 1) * PORT_ROWS), rows)

    def reset(self, cost: NDArray[np.float64], random: np.random.Generator) -> None:
        """Forget all messages, and give each edge this cost.

        The first fields are random. On a regular graph, equal ones would keep all vertices alike for long.
        """
        self.ports[:] = 0
        self.ports[FAVOURITE::PORT_ROWS] = -1
        self.ports[COST:-PORT_ROWS:PORT_ROWS] = np.append(cost, FAR)[self.edge].reshape(-1, LANES)
        rows = self.rows.reshape(-1, BLOCK_ROWS, LANES)
        rows[:, CHOICE] = 0
        rows[:, FIELD:] = random.random((len(rows), LEVELS, LANES), np.float32)
