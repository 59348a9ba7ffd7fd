"""The inequality of a class: no set of its members that can end with its degree is worth more than ONE.

All edges inside such a set are deleted. So in a set of t, a member at level l *needs* t - 1 - l others that
are *apart* from it, which is to say not its neighbours.
"""

from collections.abc import Callable

from irregulator_checker.part import ONE, Part
from irregulator_checker.reading import require

MOST_NODES, DEEPEST, LARGEST = 10**7, 256, 2**11


def check_classes(part: Part, tick: Callable[[], None]) -> list[bool]:
    """Prove each class's inequality, and return whether its members are a clique."""
    search, is_clique, start = _Search(tick), [], part.class_start.tolist()
    member, level, height, slope = (a.tolist() for a in (part.member, part.level, part.height, part.slope))
    near = {v: {v, *part.neighbours(v)} for v in set(member)}
    for c in range(len(start) - 1):
        tick()
        own = range(start[c], start[c + 1])
        require(len(own) <= LARGEST, f"class {c} has more than {LARGEST} members")
        place = {member[i]: i for i in own}
        apart = search.apart = {i: {place[v] for v in place.keys() - near[member[i]]} for i in own}
        is_clique.append(not any(apart.values()))
        require(is_clique[c] or not any(slope[i] for i in own), f"class {c} has a slope and is no clique")
        for size in range(1, len(own) + 1):
            need, able, before = {i: size - 1 - level[i] for i in own}, set(own), None
            while able != before:
                before, able = able, {i for i in able if len(apart[i] & able) >= need[i]}
            if len(able) < size:
                break  # A larger set would hold one of this size.
            search.worth = {i: height[i] - slope[i] * (size - 1) for i in able}
            listed = sorted(sorted(able), key=search.worth.__getitem__, reverse=True)
            require(not search.exceeds([], listed, need, size, ONE), f"class {c}: its inequality is false")
    return is_clique


class _Search:
    def __init__(self, tick: Callable[[], None]) -> None:
        self.apart: dict[int, set[int]] = {}
        self.worth: dict[int, int] = {}
        self._tick, self._nodes = tick, 0

    def exceeds(
        self, chosen: list[int], listed: list[int], need: dict[int, int], vacant: int, limit: int
    ) -> bool:
        """Whether some `vacant` of the listed, which fall in worth, meet all needs and exceed `limit`."""
        needy = sorted((u for u in chosen if need[u] > 0), key=need.__getitem__)
        if not vacant:
            return limit < 0 and not needy
        while len(listed) >= vacant and sum(map(self.worth.__getitem__, listed[:vacant])) > limit:
            if not all(self._may_exceed(listed, vacant, u, need[u], limit) for u in needy):
                break
            self._nodes += 1
            require(self._nodes <= MOST_NODES and len(chosen) < DEEPEST, "the classes need too long a search")
            self._tick()
            v = next(v for v in listed if not needy or v in self.apart[needy[-1]])
            listed = [u for u in listed if u != v]
            rest = need | {u: need[u] - 1 for u in self.apart[v]}
            able = [u for u in listed if rest[u] <= vacant - 2]
            if self.exceeds([*chosen, v], able, rest, vacant - 1, limit - self.worth[v]):
                return True
        return False

    def _may_exceed(self, listed: list[int], vacant: int, u: int, need: int, limit: int) -> bool:
        """The same with the need of u alone, which the greedy choice decides."""
        others, apart = vacant - need, self.apart[u]
        for v in listed if others >= 0 else ():
            if v in apart or others > 0:
                limit, vacant, others = limit - self.worth[v], vacant - 1, others - (v not in apart)
                if not vacant:
                    return limit < 0
        return False
