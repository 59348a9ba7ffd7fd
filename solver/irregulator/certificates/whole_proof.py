"""A certificate for a whole graph: a proof for each component that has a conflict."""

from __future__ import annotations

import math
import os
import sys
import zlib
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from irregulator.certificates.certificate import Certificate, own_budget, padded
from irregulator.certificates.encoding import Spool, block, encoded, joined, packed
from irregulator.certificates.label_numbering import Numbering
from irregulator.certificates.prover import Prover
from irregulator.certificates.resuming import ProofFolder
from irregulator.core.errors import InputError, InternalError
from irregulator.core.graph import Flags, Graph, Ints
from irregulator.core.labels import LabelledGraph
from irregulator.core.plain import Certified
from irregulator.core.system.log import log
from irregulator.engines.crew.crew import Crew
from irregulator.kernels.components import split
from irregulator.kernels.repair import repair
from irregulator.portfolio.deadline import Deadline
from irregulator_checker import Invalid, read_claim, read_proof
from irregulator_checker.part import MOST_EDGES, MOST_VERTICES
from irregulator_checker.reading import FIRST_LINES, Reader

# The searches get this share of the time that is left. Replaying and checking their drafts takes the rest.
_SEARCH_SHARE = 0.45
# With less than this share of the limit left, another round of both would gain next to nothing.
_LAST_SHARE = 0.2
# A limit of more seconds counts as this one for that share.
_LONGEST = 3600
# The nominal seconds of one part's turn. Most close in their first, and free their memory.
_TURN_SECONDS = 0.5
# Prices take 4 KB an edge, and those of a larger part would not fit the checker's arrays either.
_MOST_PART_EDGES = 1_000_000
# A long proof logs its progress this often, which keeps an hour of it to a few screens.
_LOG_SECONDS = 30.0
_CHUNK = 2**22


class Order(NamedTuple):
    """What to prove: the solver's `bound`, which `engines` found, or with `to_optimum` all that is true."""

    bound: int
    engines: str = ""
    to_optimum: bool = False
    checkpoint: str | os.PathLike[str] | None = None


def write(
    source: LabelledGraph,
    deleted: Ints,
    order: Order,
    deadline: Deadline,
    crew: Crew,
    warn: Callable[[str], object],
) -> Certificate:
    """Prove what is ordered, or the best that can be by the deadline. `deleted` is repaired if need be."""
    if source.graph.vertex_count > MOST_VERTICES or source.graph.edge_count > MOST_EDGES:
        raise InputError(f"a certificate holds at most {MOST_VERTICES:,} vertices and {MOST_EDGES:,} edges")
    numbering = Numbering.of(source)
    is_deleted = np.zeros(source.graph.edge_count, np.bool_)
    is_deleted[repair(source.graph, deleted)] = True
    folder = None if order.checkpoint is None else ProofFolder(order.checkpoint, numbering.graph, warn)
    writer = _Writer(numbering.graph, is_deleted[numbering.edge], order, deadline, crew, folder)
    with crew.on_duty():
        writer.prove()
    data = writer.data(writer.bound)
    log(f"checking the certificate of I >= {writer.bound}, which has {len(data):,} bytes")
    try:
        with own_budget(data, crew.threads) as budget:
            claim = read_proof(Reader(data))
    except Invalid as error:
        raise InternalError(
            f"the checker refused the certificate ({error}); please report this graph"
        ) from None
    if len(claim.deleted) < order.bound:
        raise InternalError(
            f"the solver claims a lower bound of {order.bound}, but a verified irregulator has "
            f"{len(claim.deleted)} edges; please report this graph"
        )
    bound = min(claim.lower_bound, claim.proved)
    obstacle = writer.obstacle() or "the time ran out"
    if bound < claim.lower_bound:
        data = writer.data(bound)
        obstacle = "the checker got less from the proof than its writer expected"
    note = _shortfall(bound, order.bound, obstacle)
    if order.to_optimum and not note and bound < len(claim.deleted):
        note = f"the certified bound {bound} is lower than the solution's {len(claim.deleted)}: {obstacle}"
    return Certificate(padded(data, budget.fair_length), bound, len(claim.deleted), note)


def with_proof_of(
    source: LabelledGraph, certificate: Certificate, earlier: Certified, goal: int
) -> Certificate:
    """The certificate with its own solution, and the proof and format of one checked on this graph."""
    own = read_claim(Reader(certificate.data))
    other = Reader(earlier.data)
    stated = read_claim(other).graph
    # The proof names vertices by its own numbers, which an earlier release may have given otherwise.
    numbering = Numbering.stated(source, stated.n, stated.ends)
    deleted = np.sort(np.argsort(numbering.edge)[Numbering.of(source).edge[own.deleted]])
    arrays = encoded([stated.n, earlier.lower_bound], numbering.graph.edges, deleted) + other.block.read(
        sys.maxsize
    )
    first = zlib.compress(arrays) if other.version == 1 else block(arrays)
    rest = (earlier.data[at : at + _CHUNK] for at in range(other.block.end, len(earlier.data), _CHUNK))
    note = _shortfall(earlier.lower_bound, goal, certificate.note.partition(": ")[2])
    data = padded(joined(chain([FIRST_LINES[other.version], first], rest)), len(earlier.data))
    return Certificate(data, earlier.lower_bound, certificate.size, note)


