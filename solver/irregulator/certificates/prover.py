"""The proof for one part of a graph: several searches take turns, and the best draft is replayed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from irregulator.certificates.replay import OutOfTime, Proof, Replay
from irregulator.certificates.searches import DraftedSweep, DraftedTree, DraftedWindows, Drafting
from irregulator.core.errors import MethodNotApplicableError
from irregulator.core.graph import Graph, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.steering.ascent.class_weights import is_dense
from irregulator.engines.shape import Shape
from irregulator_checker import Invalid
from irregulator_checker.part import DELETION

# Cycles and degree classes make every step dearer, so the searches that price them run beside plain ones.
_PLAIN = frozenset({"cycles", "degree-classes"})
# The checker has no rule for an eigenvalue.
_UNCHECKED = frozenset({"spectrum"})
# As in the portfolio: the largest parts to branch on or sweep as a whole.
_TREE_EDGES, _SWEEP_VERTICES = 3000, 600
# The search that proved the bound for the solver is likely to do so again.
_FAVOUR = 4.0
# A search whose gap is this many times the leader's, and one more, gets this share of its time.
_FAR_BEHIND, _FOLLOWER_SHARE = 1.3, 0.25


@dataclass
class Track:
    """A search that starts when its turn first comes. The one with the least `clock` has the turn."""

    kind: type[Drafting]
    without: frozenset[str]
    clock: float
    share: float = 1.0
    search: Drafting | None = None
    is_over: bool = False
    replayed: float = -1.0


def tracks_for(graph: Graph, engines: str) -> list[Track]:
    """The dearer searches wait until the first has had the time to close an easy part."""
    tree, sweep = (_FAVOUR if name in engines else 1.0 for name in ("priced-tree", "priced-sweep"))
    wait = 0.05 if is_dense(graph) else min(0.25 + 4e-5 * graph.edge_count, 1.0)
    tracks = [Track(DraftedWindows, _PLAIN, 0.0), Track(DraftedWindows, frozenset(), wait)]
    if graph.edge_count <= _TREE_EDGES:
        tracks.append(Track(DraftedTree, _PLAIN, 0.05, tree))
        if is_dense(graph):
            tracks.append(Track(DraftedTree, frozenset({"cycles"}), 0.05, tree))
    # On a long and thin part, prices settle slowly and leave a little everywhere, which one sweep collects.
    if graph.edge_count <= graph.vertex_count or Shape(graph, graph.edge_count, False).is_strip:
        tracks.append(Track(DraftedSweep, _PLAIN, 0.05, _FAVOUR))
    elif graph.vertex_count <= _SWEEP_VERTICES and graph.edge_count <= 4 * graph.vertex_count:
        tracks.append(Track(DraftedSweep, _PLAIN, 0.2, sweep))
    return tracks


class Prover:
    """`best` is an irregulator, and `proof` the best so far. `obstacle` says what has kept a proof lower."""

    def __init__(self, graph: Graph, start: Ints, engines: str, crew: Crew) -> None:
        self.graph, self.best, self.seconds, self._crew = graph, start, 0.0, crew
        self.proof: Proof | None = None
        self.obstacle = ""
        self._tracks = tracks_for(graph, engines)

    @property
    def bound(self) -> int:
        return self.proof.bound if self.proof else 0

    @property
    def promise(self) -> int:
        """The bound that a replay should give."""
        return max([self.bound, *(search.promise for search, _ in self._due())])

    @property
    def is_over(self) -> bool:
        return self.bound >= len(self.best) or all(track.is_over for track in self._tracks)

    def step(self, aim: int) -> None:
        track = min((track for track in self._tracks if not track.is_over), key=lambda track: track.clock)
        without = track.without | _UNCHECKED
        search = track.search = track.search or track.kind(self.graph, self.best, 0, without, self._crew)
        search.cutoff, began = aim, search.seconds
        try:
            search.step()
        except MethodNotApplicableError as error:
            track.is_over, self.obstacle = True, str(error)
        if search.obstacle:
            track.is_over, self.obstacle = True, search.obstacle
        if search.size < len(self.best):
            self.best = np.flatnonzero(search.incumbent.deleted)
        share = track.share
        if search.pricing.refinements:
            if not (track.without or len(search.relaxation.cycles.pack) or is_dense(self.graph)):
                track.is_over = True
            if aim - search.reach > _FAR_BEHIND * (aim - self.promise) + 1:
                share *= _FOLLOWER_SHARE
        # A step that counts no work must still pass the turn on.
        seconds = max(search.seconds - began, 1e-5)
        track.clock, self.seconds = track.clock + seconds / share, self.seconds + seconds

    def replay(self, left: Callable[[], float]) -> None:
        """Prove what is promised, or as much as can be. A search that falls short then aims higher."""
        for search, track in sorted(self._due(), key=lambda due: -due[0].reach):
            # Other threads may still bring in gains during a replay.
            track.replayed, promise = search.reach, search.promise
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
            self._tracks = []

    def _due(self) -> list[tuple[Drafting, Track]]:
        """The searches that have gained since their last replay."""
        return [(t.search, t) for t in self._tracks if t.search and t.search.reach > t.replayed]


def _share_of(left: Callable[[], float], may_fail: bool) -> Callable[[], float]:
    """A draft that may prove nothing at all must leave time for another."""
    spared = left() / 4 if may_fail and math.isfinite(left()) else 0.0
    return lambda: left() - spared
