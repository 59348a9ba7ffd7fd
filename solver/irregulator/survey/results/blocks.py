"""The search for rooted blocks: connected graphs whose copies, glued at the roots, need many deletions.

A root conflicts with nobody, as a hub of huge degree would not. Making a vertex a root only drops
constraints, so a graph's own I/m bounds the ratio of all its rootings. Few graphs get past that test.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from operator import attrgetter

import numpy as np

from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.errors import InternalError
from irregulator.core.graph import Graph, Ints
from irregulator.engines.branch import search as branch
from irregulator.formats import graph6
from irregulator.survey.results.figures import Block
from irregulator.survey.results.summary import Survey
from irregulator.survey.solving.solved import EDGES, SIZE, VERTICES, Solved

_NODES_PER_ROOTING = 5_000_000


class _TooHardError(Exception):
    pass


def with_blocks(survey: Survey, solved: Solved, root_count: int, top: int) -> Survey:
    """A new summary whose leading blocks take in the best rooting of each graph of the batch."""
    table, graphs = solved.answers.table, solved.graphs()
    small = graphs[(table[graphs, VERTICES] <= MAX_BITS)]
    blocks, skipped = survey.blocks, survey.blocks_skipped + len(graphs) - len(small)
    for index in small[table[small, SIZE] >= _needed(blocks, top, table[small, EDGES])].tolist():
        needed, at_most = int(_needed(blocks, top, table[index, EDGES])), int(table[index, SIZE])
        if needed > at_most:
            continue
        graph = graph6.decode(solved.batch.line(index))
        try:
            rooting = _best_rooting(graph, root_count, needed, at_most)
        except _TooHardError:
            skipped += 1
            continue
        if rooting is not None:
            block = _block(solved, index, graph, *rooting)
            blocks = sorted([*blocks, block], key=attrgetter("ratio"), reverse=True)[:top]
    return survey.model_copy(update={"blocks": blocks, "blocks_skipped": skipped})


def _needed(blocks: list[Block], top: int, edges: Ints) -> Ints:
    """The size with which a block of that many edges enters the list."""
    return edges * blocks[-1].size // blocks[-1].edge_count + 1 if len(blocks) == top else edges * 0 + 1


def _best_rooting(
    graph: Graph, root_count: int, needed: int, at_most: int
) -> tuple[tuple[int, ...], Ints] | None:
    """The roots that need the most deletions, with those deletions, if they number `needed` or more."""
    best = None
    for roots in _rootings(graph, root_count):
        _, deleted = branch.search_rooted(graph, roots, nodes=_NODES_PER_ROOTING)
        if deleted is None:
            raise _TooHardError
        if len(deleted) >= needed:
            best, needed = (roots, deleted), len(deleted) + 1
        if needed > at_most:
            break
    return best


def _rootings(graph: Graph, root_count: int) -> Iterator[tuple[int, ...]]:
    """Roots are not adjacent, or the copies would share an edge."""
    if len(set(graph.component_labels().tolist())) == 1:
        edges = set(map(tuple, np.sort(graph.edges).tolist()))
        for roots in combinations(range(graph.vertex_count), root_count):
            if edges.isdisjoint(combinations(roots, 2)):
                yield roots


def _block(solved: Solved, index: int, graph: Graph, roots: tuple[int, ...], deleted: Ints) -> Block:
    line = graph6.encode(graph)
    if any(set(roots).isdisjoint(edge) for edge in graph.edges[graph.conflicts(deleted)].tolist()):
        raise InternalError(f"the block {line} failed its verification; please report this graph")
    return Block(
        source=solved.batch.source,
        line=solved.batch.first + index,
        graph6=line,
        roots=list(roots),
        vertex_count=graph.vertex_count,
        edge_count=graph.edge_count,
        size=len(deleted),
        lower_bound=len(deleted),
        deleted_edges=graph.edges[deleted].tolist(),
    )
