"""Depth-first search for degree classes, one class after another from the highest degree down.

A node adds a vertex to the open class, or excludes it. When no candidate is left the class is closed. In the
*relaxation* only maximal classes are closed: moving a vertex up into a class where it fits leaves every class
possible and loses less. That move may spoil the f-factor, so the *exact* search closes them all.

**Symmetry.** Call the vertices placed so far the *assignment*. Each excluded vertex has this property:
whatever extends the assignment and has that vertex in the open class either misses the goal, or has an image
further to the left in the tree. An automorphism that keeps the assignment hands the property on to the
vertex's whole orbit, which is therefore excluded too. The leftmost image of any solution is never cut off.

That use of orbits adapts Ostrowski, Linderoth, Rossi and Smriglio, "Orbital branching" (2011).
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.bits import lowest
from irregulator.core.graph import Ints, IntTable
from irregulator.engines.colouring.factor_flows import Factor, has_flow, place
from irregulator.engines.colouring.narrowing import Rooms, keep_fitting, narrow
from irregulator.engines.colouring.sets import (
    assign,
    clear,
    first_of,
    holds,
    in_common,
    insert,
    remove,
    size_of,
)
from irregulator.kernels.symmetry.automorphisms import Finder, find_generators

# The open class's degree; the sum, over all higher degrees, of the vertices that end with at least that; the
# vertex that the child adds, or one of the marks below; and the work done when that child began.
FRAME = np.dtype([(name, np.int64) for name in ("degree", "earned", "vertex", "began")], align=True)
FRESH, CLOSED = -1, -2
# The sets of a frame. Every way to reach the goal from it has one of its branches. The partners are the
# vertices that may lose an edge to another class: the unplaced ones, and those with room.
UNPLACED, MEMBERS, CANDIDATES, PARTNERS, BRANCHES = range(5)
# The frames below `floor` belong to another search.
CURSOR = np.dtype([(name, np.int64) for name in ("depth", "floor", "work")], align=True)
# A neighbour among the members counts this many times one among the candidates, in the choice of a branch.
_MEMBER_WEIGHT = 8
# A search for automorphisms gets the work of the subtree before it, and this much, which serves a small
# graph.
_LEAST_BUDGET = 5000


class FrameStack(NamedTuple):
    """The path of the depth-first search: a frame and its sets for each depth."""

    frame: Annotated[NDArray[Any], FRAME]
    sets: Annotated[Ints, 3]
    cursor: Annotated[NDArray[Any], CURSOR]


class Goal(NamedTuple):
    """Either one class of `size` vertices, or if that is 0, final degrees that add up to `total`.

    `prospect[d, count]` is the most that the degrees from d down can add, if `count` vertices end with d or
    more.
    """

    size: int
    total: int
    is_exact: bool
    cap: Ints
    prospect: IntTable


class Space(NamedTuple):
    """The work space of a search.

    Automorphisms are sought after each subtree that took more work than `patience`.
    """

    rooms: Rooms
    factor: Factor
    finder: Finder
    final: Ints
    patience: int


@compiled
def explore(space: Space, goal: Goal, stack: FrameStack, until: int) -> bool:
    """Go on until the work is `until`, or the stack is empty. True at a leaf, which is then in `final`."""
    cursor = stack.cursor[0]
    while cursor["depth"] >= cursor["floor"] and cursor["work"] < until:
        depth = cursor["depth"]
        frame = stack.frame[depth]
        sets = stack.sets[depth]
        cursor["depth"] -= 1  # Unless a child is pushed.
        if frame["vertex"] == CLOSED:
            continue
        if frame["vertex"] != FRESH:
            remove(sets[CANDIDATES], frame["vertex"])
            if cursor["work"] - frame["began"] > space.patience:
                _exclude_orbits(space, stack, depth, _LEAST_BUDGET + cursor["work"] - frame["began"])
        size = size_of(sets[MEMBERS])
        placed = len(space.final) - size_of(sets[UNPLACED])
        least = _least_size(goal, frame["degree"], frame["earned"], placed - size)
        cursor["work"] += 10
        if least > goal.cap[frame["degree"]]:
            continue
        if frame["vertex"] == FRESH:
            cursor["work"] += 10 + size + size_of(sets[CANDIDATES])
            keep_fitting(space.rooms, frame["degree"], sets[MEMBERS], sets[CANDIDATES])
            assign(sets[BRANCHES], sets[CANDIDATES])
            if size < least:
                cursor["work"] += narrow(space.rooms, size, sets[CANDIDATES], least - size, sets[BRANCHES])
            if goal.is_exact and not _has_partners(space.rooms, frame["degree"], size, sets):
                continue
            cursor["work"] += goal.is_exact * (len(space.final) - placed)
        if size >= least and (goal.size or placed == len(space.final)):
            if _is_leaf(space, goal, stack, depth):
                return True
        elif size >= least and first_of(sets[CANDIDATES]) < 0:
            _close(space, goal, stack, depth, placed)
        else:
            _branch(space.rooms, stack, depth)
    return False


@inlined
def _least_size(goal: Goal, degree: int, earned: int, above: int) -> int:
    """The least size of the open class that can reach the goal, with `above` vertices in higher ones."""
    if goal.size:
        return goal.size
    low, high = above, goal.prospect.shape[1]
    while low < high:
        middle = (low + high) // 2
        low, high = (
            (middle + 1, high) if earned + goal.prospect[degree, middle] < goal.total else (low, middle)
        )
    return low - above


@inlined
def _has_partners(rooms: Rooms, degree: int, size: int, sets: IntTable) -> bool:
    """Whether each unplaced vertex has enough neighbours to lose. One that is no candidate must lose more."""
    for u in rooms.member[:size]:
        if rooms.room[u] == 0:
            remove(sets[PARTNERS], u)
    for w in range(sets.shape[1]):
        bits = sets[UNPLACED, w]
        while bits:
            v = 64 * w + lowest(bits)
            bits &= bits - 1
            if (
                in_common(rooms.adjacent, v, sets[PARTNERS]) + holds(sets[CANDIDATES], v)
                <= rooms.degree[v] - degree
            ):
                return False
    return True


@inlined
def _push(stack: FrameStack, depth: int, degree: int, earned: int) -> None:
    child = stack.frame[depth + 1]
    child["degree"] = degree
    child["earned"] = earned
    child["vertex"] = FRESH
    for kind in (UNPLACED, MEMBERS, CANDIDATES, PARTNERS):
        assign(stack.sets[depth + 1, kind], stack.sets[depth, kind])
    stack.cursor[0]["depth"] = depth + 1


@inlined
def _branch(rooms: Rooms, stack: FrameStack, depth: int) -> None:
    """Push the branch that is freest of the members, and of those the one that rules out most candidates."""
    frame = stack.frame[depth]
    sets = stack.sets[depth]
    v = -1
    best = -(1 << 62)
    for w in range(sets.shape[1]):
        bits = sets[BRANCHES, w] = sets[BRANCHES, w] & sets[CANDIDATES, w]
        while bits:
            u = 64 * w + lowest(bits)
            bits &= bits - 1
            score = in_common(rooms.adjacent, u, sets[CANDIDATES])
            score -= _MEMBER_WEIGHT * in_common(rooms.adjacent, u, sets[MEMBERS])
            v, best = (u, score) if score > best else (v, best)
            stack.cursor[0]["work"] += 2
    if v >= 0:
        frame["vertex"] = v
        frame["began"] = stack.cursor[0]["work"]
        _push(stack, depth, frame["degree"], frame["earned"])
        remove(stack.sets[depth + 1, UNPLACED], v)
        remove(stack.sets[depth + 1, CANDIDATES], v)
        insert(stack.sets[depth + 1, MEMBERS], v)


@inlined
def _close(space: Space, goal: Goal, stack: FrameStack, depth: int, placed: int) -> None:
    """Open the next class. There is none after that of degree 0, in which every vertex fits."""
    frame = stack.frame[depth]
    sets = stack.sets[depth]
    if not goal.is_exact:
        assign(sets[CANDIDATES], sets[UNPLACED])
        keep_fitting(space.rooms, frame["degree"], sets[MEMBERS], sets[CANDIDATES])
        stack.cursor[0]["work"] += len(space.final)
    if frame["degree"] > 0 and first_of(sets[CANDIDATES]) < 0:
        frame["vertex"] = CLOSED
        _push(stack, depth, frame["degree"] - 1, frame["earned"] + placed)
        clear(stack.sets[depth + 1, MEMBERS])
        assign(stack.sets[depth + 1, CANDIDATES], sets[UNPLACED])


@inlined
def _write_assignment(stack: FrameStack, depth: int, final: Ints, shift: int) -> None:
    for v in range(len(final)):
        final[v] = shift - 1
    for i in range(depth):
        if stack.frame[i]["vertex"] >= 0:
            final[stack.frame[i]["vertex"]] = stack.frame[i]["degree"] + shift


@inlined
def _is_leaf(space: Space, goal: Goal, stack: FrameStack, depth: int) -> bool:
    _write_assignment(stack, depth, space.final, 0)
    if not goal.is_exact:
        return True
    rooms = space.rooms
    last = depth
    for i in range(depth - 1, -1, -1):
        v = stack.frame[i]["vertex"]
        degree = stack.frame[i]["degree"]
        if v == CLOSED:
            last = i
        else:
            place(space.factor, rooms.adjacent, rooms.degree, v, degree, stack.sets[last, MEMBERS])
    stack.cursor[0]["work"] += 6 * len(space.final)
    return has_flow(space.factor)


@inlined
def _exclude_orbits(space: Space, stack: FrameStack, depth: int, budget: int) -> None:
    finder = space.finder
    candidates = stack.sets[depth, CANDIDATES]
    scratch = space.final
    _write_assignment(stack, depth, scratch, 1)
    find_generators(finder, scratch, budget, 0, budget)
    stack.cursor[0]["work"] += finder.partition.tally[0]["work"]
    for v in range(len(scratch)):
        scratch[v] = 1
    for v in range(len(scratch)):
        scratch[finder.orbit[v]] &= holds(candidates, v)
    for v in range(len(scratch)):
        if not scratch[finder.orbit[v]]:
            remove(candidates, v)
