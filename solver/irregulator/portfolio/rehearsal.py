"""One short turn of each engine, which compiles its code and leaves its worker in the pool."""

from itertools import combinations

from irregulator.core.errors import InternalError
from irregulator.core.graph import Graph
from irregulator.core.models import Options
from irregulator.engines.tree import COMPILED_FROM_EDGES
from irregulator.kernels.components import split
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.easy import BRANCHER
from irregulator.portfolio.ledger import Journal, Ledger
from irregulator.portfolio.scheduler import Scheduler
from irregulator.portfolio.tracks import Track


def _circulant(n: int, *steps: int) -> Graph:
    return Graph.of(n, [(v, (v + step) % n) for v in range(n) for step in steps])


def rehearse(cores: int) -> None:
    """Each engine gets a graph of its own, hard enough to take it through all of its compiled code."""
    hard, clique = _circulant(70, 1, 2, 9), Graph.of(13, list(combinations(range(13), 2)))
    path = Graph.of(COMPILED_FROM_EDGES + 2, [(v, v + 1) for v in range(COMPILED_FROM_EDGES + 1)])
    cast = [
        ("prices", hard, 0.5), ("priced-tree", hard, 0.2), ("local", hard, 0.05), ("local", clique, 0.05),
        ("tree", path, 1.0), ("branch", hard, 0.01), ("branch", _circulant(12, 1, 2), 0.01),
        ("maxsat", hard, 0.01), ("classes", clique, 0.1), ("cpsat", clique, 0.01),
    ]  # fmt: skip
    ledger = Ledger([split(graph, join_trees=False, join_equal=False)[0] for _, graph, _ in cast])
    tracks = [
        Track(piece, engine, effort, turns=1)
        for piece, (engine, _, effort) in zip(ledger.pieces, cast, strict=True)
    ]
    journal = Journal()
    Scheduler(ledger, journal, Options(), cores, Deadline(None)).run(tracks, lambda: None)
    if journal.faults:
        raise InternalError(f"the warm-up failed: {'; '.join(journal.faults)}")
    BRANCHER.load()
