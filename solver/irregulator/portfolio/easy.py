"""What is done in the caller's process, so that an easy graph pays for no process and no compilation."""

from contextlib import suppress

from irregulator.combinatorial import branch
from irregulator.combinatorial.closed_form import solve_closed_form
from irregulator.combinatorial.tree import solve_forest
from irregulator.errors import InternalError, MethodNotApplicableError
from irregulator.graph import Ints
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.ledger import Ledger, Piece

_SMALL_FOREST_EDGES = 20_000
_TINY_VERTICES = 10
# Seconds of uncompiled branching: for a tiny graph, for another piece, and for all pieces together.
_TINY_SECONDS, _PIECE_SECONDS, _TOTAL_SECONDS = 0.8, 0.004, 0.1
_BRANCH_UP_TO = 12


def conclude(ledger: Ledger, piece: Piece, optimum: Ints, source: str) -> None:
    """Record the answer of an exact method."""
    if not ledger.offer(piece, optimum, source):
        raise InternalError(f"{source} returned an invalid solution; please report this graph")
    ledger.prove(piece, len(optimum), source)


def solve_easy_pieces(ledger: Ledger, deadline: Deadline) -> None:
    """Try the closed forms, the tree programme and a short branching on each piece."""
    spare = _TOTAL_SECONDS
    for piece in ledger.pieces:
        if deadline.passed() or ledger.settled:
            return
        graph = piece.graph
        if piece.part.is_forest and _TINY_VERTICES <= graph.vertex_count <= _SMALL_FOREST_EDGES:
            conclude(ledger, piece, solve_forest(graph), "tree")
        if piece.is_open and graph.vertex_count >= _TINY_VERTICES:
            with suppress(MethodNotApplicableError):
                conclude(ledger, piece, solve_closed_form(graph), "closed-form")
        cutoff = ledger.cutoff(piece)
        if piece.is_open and spare > 0 and max(piece.lower_bound, graph.edge_count / 100) <= _BRANCH_UP_TO:
            tiny = graph.vertex_count < _TINY_VERTICES and len(ledger.pieces) == 1
            seconds = min(_TINY_SECONDS if tiny else _PIECE_SECONDS, deadline.left())
            nodes = int(seconds * branch.UNCOMPILED_NODES_PER_SECOND)
            bound, optimum = branch.search(
                graph, lower_bound=piece.lower_bound, cutoff=cutoff, nodes=nodes, compile=False
            )
            spare -= seconds if optimum is None else seconds / 10
            ledger.prove(piece, bound, "branch")
            if optimum is not None:
                conclude(ledger, piece, optimum, "branch")
