"""The proof for one part of a graph: several searches take turns, and the best draft is replayed."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from irregulator.certificates import spectrum
from irregulator.certificates.drafts import DraftedSweep, DraftedTree, DraftedWindows, Drafting
from irregulator.certificates.encoding import Spool
from irregulator.certificates.replay import OutOfTime, Proof, Replay
from irregulator.certificates.table_proof import TableSearch
from irregulator.certificates.tree_recorder import Spooler
from irregulator.core.caching import cached_property
from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Graph, Ints
from irregulator.engines.base import Progress
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.steering.ascent.class_weights import is_dense
from irregulator.engines.shape import Shape
from irregulator_checker import Invalid, TooCostly
from irregulator_checker.part import DELETION

if TYPE_CHECKING:
    from irregulator.certificates.core_proof import CoreProver

# Cycles and degree classes make every step dearer, so the searches that price them run beside plain ones.
_PLAIN = frozenset({"cycles", "degree-classes"})
# The checker searches classes more slowly than the solver, so one search does without exact caps.
_SPECTRAL = frozenset({"colouring"})
# As in the portfolio: the largest part to give to a SAT solver as a whole.
_CORE_EDGES = 20_000
# The search that proved the bound for the solver is likely to do so again.
_FAVOUR, _TREES = 4.0, ("priced-tree", "message-tree", "colouring", "classes")
# A tree is the one search that is sure to end. The others fade once they have gained nothing for this long.
_PATIENCE = 5.0
# Most parts that prices can prove at all take less than this.
_TABLES_WAIT = 0.3
# A search whose gap is this many times the leader's, and one more, gets this share of its time.
_FAR_BEHIND, _FOLLOWER_SHARE = 1.3, 0.25


@dataclass
class Arm:
    """A search that starts when its turn first comes. The one with the least `clock` has the turn.

    One that `needs_classes` would only repeat another if it found none.
    """

    kind: type[Drafting]
    without: frozenset[str]
    clock: float
    share: float = 1.0
    needs_classes: bool = False
    search: Drafting | None = None
    is_over: bool = False
    replayed: float = -1.0
    saved: dict[str, Any] | None = None


def arms_for(graph: Graph, engines: str) -> list[Arm]:
    """The dearer searches wait until the first has had the time to close an easy part."""
    tree = _FAVOUR if any(name in engines for name in _TREES) else 1.0
    shape = Shape(graph, graph.edge_count, False)
    wait = 0.05 if is_dense(graph) or shape.is_dense_and_even else min(0.25 + 4e-5 * graph.edge_count, 1.0)
    arms = [Arm(DraftedWindows, _PLAIN, 0.0), Arm(DraftedWindows, _SPECTRAL, wait)]
    if shape.suits_a_tree:
        arms.append(Arm(DraftedTree, _PLAIN, 0.05, tree))
        if is_dense(graph) or shape.is_dense_and_even:
            arms.append(Arm(DraftedTree, frozenset({"cycles"}), 0.02, tree, needs_classes=True))
    # On a long and thin part, prices settle slowly and leave a little everywhere, which one sweep collects.
    if graph.edge_count <= graph.vertex_count:
        arms.append(Arm(DraftedSweep, _PLAIN | {"branching"}, 0.05, _FAVOUR))
    return arms


def cores_from(graph: Graph, engines: str) -> float:
    """The clock at which cores begin. They need a SAT solver, which most proofs need not even load."""
    if graph.edge_count > _CORE_EDGES or not Shape(graph, 0, False).is_sparse:
        return math.inf
    return 0.3 if "maxsat" in engines else _PATIENCE


def tables_from(graph: Graph, engines: str) -> float:
    """The clock at which tables begin. They are slower to check than prices, so they wait unless they won."""
    if "treewidth" in engines:
        return -1.0
    return _TABLES_WAIT if Shape(graph, 0, False).may_be_thin else math.inf


class Prover:
    """`best` is an irregulator, and `proof` the best so far. `obstacle` says what has kept a proof lower."""

    def __init__(
        self, graph: Graph, start: Ints, engines: str, crew: Crew, spooler: Spooler = lambda saved: Spool()
    ) -> None:
        self.graph, self.best, self.seconds, self._crew = graph, start, 0.0, crew
        self.proof: Proof | None = None
        self.obstacle = ""
        self._arms, self._spooler = arms_for(graph, engines), spooler
        self._cores: CoreProver | None = None
        self._cores_clock, self._cores_idle, self._cores_replayed = cores_from(graph, engines), 0.0, 0
        self._tables = TableSearch(graph, crew, tables_from(graph, engines))

    @property
    def bound(self) -> int:
        return self.proof.bound if self.proof else 0

    @property
    def promise(self) -> int:
        """The bound that a replay should give."""
        drafted = (search.promise for search, _ in self._due())
        return max([self.bound, self._cores_promise, self._tables.promise, *drafted])

    @property
    def _cores_promise(self) -> int:
        return self._cores.bound if self._cores and self._cores.bound > self._cores_replayed else 0

    @property
    def progress(self) -> Progress | None:
        """That of the tree which has had the most time."""
        trees = [arm.search for arm in self._arms if isinstance(arm.search, DraftedTree) and not arm.is_over]
        return max(trees, key=lambda tree: tree.seconds).progress if trees else None

    @property
    def is_over(self) -> bool:
        return self.bound >= len(self.best) or all(arm.is_over for arm in self._arms)

    def step(self, aim: int) -> None:
        arm = min((arm for arm in self._arms if not arm.is_over), key=lambda arm: arm.clock)
        if self._tables.clock < arm.clock:
            self.seconds += self._tables.step(self.best, aim)
            self.best = self._tables.best
            return None
        if self._cores_clock < arm.clock:
            return self._step_on_cores()
        search = arm.search = arm.search or self._start(arm)
        search.cutoff, began = aim, search.seconds
        try:
            search.step()
        except MethodNotApplicableError as error:
            arm.is_over, self.obstacle = True, str(error)
        if search.obstacle:
            arm.is_over, self.obstacle = True, search.obstacle
        if search.size < len(self.best):
            self.best = np.flatnonzero(search.incumbent.deleted)
        # A tree that was resumed has no draft of the bound that it goes on from.
        share, reach = arm.share, max(search.reach, search.bound * isinstance(search, DraftedTree))
        if search.pricing.refinements:
            if not ("cycles" in arm.without or len(search.relaxation.cycles.pack) or self._has_classes):
                arm.is_over = True
            if aim - reach > _FAR_BEHIND * (aim - self.promise) + 1:
                share *= _FOLLOWER_SHARE
        if not isinstance(search, DraftedTree):
            share /= max(1.0, (search.seconds - search.improved_at) / _PATIENCE) ** 2
        elif arm.needs_classes and search.progress and not search.relaxation.classes.proved:
            arm.is_over = True
        elif max(search.promise, search.bound) < self.promise:
            share /= max(1.0, search.seconds / _PATIENCE)
        # A step that counts no work must still pass the turn on.
        seconds = max(search.seconds - began, 1e-5)
        arm.clock, self.seconds = arm.clock + seconds / share, self.seconds + seconds

    def _step_on_cores(self) -> None:
        from irregulator.certificates.core_proof import CoreProver

        cores = self._cores = self._cores or CoreProver(self.graph, self.best)
        before, seconds = cores.bound, next(cores.steps, math.inf)
        self._cores_idle = 0.0 if cores.bound > before else self._cores_idle + seconds
        self._cores_clock += max(seconds, 1e-4) * (1 + self._cores_idle) / _FAVOUR
        self.seconds += seconds if math.isfinite(seconds) else 0.0

    def _start(self, arm: Arm) -> Drafting:
        is_large = self.graph.vertex_count > spectrum.MOST_VERTICES
        search = arm.kind(
            self.graph, self.best, 0, arm.without | ({"spectrum"} if is_large else set()), self._crew
        )
        if isinstance(search, DraftedTree):
            search.spooler, search.bound = self._spooler, self.bound
        if arm.saved:
            search.restore(arm.saved)
        return search

    @cached_property
    def _has_classes(self) -> bool:
        return is_dense(self.graph) or Shape(self.graph, 0, False).is_dense_and_even

    def state(self) -> dict[str, Any]:
        """The solution, the last proof that was replayed, and the trees under way. Windows start afresh."""
        data = [_stored(item) for item in (self.proof.data if self.proof else ())]
        proof = self.proof and self.proof._asdict() | {"data": data}
        trees = {
            _name(t): t.search.state() if t.search else t.saved
            for t in self._arms
            if t.kind is DraftedTree and not t.is_over
        }
        return {"deleted": self.best, "proof": proof, "trees": trees}

    def restore(self, state: dict[str, Any]) -> None:
        """Before the first step."""
        if len(state["deleted"]) < len(self.best):
            self.best = state["deleted"]
        if proof := state["proof"]:
            data = [self._restored(item) for item in proof["data"]]
            self.proof = Proof(**proof | {"data": data})
        for arm in self._arms:
            if arm.kind is DraftedTree and (saved := state["trees"].get(_name(arm))):
                arm.saved, arm.share = saved, _FAVOUR

    def _restored(self, item: dict[str, Any]) -> bytes | Spool:
        if "blocks" in item:
            (spool := Spool()).append(item["blocks"].tobytes())
            return spool
        return bytes(item["arrays"].tobytes()) if "arrays" in item else self._spooler(item)

    @property
    def has_new_tree(self) -> bool:
        """Whether a finished tree would be lost to a checkpoint until it is replayed."""
        return any(
            isinstance(search, DraftedTree) and search.promise > self.bound for search, _ in self._due()
        )

    def replay(self, left: Callable[[], float]) -> None:
        """Prove what is promised, or as much as can be. A search that falls short then aims higher."""
        if self._tables.promise > self.bound:
            self.proof = self._tables.proof(left()) or self.proof
        if self._cores and self._cores_promise == self.promise > self.bound:
            self._cores_replayed = self._cores.bound
            with suppress(OutOfTime, TooCostly):
                self.proof = self._cores.proof(left) or self.proof
        for search, arm in sorted(self._due(), key=lambda due: -due[0].reach):
            # Other threads may still bring in gains during a replay.
            arm.replayed, promise = search.reach, search.promise
            for draft in search.drafts():
                if draft.bound <= self.bound:
                    break
                try:
                    time_left = _share_of(left, bool(draft.relaxation.classes.proved))
                    proof = Replay(draft, time_left, self._crew).proof()
                except OutOfTime:
                    continue
                except Invalid as error:
                    self.obstacle = f"the checker refused the solver's prices ({error})"
                    continue
                if proof.bound > self.bound:
                    self.proof = proof
                if proof.bound < promise:
                    search.allow_for(draft.bound - proof.value / DELETION)
                break
        if self.bound >= len(self.best):
            self._arms, self._cores = [], None

    def _due(self) -> list[tuple[Drafting, Arm]]:
        """The searches that have gained since their last replay."""
        return [(t.search, t) for t in self._arms if t.search and t.search.reach > t.replayed]


def _stored(item: bytes | Spool) -> dict[str, Any]:
    """The trees of windows are short, and have no file of their own."""
    if isinstance(item, bytes):
        return {"arrays": np.frombuffer(item, np.uint8)}
    return item.description if item.path else {"blocks": np.frombuffer(b"".join(item.chunks()), np.uint8)}


def _name(arm: Arm) -> str:
    return " ".join(["without", *sorted(arm.without)])


def _share_of(left: Callable[[], float], may_fail: bool) -> Callable[[], float]:
    """A draft that may prove nothing at all must leave time for another."""
    spared = left() / 4 if may_fail and math.isfinite(left()) else 0.0
    return lambda: left() - spared
