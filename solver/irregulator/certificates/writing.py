"""A certificate for a whole graph: a proof for each component that has a conflict."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from irregulator.certificates.certificate import Certificate, Numbering
from irregulator.certificates.encoding import Unpacked, encoded, packed
from irregulator.certificates.prover import Prover
from irregulator.core.errors import InputError, InternalError
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.core.labels import LabelledGraph
from irregulator.core.plain import Certified
from irregulator.engines.crew.crew import Crew
from irregulator.kernels.components import split
from irregulator.kernels.repair import repair
from irregulator.portfolio.deadline import Deadline
from irregulator_checker import Invalid, check, read_claim
from irregulator_checker.part import MOST_EDGES, MOST_VERTICES
from irregulator_checker.reading import Reader

# The searches get this share of the time that is left. Replaying and checking their drafts takes the rest.
_SEARCH_SHARE = 0.45
# With less than this share of the limit left, another round of both would gain next to nothing.
_LAST_SHARE, _LONGEST = 0.2, 3600
# The nominal seconds of one part's turn. Most close in their first, and free their memory.
_TURN_SECONDS = 0.5
# Prices take 4 KB an edge, and those of a larger part would not fit the checker's arrays either.
_MOST_PART_EDGES = 1_000_000


def write(
    source: LabelledGraph,
    deleted: Ints,
    goal: int,
    deadline: Deadline,
    engines: str = "",
    crew: Crew | None = None,
) -> Certificate:
    """Prove the lower bound `goal`, or the best that can be proved by the deadline.

    `deleted` is repaired if it leaves conflicts. `engines` names those that proved the goal for the solver.
    """
    if source.graph.vertex_count > MOST_VERTICES or source.graph.edge_count > MOST_EDGES:
        raise InputError(f"a certificate holds at most {MOST_VERTICES:,} vertices and {MOST_EDGES:,} edges")
    numbering = Numbering.of(source)
    is_deleted = np.zeros(source.graph.edge_count, np.bool_)
    is_deleted[repair(source.graph, deleted)] = True
    crew = crew or Crew()
    writer = _Writer(numbering.graph, is_deleted[numbering.edge], goal, deadline, engines, crew)
    with crew.on_duty():
        writer.prove()
    data = writer.data()
    try:
        claim = check(data)
    except Invalid as error:
        raise InternalError(
            f"the checker refused the certificate ({error}); please report this graph"
        ) from None
    if len(claim.deleted) < goal:
        raise InternalError(
            f"the solver claims a lower bound of {goal}, but a verified irregulator has {len(claim.deleted)} "
            "edges; please report this graph"
        )
    note = _shortfall(claim.lower_bound, goal, writer.obstacle() or "the time ran out")
    return Certificate(data, claim.lower_bound, len(claim.deleted), note)


def with_proof_of(
    source: LabelledGraph, certificate: Certificate, earlier: Certified, goal: int
) -> Certificate:
    """The certificate with its own solution, and the proof of one that was checked on the same graph."""
    own, other = read_claim(Reader(certificate.data)), Unpacked.of_file(earlier.data)
    stated = read_claim(other).graph
    # The proof names vertices by its own numbers, which an earlier release may have given otherwise.
    numbering = Numbering.stated(source, stated.n, stated.ends)
    deleted = np.sort(np.argsort(numbering.edge)[Numbering.of(source).edge[own.deleted]])
    data = packed([encoded([stated.n, earlier.lower_bound], numbering.graph.edges, deleted), other.rest()])
    note = _shortfall(earlier.lower_bound, goal, certificate.note.partition(": ")[2])
    return Certificate(data, earlier.lower_bound, certificate.size, note)


def _shortfall(bound: int, goal: int, cause: str) -> str:
    return f"the certified bound {bound} is lower than the solver's {goal}: {cause}" if bound < goal else ""


class _Writer:
    def __init__(
        self, graph: Graph, is_deleted: Flags, goal: int, deadline: Deadline, engines: str, crew: Crew
    ) -> None:
        self._graph, self._goal, self._deadline = graph, goal, deadline
        self._copies: dict[Prover, Ints] = {}
        for part in split(graph, join_trees=True, join_equal=True):
            rows = is_deleted[part.copies]
            start = np.flatnonzero(rows[rows.sum(axis=1).argmin()])
            self._copies[Prover(part.graph, start, engines, crew)] = part.copies
        self._checking = 0.0

    def prove(self) -> None:
        least = _LAST_SHARE * min(self._deadline.left(), _LONGEST)
        while self._missing(lambda prover: prover.bound) > 0 and self._open():
            left = self._deadline.left() - self._checking
            if left <= least:
                return
            self._search(self._deadline.elapsed() + _SEARCH_SHARE * left)
            for prover in self._copies:
                self._replay(prover)

    def _missing(self, bound: Callable[[Prover], int]) -> int:
        return self._goal - sum(len(copies) * bound(prover) for prover, copies in self._copies.items())

    def _open(self) -> list[Prover]:
        return [p for p in self._copies if not p.is_over and p.graph.edge_count <= _MOST_PART_EDGES]

    def _search(self, until: float) -> None:
        """Until the promises add up to the goal. A part that promises its optimum is replayed at once."""
        missing = self._missing(lambda prover: prover.promise)
        while provers := self._open():
            for prover in provers:
                copies, end = len(self._copies[prover]), prover.seconds + _TURN_SECONDS
                while not prover.is_over and prover.seconds < end:
                    if missing <= 0 or self._deadline.elapsed() >= until:
                        return
                    before = prover.promise
                    prover.step(min(len(prover.best), before + math.ceil(missing / copies)))
                    if prover.promise >= len(prover.best):
                        self._replay(prover)
                    missing -= copies * (prover.promise - before)

    def _replay(self, prover: Prover) -> None:
        if prover.promise > prover.bound:
            others = self._checking - (prover.proof.seconds if prover.proof else 0.0)
            prover.replay(partial(self._left_beside, others))
            self._checking = others + (prover.proof.seconds if prover.proof else 0.0)

    def _left_beside(self, seconds: float) -> float:
        return self._deadline.left() - seconds

    def obstacle(self) -> str:
        """Why the rules ran out before the time did, if so."""
        for prover in self._copies:
            if prover.graph.edge_count > _MOST_PART_EDGES:
                return f"a component has more than {_MOST_PART_EDGES:,} edges"
            if prover.bound < len(prover.best) and (prover.is_over or "refused" in prover.obstacle):
                return prover.obstacle
        return ""

    def data(self) -> bytes:
        graph, parts = self._graph, []
        deleted = [copies[:, prover.best].ravel() for prover, copies in self._copies.items()]
        for prover, copies in self._copies.items():
            if prover.proof:
                # A part numbers its vertices in the order that they have in each of its copies.
                image = [np.unique(graph.edges[edges]) for edges in copies]
                parts.append(encoded([prover.graph.vertex_count], image) + prover.proof.data)
        bound = self._goal - self._missing(lambda prover: prover.bound)
        solution = np.sort(np.concatenate([np.zeros(0, np.int64), *deleted]))
        return packed([encoded([graph.vertex_count, bound], graph.edges, solution, [len(parts)]), *parts])
