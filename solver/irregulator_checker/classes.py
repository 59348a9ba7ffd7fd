"""The inequality of a class: no set of its members that can end with its degree is worth more than ONE.

All edges inside such a set are deleted. So in a set of t, a member at level l *needs* t - 1 - l others that
are *apart* from it, which is to say not its neighbours. Members are numbered from 0, and a set is a mask.
"""

from collections.abc import Callable

import numpy as np

from irregulator_checker.limits import TooCostly, require, room, spend
from irregulator_checker.part import ONE, Part

DEEPEST = 256
Table = list[list[int]]


def check_classes(part: Part, tick: Callable[[], None]) -> list[bool]:
    """Prove each class's inequality, and return whether its members are a clique."""
    is_clique = []
    start = part.class_start.tolist()
    member, level, height, slope = (a.tolist() for a in (part.member, part.level, part.height, part.slope))
    near = {v: {v, *part.neighbours(v)} for v in set(member)}
    for c in range(len(start) - 1):
        tick()
        own = range(start[c], start[c + 1])
        spend(10_000 + 150 * len(own) ** 2)
        apart = [sum(1 << k for k, j in enumerate(own) if member[j] not in near[member[i]]) for i in own]
        is_clique.append(not any(apart))
        require(is_clique[c] or not any(slope[i] for i in own), f"class {c} has a slope and is no clique")
        group = _on_members(part, own) if len(part.symmetries) and not is_clique[c] else []
        final = int(part.degree[member[own[0]]]) - level[own[0]]
        for size in range(1, min(len(own), int(part.cap[final])) + 1):
            need = [size - 1 - level[i] for i in own]
            worth = [height[i] - slope[i] * (size - 1) for i in own]
            search = _Search(apart, need, worth, tick)
            able = search.able(0, sorted(range(len(own)), key=worth.__getitem__, reverse=True), size)
            if len(able) < size:
                break  # A larger set would hold one of this size.
            require(not search.exceeds([], able, size, ONE, group), f"class {c}: its inequality is false")
    return is_clique


def _on_members(part: Part, own: range) -> Table:
    """Those automorphisms that map each member to one of the same height."""
    room(part.n + 8 * part.symmetries.size)
    place = np.full(part.n, -1)
    height = part.height[own]
    place[part.member[own]] = np.arange(len(own))
    image = place[part.symmetries[:, part.member[own]]]
    return list(image[((image >= 0) & (height[image] == height)).all(axis=1)].tolist())


class _Search:
    """The sets of one size."""

    def __init__(self, apart: list[int], need: list[int], worth: list[int], tick: Callable[[], None]) -> None:
        self._apart = apart
        self._need = need
        self._worth = worth
        self._tick = tick

    def able(self, taken: int, listed: list[int], vacant: int) -> list[int]:
        """Those of the listed whose needs can be met by the taken and by `vacant` - 1 others of them."""
        apart = self._apart
        need = self._need
        count = len(listed) + 1
        listed = [u for u in listed if need[u] - (apart[u] & taken).bit_count() < vacant]
        while vacant <= len(listed) < count:
            spend(len(listed) * (300 + len(apart) // 4))
            count = len(listed)
            both = taken + sum(1 << u for u in listed)
            listed = [u for u in listed if need[u] <= (apart[u] & both).bit_count()]
        return listed

    def exceeds(self, chosen: list[int], listed: list[int], vacant: int, limit: int, group: Table) -> bool:
        """Whether some `vacant` of the listed, which fall in worth, meet all needs and exceed `limit`.

        `group` fixes the chosen. A set with an image of v has an image with v, which has been looked at.
        """
        apart = self._apart
        taken = sum(1 << u for u in chosen)
        lacks = [(self._need[u] - (apart[u] & taken).bit_count(), u) for u in chosen]
        needy = sorted(lack for lack in lacks if lack[0] > 0)
        if not vacant:
            return limit < 0 and not needy
        wanting = sum(1 << u for _, u in needy)
        wanted = sum(lack for lack, _ in needy)
        while len(listed) >= vacant and sum(map(self._worth.__getitem__, listed[:vacant])) > limit:
            spend(5000 + len(listed) * (150 + len(apart) // 4 + 50 * len(needy)) + 150 * len(group))
            self._tick()
            if sum(sorted((apart[u] & wanting).bit_count() for u in listed)[-vacant:]) < wanted:
                break
            if not all(self._may_exceed(listed, vacant, u, lack, limit) for lack, u in reversed(needy)):
                break
            if len(chosen) == DEEPEST:
                raise TooCostly(f"a class needs a search that is more than {DEEPEST} deep")
            v = next(v for v in listed if not needy or apart[needy[-1][1]] >> v & 1)
            orbit = {v, *(image[v] for image in group)}
            fixing = [image for image in group if image[v] == v]
            able = self.able(taken | 1 << v, [u for u in listed if u != v], vacant - 1)
            if self.exceeds([*chosen, v], able, vacant - 1, limit - self._worth[v], fixing):
                return True
            listed = [u for u in listed if u not in orbit]
        return False

    def _may_exceed(self, listed: list[int], vacant: int, u: int, need: int, limit: int) -> bool:
        """Whether some `vacant` of the listed meet the need of u and exceed `limit`, by a greedy choice."""
        others = vacant - need
        apart = self._apart[u]
        for v in listed if others >= 0 else ():
            if (is_apart := apart >> v & 1) or others > 0:
                limit = limit - self._worth[v]
                vacant -= 1
                others = others - 1 + is_apart
                if not vacant:
                    return limit < 0
        return False
