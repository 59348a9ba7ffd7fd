"""Which engines work on a piece, and with what share of the time. Only the piece's shape decides."""

import numpy as np

from irregulator.core.graph import Graph
from irregulator.core.models import Options
from irregulator.kernels.twins import twin_classes
from irregulator.kernels.vertex_cover import cover_kernel
from irregulator.portfolio.ledger import Journal, Piece
from irregulator.portfolio.techniques import TECHNIQUE_OF
from irregulator.portfolio.tracks import Reduced, Track

# A negative clock goes before the general engines, and a positive one waits until they have had that long.
_FIRST, _LAST = -1.0, 1e6
_BRANCH_VERTICES, _BRANCH_BUDGET = 16, 8
_SEARCHABLE_COVER = 6
_STRIP_DEGREE, _STRIP_LAYER, _STRIP_LENGTH = 4, 6, 100
_FEW_CLASSES, _LARGE_CLASS = 24, 6
_SPARSE, _SWEEPABLE_VERTICES = 5, 600
_SMALL_EDGES, _MEDIUM_EDGES = 3000, 20_000


def plan(
    piece: Piece, cutoff: int, options: Options, cores: int, journal: Journal, *, deciding: bool
) -> list[Track]:
    """The tracks for one open piece."""
    if options.method != "auto":
        engine = "sat" if deciding and options.method == "maxsat" else options.method
        return [Track(piece, engine, effort=0.25, threads=cores)]
    if piece.part.is_forest and "combinatorial" not in options.without:
        return [Track(piece, "tree", effort=10, turns=1)]
    tracks = [*_specialists(piece, cutoff), *_generalists(piece, cores)]
    if "kernels" not in options.without and piece.graph.vertex_count > _BRANCH_VERTICES:
        tracks = _with_cover_kernel(piece, tracks, journal)
    tracks = [track for track in tracks if options.without.isdisjoint(TECHNIQUE_OF[track.engine])]
    for track in tracks:
        track.share *= (piece.graph.edge_count / 200) ** 0.5
        track.clock /= max(1.0, (piece.graph.edge_count / 200) ** 0.5)
    return tracks


def _specialists(piece: Piece, cutoff: int) -> list[Track]:
    """Methods that are by far the fastest on graphs of their kind."""
    graph, tracks = piece.graph, []
    if graph.vertex_count <= _BRANCH_VERTICES or cutoff <= _BRANCH_BUDGET:
        tracks.append(Track(piece, "branch", effort=0.01, clock=2 * _FIRST, turns=1))
    if _is_strip(graph):
        tracks.append(Track(piece, "treewidth", effort=0.1 + 5e-4 * graph.edge_count, clock=_FIRST, turns=1))
    if _has_few_classes(graph):
        tracks.append(Track(piece, "classes", effort=1.0, share=8, clock=_FIRST))
    return tracks


def _generalists(piece: Piece, cores: int) -> list[Track]:
    graph = piece.graph
    edges, is_sparse = graph.edge_count, graph.edge_count <= _SPARSE * graph.vertex_count
    tracks = [Track(piece, "local", effort=0.02), Track(piece, "prices", effort=0.04, share=1.5)]
    if edges <= _SMALL_EDGES:
        tracks.append(Track(piece, "priced-tree", effort=0.05, share=1.5, clock=0.02))
    if is_sparse and graph.vertex_count <= _SWEEPABLE_VERTICES:
        tracks.append(Track(piece, "priced-sweep", effort=0.1, share=1.5, clock=0.2, closes_only=True))
    if is_sparse and edges > _MEDIUM_EDGES and _falls_apart(graph):
        tracks.append(Track(piece, "regions", effort=0.2, share=2, clock=_FIRST))
    elif is_sparse and edges <= _MEDIUM_EDGES:
        tracks.append(Track(piece, "maxsat", effort=0.1, clock=0.15, closes_only=True))
    if edges <= _MEDIUM_EDGES:
        # CP-SAT needs no compilation and scales with threads, so it takes what nothing else can use.
        threads = max(1, min(cores - len(tracks), 8))
        tracks.append(Track(piece, "cpsat", effort=1.0, clock=_LAST, threads=threads))
    spare = cores - sum(track.threads for track in tracks)
    return tracks + [Track(piece, "local", effort=0.1, clock=1.0, seed=1 + i) for i in range(spare)]


def _falls_apart(graph: Graph) -> bool:
    """Whether regions are likely to stay apart: conflicts are rare, or one hub holds the graph together."""
    return (
        200 * len(graph.conflicts()) < graph.edge_count or 10 * int(graph.degree.max()) > graph.vertex_count
    )


def _is_strip(graph: Graph) -> bool:
    """Whether it is long, of low degree and thin all along, so that full tables beat pricing."""
    if graph.degree.max() > _STRIP_DEGREE or not _STRIP_LENGTH <= graph.vertex_count <= _MEDIUM_EDGES:
        return False
    start, neighbour, _ = graph.adjacency
    before, layer = set[int](), {0}
    while 0 < len(layer) <= _STRIP_LAYER:
        reached = {u for v in layer for u in neighbour[start[v] : start[v + 1]].tolist()}
        before, layer = layer, reached - layer - before
    return not layer


def _has_few_classes(graph: Graph) -> bool:
    if len(np.unique(graph.degree)) > _FEW_CLASSES or graph.edge_count < 2 * graph.vertex_count:
        return False
    sizes = twin_classes(graph).size
    return len(sizes) <= _FEW_CLASSES and (
        sizes.max() >= _LARGE_CLASS or 4 * len(sizes) <= graph.vertex_count
    )


def _with_cover_kernel(piece: Piece, tracks: list[Track], journal: Journal) -> list[Track]:
    """If a small vertex cover takes most of the piece away, search what is left before anything else."""
    graph, kernel = piece.graph, cover_kernel(piece.graph)
    if kernel is None or 2 * kernel.problem.edge_count > graph.edge_count:
        return tracks
    problem, reduced = kernel.problem, Reduced(kernel.problem, kernel.lift)
    journal.removed(
        "vertex-cover", graph.vertex_count - problem.vertex_count, graph.edge_count - problem.edge_count
    )
    tracks = [track for track in tracks if not track.entry.on_kernels]
    tracks.append(Track(piece, "maxsat", effort=0.2, share=2, clock=2 * _FIRST, reduced=reduced))
    tracks.append(Track(piece, "cpsat", effort=0.5, clock=0.2, reduced=reduced))
    if kernel.in_cover.sum() <= _SEARCHABLE_COVER:
        tracks.append(Track(piece, "vertex-cover", effort=2, clock=_FIRST, turns=1))
    return tracks
