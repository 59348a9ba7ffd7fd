"""What is done before any engine is set up: the closed forms, small forests and a short branching."""

from contextlib import suppress

from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.errors import InternalError, MethodNotApplicableError
from irregulator.core.graph import Graph, Ints
from irregulator.engines.branch import deepening as branch
from irregulator.engines.branch import degree_search
from irregulator.engines.closed_form import solve_closed_form
from irregulator.engines.forests import COMPILED_FROM_EDGES, solve_forest
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.ledger import Ledger, Piece

# Branching is sure to settle a graph with fewer vertices.
_TINY_VERTICES = 10
# Seconds of interpreted branching: for a tiny graph, for another piece, and for all pieces together.
_TINY_SECONDS = 0.8
_PIECE_SECONDS = 0.004
_TOTAL_SECONDS = 0.1
# The search is exponential in the optimum, which is seldom below a hundredth of the edges.
_BRANCH_UP_TO = 12
# About what loading the first machine code into a process takes.
_LOAD_SECONDS = 0.15


class _Brancher:
    """Interprets the search until that has cost this process more than loading its machine code would.

    Both run the same source on the same budget, so the switch never changes an answer.
    """

    def __init__(self) -> None:
        self._interpreted_seconds = 0.0

    def search(
        self, graph: Graph, bound: int, cutoff: int, nodes: int, deadline: Deadline
    ) -> tuple[int, Ints | None]:
        fits = graph.vertex_count <= MAX_BITS
        if fits and min(self._interpreted_seconds, deadline.left()) > _LOAD_SECONDS:
            self._interpreted_seconds = 0.0
            if degree_search.deepen.is_built:
                degree_search.deepen.load()
        began = deadline.elapsed()
        compile = fits and degree_search.deepen.is_loaded
        answer = branch.search(graph, lower_bound=bound, cutoff=cutoff, nodes=nodes, compile=compile)
        self._interpreted_seconds += (deadline.elapsed() - began) * (fits and not compile)
        return answer


_BRANCHER = _Brancher()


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
        if (
            piece.part.is_forest
            and graph.vertex_count >= _TINY_VERTICES
            and graph.edge_count < COMPILED_FROM_EDGES
        ):
            conclude(ledger, piece, solve_forest(graph), "tree")
        if piece.is_open and graph.vertex_count >= _TINY_VERTICES:
            with suppress(MethodNotApplicableError):
                conclude(ledger, piece, solve_closed_form(graph), "closed-form")
        cutoff = ledger.cutoff(piece)
        if piece.is_open and spare > 0 and max(piece.lower_bound, graph.edge_count / 100) <= _BRANCH_UP_TO:
            tiny = graph.vertex_count < _TINY_VERTICES and len(ledger.pieces) == 1
            seconds = min(_TINY_SECONDS if tiny else _PIECE_SECONDS, deadline.left())
            nodes = int(seconds * branch.UNCOMPILED_NODES_PER_SECOND)
            bound, optimum = _BRANCHER.search(graph, piece.lower_bound, cutoff, nodes, deadline)
            spare -= seconds if optimum is None else seconds / 10
            ledger.prove(piece, bound, "branch")
            if optimum is not None:
                conclude(ledger, piece, optimum, "branch")
