"""The heaviest set of vertices that can end with one degree, by branch and bound in integers.

All edges inside the set are deleted, so a member whose degree is `room` above the common one has at most
`room` neighbours in it. In a set of t vertices it therefore *needs* t - 1 - room members that are not its
neighbours. Each size is searched on its own, and a member that still needs some is served first: in a dense
graph few can.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Ints, IntTable

Matrix = Annotated[NDArray[np.uint8], 2]


class Candidates(NamedTuple):
    """Vertices by falling weight. `apart` is 1 for two different ones that are not adjacent."""

    weight: Ints
    room: Ints
    apart: Matrix


class ClassStack(NamedTuple):
    """The search by depth: the candidates left, their number and the member chosen. `best` is the result."""

    candidates: IntTable
    left: Ints
    member: Ints
    need: Ints
    best: Ints

    @classmethod
    def of(cls, count: int) -> "ClassStack":
        return cls(np.zeros((count + 1, count), np.int64), *np.zeros((4, count + 1), np.int64))


@inlined
def _peel(problem: Candidates, stack: ClassStack, size: int) -> int:
    """List at depth 0 the candidates whose need the others on that list can meet, and count them."""
    listed = stack.candidates[0]
    count = len(problem.weight)
    before = -1
    for v in range(count):
        listed[v] = v
        stack.need[v] = size - 1 - problem.room[v]
    while count != before:
        before = count
        i = 0
        while i < count:
            supply = 0
            for u in listed[:count]:
                supply += problem.apart[listed[i], u]
            if supply < stack.need[listed[i]]:
                count = _remove(listed, count, i)
            else:
                i += 1
    return count


@inlined
def _remove(listed: Ints, count: int, place: int) -> int:
    for i in range(place, count - 1):
        listed[i] = listed[i + 1]
    return count - 1


@inlined
def _most_to_gain(problem: Candidates, listed: Ints, vacant: int, u: int, need: int) -> int:
    """The heaviest way to fill the vacant places with at least `need` that are apart from u; -1 if none."""
    total = 0
    others = vacant - need
    for v in listed:
        if problem.apart[u, v] or others > 0:
            total += problem.weight[v]
            others = others - 1 + problem.apart[u, v]
            vacant -= 1
            if vacant == 0:
                return int(total)
    return -1


@inlined
def _choose(problem: Candidates, stack: ClassStack, depth: int, vacant: int, missing: int) -> int:
    """The place of the candidate to branch on, or -1 if the rest cannot weigh more than `missing`."""
    listed = stack.candidates[depth, : stack.left[depth]]
    neediest = -1
    most = 0
    total = 0
    if len(listed) < vacant or _most_to_gain(problem, listed, vacant, 0, 0) <= missing:
        return -1
    for u in stack.member[:depth]:
        need = stack.need[u]
        if need > 0:
            if need > vacant or _most_to_gain(problem, listed, vacant, u, need) <= max(missing, -1):
                return -1
            total += need
            if need > most:
                neediest, most = u, need
    place = 0
    while neediest >= 0 and not problem.apart[neediest, listed[place]]:
        place += 1
    return place


@inlined
def _serve(problem: Candidates, stack: ClassStack, v: int, change: int) -> None:
    apart = problem.apart[v]
    need = stack.need
    for u in range(len(apart)):
        need[u] -= change * apart[u]


@compiled
def heaviest_of_size(
    problem: Candidates, stack: ClassStack, size: int, weight: int, nodes: int
) -> tuple[int, int]:
    """Look for a set of this size that is heavier than `weight`, and put the heaviest found in `stack.best`.

    Returns its weight, or else `weight`, and the nodes left. If any are left, there is no heavier set.
    """
    stack.left[0] = _peel(problem, stack, size)
    depth = 0
    value = 0
    while depth >= 0 and nodes > 0:
        nodes -= 1
        vacant = size - depth
        place = _choose(problem, stack, depth, vacant, weight - value)
        if place < 0:
            depth -= 1
            if depth >= 0:
                value -= problem.weight[stack.member[depth]]
                _serve(problem, stack, stack.member[depth], -1)
            continue
        listed = stack.candidates[depth]
        v = stack.candidates[depth, place]
        stack.left[depth] = _remove(listed, stack.left[depth], place)
        stack.member[depth] = v
        if vacant == 1:
            is_class = stack.need[v] <= 0
            for u in stack.member[:depth]:
                is_class &= stack.need[u] <= problem.apart[u, v]
            if is_class and value + problem.weight[v] > weight:
                weight = value + problem.weight[v]
                for i in range(size):
                    stack.best[i] = stack.member[i]
            continue
        _serve(problem, stack, v, 1)
        count = 0
        for u in listed[: stack.left[depth]]:
            stack.candidates[depth + 1, count] = u
            count += stack.need[u] <= vacant - 2
        depth += 1
        value += problem.weight[v]
        stack.left[depth] = count
    return weight, nodes + (depth < 0)
