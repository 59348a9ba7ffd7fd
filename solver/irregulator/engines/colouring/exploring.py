"""Parts of a search for classes, as tasks."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.graph import Flags, Graph, Ints, IntTable
from irregulator.engines.colouring.class_search import (
    BRANCHES,
    CANDIDATES,
    CURSOR,
    FRAME,
    FRESH,
    PARTNERS,
    UNPLACED,
    FrameStack,
    Goal,
    Space,
    explore,
)
from irregulator.engines.colouring.factor_flows import Factor, Undecided, realised
from irregulator.engines.colouring.narrowing import Rooms
from irregulator.engines.colouring.sets import neighbourhoods, packed
from irregulator.kernels.symmetry.automorphisms import Finder

# Measured: one unit of the search's work, and what each further word of a set adds.
_SECONDS_PER_WORK = 2.5e-9
_SECONDS_PER_WORD = 0.8e-9
# Measured likewise: one task, and one flow.
_TASK_SECONDS = 1.5e-4
_FLOW_SECONDS = 5e-5
_PAUSE_SECONDS = 0.01
# A search for automorphisms costs about this much for each edge, so a smaller subtree is not worth one.
_PATIENCE_PER_EDGE = 20
# Stabilisers with more generators than this come from large classes of twins, which another engine counts.
_MOST_GENERATORS = 64


@dataclass(frozen=True, eq=False)
class Board:
    """What the tasks on one graph share."""

    graph: Graph
    adjacent: IntTable
    is_symmetric: bool

    @classmethod
    def of(cls, graph: Graph, *, is_symmetric: bool) -> Board:
        return cls(graph, neighbourhoods(graph), is_symmetric)

    def space(self) -> Space:
        graph = self.graph
        n = graph.vertex_count
        patience = _PATIENCE_PER_EDGE * graph.edge_count if self.is_symmetric else 2**62
        rooms = Rooms.of(graph.degree, self.adjacent)
        factor = Factor.of(*self.adjacent.shape)
        return Space(rooms, factor, Finder.of(graph, _MOST_GENERATORS), np.zeros(n, np.int64), patience)


class OpenBranch(NamedTuple):
    """The frames of a search that is under way. Those below `floor` are only its past."""

    frame: IntTable
    sets: Ints
    floor: int

    @classmethod
    def root(cls, unplaced: Flags, degree: int) -> OpenBranch:
        flags = np.zeros((1, BRANCHES + 1, len(unplaced)), np.bool_)
        flags[0, [UNPLACED, CANDIDATES, PARTNERS]] = unplaced
        return cls(np.array([[degree, 0, FRESH, 0]]), packed(flags), 0)

    def split(self) -> list[OpenBranch]:
        """The rest of the shallowest frame that has other branches, and the subtree below it."""
        branches = np.bitwise_count(self.sets[self.floor : -1, BRANCHES].view(np.uint64)).sum(axis=1)
        if not (branches > 1).any():
            return [self]
        end = self.floor + int(np.argmax(branches > 1)) + 1
        return [OpenBranch(self.frame[:end], self.sets[:end], self.floor), self._replace(floor=end)]


class Explored(NamedTuple):
    """What is left, and the nominal cost. At a leaf: its degrees, and its irregulator if one is known."""

    branches: list[OpenBranch]
    seconds: float
    final: Ints | None = None
    deleted: Ints | None = None


class Exploring(NamedTuple):
    """Search a branch for some time, or up to a leaf that could not be refuted."""

    ticket: int
    goal: Goal
    branch: OpenBranch
    seconds: float
    must_split: bool

    def steps(self, shared: Board, idle: Callable[[], int]) -> Generator[float, None, Explored]:
        space = shared.space()
        stack = self._stack(shared)
        rate = _SECONDS_PER_WORK + _SECONDS_PER_WORD * shared.adjacent.shape[1]
        cursor = stack.cursor[0]
        spent = 0.0
        seconds = _TASK_SECONDS
        final = None
        deleted = None
        while (
            final is None
            and cursor["depth"] >= cursor["floor"]
            and not (spent and idle())
            and spent < self.seconds
        ):
            before = int(cursor["work"])
            if explore(
                space, self.goal, stack, before + 1 + int(min(_PAUSE_SECONDS, self.seconds - spent) / rate)
            ):
                final, deleted, flows = self._examine(shared.graph, space)
                seconds += flows * _FLOW_SECONDS
            seconds += rate * int(cursor["work"] - before)
            yield seconds
            spent += seconds
            seconds = 0.0
        end = cursor["depth"] + 1
        stack.frame["began"] -= cursor["work"]
        frames = stack.frame[:end].view(np.int64).reshape(-1, self.branch.frame.shape[1])
        left = (
            [OpenBranch(frames.copy(), stack.sets[:end].copy(), self.branch.floor)]
            if end > cursor["floor"]
            else []
        )
        return Explored(
            left[0].split() if left and (self.must_split or idle()) else left, spent, final, deleted
        )

    def _stack(self, board: Board) -> FrameStack:
        """A stack that holds the branch. Each further frame places a vertex or closes a class."""
        n, words = board.adjacent.shape
        used = len(self.branch.frame)
        room = n + len(self.goal.cap) + 2
        stack = FrameStack(
            np.zeros(room, FRAME), np.zeros((room, BRANCHES + 1, words), np.int64), np.zeros(1, CURSOR)
        )
        stack.frame[:used].view(np.int64)[:] = self.branch.frame.ravel()
        stack.sets[:used] = self.branch.sets
        stack.cursor[0] = used - 1, self.branch.floor, 0
        return stack

    def _examine(self, graph: Graph, space: Space) -> tuple[Any, Ints | None, int]:
        if not self.goal.is_exact:
            return space.final, None, 0
        try:
            deleted, flows = realised(graph, space.final, space.factor)
        except Undecided as error:
            return space.final, None, error.args[0]
        return None if deleted is None else space.final, deleted, flows + 1
