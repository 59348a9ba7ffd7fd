"""The verified incumbent and the proved bound of each piece, and their totals."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from irregulator.core.caching import cached_property
from irregulator.core.errors import InternalError
from irregulator.core.graph import Graph, Ints
from irregulator.core.plain import Certified
from irregulator.core.system.log import log
from irregulator.core.verifier import is_irregulator
from irregulator.kernels.components import ComponentCopies
from irregulator_encodings import Subproblem

if TYPE_CHECKING:
    from irregulator.engines.base import Progress


class Outcome(NamedTuple):
    """The answer for the whole graph."""

    deleted: Ints
    lower_bound: int
    lower_bound_source: str
    solution_source: str


@dataclass(eq=False)
class Piece:
    """An independent part of the graph. `best` is an irregulator of it at all times."""

    part: ComponentCopies
    best: Ints
    lower_bound: int = 0
    solution_source: str = "all edges"
    lower_bound_source: str = ""

    @property
    def graph(self) -> Graph:
        return self.part.graph

    @cached_property
    def problem(self) -> Subproblem:
        return self.graph.as_subproblem()

    @property
    def copies(self) -> int:
        return len(self.part.copies)

    @property
    def is_open(self) -> bool:
        return self.lower_bound < len(self.best)


@dataclass
class Journal:
    """What a result tells about its run, and the proof that is getting the most time."""

    kernels: list[dict[str, Any]] = field(default_factory=list)
    timings: dict[str, float] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    lacked_memory: bool = False
    progress: Progress | None = None
    on_fault: Callable[[str], object] | None = None

    def fault(self, text: str) -> None:
        if text not in self.faults:
            self.faults.append(text)
            log(text)
            if self.on_fault is not None:
                self.on_fault(text)

    def spent(self, stage: str, seconds: float) -> None:
        self.timings[stage] = self.timings.get(stage, 0.0) + seconds

    def removed(self, name: str, vertices: int, edges: int) -> None:
        self.kernels.append({"name": name, "vertices_removed": int(vertices), "edges_removed": int(edges)})


class Ledger:
    """Accepts only verified solutions, and refuses to go on once a bound contradicts one.

    Totals above `ceiling` are of no interest, and any total up to `enough` ends the search.
    """

    def __init__(self, parts: list[ComponentCopies], ceiling: float = math.inf, enough: int = -1) -> None:
        self.pieces = [Piece(part, np.arange(part.graph.edge_count)) for part in parts]
        self.ceiling = ceiling
        self.enough = enough
        self.size = sum(part.copies.size for part in parts)
        self.lower_bound = 0

    @property
    def settled(self) -> bool:
        return self.size <= max(self.lower_bound, self.enough) or self.lower_bound > self.ceiling

    def cutoff(self, piece: Piece) -> int:
        """The size from which a solution of this piece is of no use, given the other pieces' bounds."""
        if self.ceiling == math.inf:
            return len(piece.best)
        room = (int(self.ceiling) - self.lower_bound) // piece.copies
        return min(len(piece.best), piece.lower_bound + room + 1)

    def offer(self, piece: Piece, deleted: Ints, source: str) -> bool:
        """Keep `deleted` if it is better. False means that it is no irregulator."""
        if not is_irregulator(piece.graph, deleted):
            return False
        if len(deleted) < len(piece.best):
            self.size -= piece.copies * (len(piece.best) - len(deleted))
            piece.best = deleted.astype(np.int64)
            piece.solution_source = source
            _check(piece)
        return True

    def prove(self, piece: Piece, bound: int, source: str) -> None:
        bound = int(bound)
        if bound > piece.lower_bound:
            gain = piece.copies * (bound - piece.lower_bound)
            piece.lower_bound = bound
            piece.lower_bound_source = source
            self.lower_bound += gain
            _check(piece)

    def take_over(self, graph: Graph, certified: Certified) -> None:
        """Give each piece the bounds of the parts inside one of its copies. Their total is enough anyway."""
        self.enough = max(self.enough, certified.lower_bound)
        copies = [(piece, edges) for piece in self.pieces for edges in piece.part.copies]
        home = np.full(graph.vertex_count, len(copies))
        bounds = [0] * (len(copies) + 1)
        for number, (_, edges) in enumerate(copies):
            home[graph.edges[edges]] = number
        for vertices, bound in certified.parts:
            if (home[vertices] == home[vertices[0]]).all():
                bounds[home[vertices[0]]] += bound
        for (piece, _), bound in zip(copies, bounds, strict=False):
            self.prove(piece, bound, "certificate")

    def deleted(self) -> Ints:
        """The incumbent, as edge ids of the graph that was split."""
        chosen = [piece.part.copies[:, piece.best].ravel() for piece in self.pieces]
        return np.concatenate([np.empty(0, np.int64), *chosen])

    def sources(self) -> tuple[str, str]:
        """Who proved the bound and who found the solution, the largest contribution first."""
        bounds: Counter[str] = Counter()
        solutions: Counter[str] = Counter()
        for piece in self.pieces:
            bounds[piece.lower_bound_source] += piece.lower_bound * piece.copies
            solutions[piece.solution_source] += len(piece.best) * piece.copies
        return _names(bounds), _names(solutions)


def _names(shares: Counter[str]) -> str:
    return ", ".join(name for name, share in shares.most_common() if share) or "no conflict"


def _check(piece: Piece) -> None:
    if piece.lower_bound > len(piece.best):
        raise InternalError(
            f"{piece.lower_bound_source} claims a lower bound of {piece.lower_bound}, but "
            f"{piece.solution_source} found a verified irregulator of {len(piece.best)} edges; "
            "please report this graph"
        )