def _shortfall(bound: int, goal: int, cause: str) -> str:
    return f"the certified bound {bound} is lower than the solver's {goal}: {cause}" if bound < goal else ""


class _Writer:
    """Shares the time among the provers of the parts, and puts their proofs together."""

    def __init__(
        self,
        graph: Graph,
        is_deleted: Flags,
        order: Order,
        deadline: Deadline,
        crew: Crew,
        folder: ProofFolder | None,
    ) -> None:
        self._graph = graph
        self._order = order
        self._deadline = deadline
        self._crew = crew
        self._folder = folder
        self._copies: dict[Prover, Ints] = {}
        self._logged_at = deadline.elapsed()
        for part in split(graph, join_trees=True, join_equal=True):
            rows = is_deleted[part.copies]
            start = np.flatnonzero(rows[rows.sum(axis=1).argmin()])
            prover = Prover(
                part.graph, start, order.engines, crew, folder.spool if folder else lambda _: Spool()
            )
            if folder and (saved := folder.parts.get(part.graph.digest)):
                prover.restore(saved)
            self._copies[prover] = part.copies
        self._checking = sum(prover.proof.seconds for prover in self._copies if prover.proof)

    @property
    def bound(self) -> int:
        return sum(len(copies) * prover.bound for prover, copies in self._copies.items())

    def prove(self) -> None:
        """Search until the order is met or the time is up, and then save.

        An interrupt may find a search half way through a step, so it leaves the last checkpoint be.
        """
        self._prove()
        self._save()

    def _save(self) -> None:
        if self._folder is not None:
            for prover in self._copies:
                if prover.has_new_tree:
                    self._replay(prover)
            self._folder.save({prover.graph.digest: prover.state() for prover in self._copies})

    def _prove(self) -> None:
        least = _LAST_SHARE * min(self._deadline.left(), _LONGEST)
        while self._missing(lambda prover: prover.bound) > 0 and self._open():
            left = self._deadline.left() - self._checking
            if left <= least:
                return
            self._search(self._deadline.elapsed() + _SEARCH_SHARE * left)
            for prover in self._copies:
                self._replay(prover)

    def _missing(self, bound: Callable[[Prover], int]) -> int:
        if self._order.to_optimum:
            return sum(
                len(copies) * (len(prover.best) - bound(prover)) for prover, copies in self._copies.items()
            )
        return self._order.bound - sum(len(copies) * bound(prover) for prover, copies in self._copies.items())

    def _open(self) -> list[Prover]:
        return [p for p in self._copies if not p.is_over and p.graph.edge_count <= _MOST_PART_EDGES]

    def _search(self, until: float) -> None:
        """Step the provers in turn until their promises add up to the goal.

        A part that promises its optimum is replayed at once.
        """
        missing = self._missing(lambda prover: prover.promise)
        while provers := self._open():
            for prover in provers:
                copies = len(self._copies[prover])
                end = prover.seconds + _TURN_SECONDS
                while not prover.is_over and prover.seconds < end:
                    if missing <= 0 or self._deadline.elapsed() >= until:
                        return
                    before = prover.promise
                    size = len(prover.best)
                    self._crew.seconds_left = until - self._deadline.elapsed()
                    prover.step(min(len(prover.best), before + math.ceil(missing / copies)))
                    if prover.promise >= len(prover.best):
                        self._replay(prover)
                    missing -= copies * (
                        prover.promise - before + self._order.to_optimum * (size - len(prover.best))
                    )
                    if self._folder is not None and self._folder.is_due:
                        self._save()
                    self._log(prover)

    def _log(self, prover: Prover) -> None:
        if self._deadline.elapsed() >= self._logged_at + _LOG_SECONDS:
            self._logged_at = self._deadline.elapsed()
            tree = prover.progress
            stage = f"; {tree.proof}: {min(tree.share, 0.99):.0%}" if tree else ""
            log(f"certifying a piece of {prover.graph.edge_count:,} edges, at I >= {prover.promise}{stage}")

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

    def data(self, bound: int) -> bytes:
        """The file with the parts' solutions and proofs, which claims this bound."""
        graph = self._graph
        parts: list[list[bytes | Spool]] = []
        deleted = [copies[:, prover.best].ravel() for prover, copies in self._copies.items()]
        for prover, copies in self._copies.items():
            if prover.proof:
                # A part numbers its vertices in the order that they have in each of its copies.
                image = [np.unique(graph.edges[edges]) for edges in copies]
                parts.append([encoded([prover.graph.vertex_count], image), *prover.proof.data])
        solution = np.sort(np.concatenate([np.zeros(0, np.int64), *deleted]))
        head = encoded([graph.vertex_count, bound], graph.edges, solution, [len(parts)])
        version = max((prover.proof.version for prover in self._copies if prover.proof), default=2)
        return packed(chain([head], *parts), self._folder.path if self._folder else None, version)
