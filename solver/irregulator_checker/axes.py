"""The states of one vertex in a table, and the rule by which those of two tables merge."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from irregulator_checker.reading import Ints

State = tuple[int, int] | str
LOST, KEPT, DONE = "lost", "kept", "done"


class Axis(NamedTuple):
    """A vertex with so many edges inside a table and outside. Counts above top + 1 are given as that."""

    top: int
    poses: bool
    inside: int
    outside: int

    @classmethod
    def of(cls, degree: int, top: int, poses: bool, inside: int) -> "Axis":
        return cls(top, poses, min(inside, top + 1), min(degree - inside, top + 1))

    def none_kept(self) -> State:
        """The state of a vertex whose edges inside are all deleted."""
        if self.outside == 0:
            return DONE
        return LOST if self.inside < self.top else (self.top, self.top)

    def some_kept(self, level: int, deleted: int) -> State | None:
        """The state of any other vertex, or None if it cannot end at that level."""
        if level == self.top:
            deleted = min(deleted, level)
        if deleted > level or deleted + self.outside < level:
            return None
        if self.outside == 0:
            return DONE
        return KEPT if level < self.top and deleted + self.outside == level else (level, deleted)

    def lacks(self, state: State | None) -> bool:
        """Whether posing takes this state away."""
        return self.poses and (state, 1) in ((KEPT, self.inside), (LOST, self.outside))


@cache
def states(axis: Axis) -> dict[State, int]:
    """Each state with its index."""
    return {state: i for i, state in enumerate(s for s in _plain_states(axis) if not axis.lacks(s))}


@cache
def _plain_states(axis: Axis) -> list[State]:
    found = [axis.none_kept()]
    found += (
        state
        for level in range(axis.top + 1)
        for deleted in range(axis.inside)
        if (state := axis.some_kept(level, deleted))
    )
    return [*dict.fromkeys(found)]


@cache
def merges(first: Axis, second: Axis, both: Axis) -> Ints:
    """Three rows: for each way in which the states agree, their indices on the three axes."""
    found = set()
    for a, b, merged in _plain_merges(first, second, both):
        if (a == LOST and first.lacks(a)) or (b == LOST and second.lacks(b)):
            continue
        # A leaf has the level of the degree 2 or 3. It has then lost nothing, or all that this level may.
        levels = both.top - 2, both.top - 3
        results: list[State] = [merged]
        if both.lacks(merged):
            results = [KEPT, *((level, level) for level in levels)] if merged == LOST else []
        posed: list[State] = [(level, 0) for level in levels]
        found |= {
            (states(first)[x], states(second)[y], states(both)[z])
            for x in (posed if first.lacks(a) else [a])
            for y in (posed if second.lacks(b) else [b])
            for z in results
        }
    return np.array(sorted(found), np.int64).T


def _plain_merges(first: Axis, second: Axis, both: Axis) -> list[tuple[State, State, State]]:
    ours, theirs = _plain_states(first), _plain_states(second)
    if first.outside == 0 or second.outside == 0:
        return [(ours[0], theirs[0], DONE)]
    found: list[tuple[State, State, State | None]] = []
    for a, b in ((LOST, LOST), (LOST, KEPT), (KEPT, LOST)):
        if a in ours and b in theirs:
            found.append((a, b, both.none_kept() if a == b else KEPT if both.outside else DONE))
    deleted_at = defaultdict(list)
    for state in theirs:
        if not isinstance(state, str):
            deleted_at[state[0]].append(state[1])
            if LOST in ours:
                found.append((LOST, state, both.some_kept(state[0], first.inside + state[1])))
    for state in ours:
        if not isinstance(state, str):
            level, deleted = state
            found += ((state, (level, d), both.some_kept(level, deleted + d)) for d in deleted_at[level])
            if LOST in theirs:
                found.append((state, LOST, both.some_kept(level, deleted + second.inside)))
    return [(a, b, merged) for a, b, merged in found if merged]
