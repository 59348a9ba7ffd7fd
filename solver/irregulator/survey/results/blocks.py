"""The leading rooted blocks: connected graphs whose copies, glued at the roots, need many deletions.

A graph's own I/m bounds the ratio of all its rootings. Few graphs get past that test.
"""

from __future__ import annotations

from operator import attrgetter

from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.graph import Ints
from irregulator.formats import graph6
from irregulator.survey.results.figures import Block
from irregulator.survey.results.summary import Survey
from irregulator.survey.solving.rootings import Rooting, find_best, graph_of
from irregulator.survey.solving.solved import EDGES, SIZE, VERTICES, Solved
from irregulator.survey.solving.task import SurveyRequest


def with_blocks(survey: Survey, solved: Solved, request: SurveyRequest, top: int) -> Survey:
    """A new summary whose leading blocks take in the best rooting of each graph of the batch."""
    table = solved.answers.table
    graphs = solved.graphs()
    small = graphs[(table[graphs, VERTICES] <= MAX_BITS)]
    blocks = survey.blocks
    skipped = survey.blocks_skipped + len(graphs) - len(small)
    for index in small[table[small, SIZE] >= _needed(blocks, top, table[small, EDGES])].tolist():
        needed = int(_needed(blocks, top, table[index, EDGES]))
        if needed > table[index, SIZE]:
            continue
        line = solved.batch.line(index)
        entry = getattr(solved.batch.objects.get(index), "graph", None)
        rooting = Rooting(line, graph_of(line, entry, request.limits), solved.answers.deleted(index))
        find_best([rooting], request)
        if rooting.roots and rooting.lower_bound < len(rooting.deleted):
            skipped += 1
        elif rooting.lower_bound >= needed:
            blocks = sorted([*blocks, _block(solved, index, rooting)], key=attrgetter("ratio"), reverse=True)[
                :top
            ]
    return survey.model_copy(update={"blocks": blocks, "blocks_skipped": skipped})


def _needed(blocks: list[Block], top: int, edges: Ints) -> Ints:
    """The size with which a block of that many edges enters the list."""
    return edges * blocks[-1].size // blocks[-1].edge_count + 1 if len(blocks) == top else edges * 0 + 1


def _block(solved: Solved, index: int, rooting: Rooting) -> Block:
    return Block(
        source=solved.batch.source,
        line=solved.batch.first + index,
        graph6=graph6.encode(rooting.graph),
        roots=list(rooting.roots),
        vertex_count=rooting.graph.vertex_count,
        edge_count=rooting.graph.edge_count,
        size=rooting.lower_bound,
        lower_bound=rooting.lower_bound,
        deleted_edges=rooting.deleted,
    )
