"""What the factors inside a sweep's window pay when a vertex opens."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from irregulator_checker.cycle_matrices import CornerCosts, product
from irregulator_checker.limits import room, spend
from irregulator_checker.part import INFINITE, MOST_EXPLICIT_EDGES, ONE, Part
from irregulator_checker.reading import Ints
from irregulator_checker.star_automaton import BLANK


class CliqueShares:
    """The cliques inside a window.

    A clique pays its level share when its last member opens. That member `asks` the others for a level.
    """

    def __init__(self, part: Part, is_clique: list[bool], place: dict[int, int]) -> None:
        self.asks: dict[tuple[int, int], set[int]] = defaultdict(set)
        self._closing: dict[int, list[tuple[int, list[list[int]]]]] = defaultdict(list)
        self._top = part.top
        facts = (part.member, part.level, part.height, part.slope)
        for c in np.unique(part.class_of[np.isin(part.member, list(place))]).tolist():
            spend(10_000 + 500 * int(part.class_start[c + 1] - part.class_start[c]))
            own = slice(*part.class_start[c : c + 2])
            multiplier = int(part.multiplier[part.class_first + c])
            if multiplier and is_clique[c] and all(v in place for v in part.member[own].tolist()):
                members = sorted(np.array([a[own] for a in facts]).T.tolist(), key=lambda m: place[m[0]])
                self._closing[members[-1][0]].append((multiplier, members))
                for u, level, _, _ in members[:-1]:
                    self.asks[members[-1][0], u].add(level)

    def cost_by_level(self, v: int, cost: Ints, level_of: Callable[[int], Ints]) -> Ints:
        """For each level of v and each state, its cost with the shares of the cliques that v completes."""
        others = {member[0] for _, members in self._closing[v] for member in members[:-1]}
        room((len(others) + 2 * int(self._top[v]) + 12) * len(cost))
        levels = {u: level_of(u) for u in others}
        extra = np.zeros((self._top[v] + 1, len(cost)), np.int64)
        for multiplier, (*members, (_, own_level, own_height, own_slope)) in self._closing[v]:
            spend((len(members) + 2) * (8000 + 8 * len(cost)))
            count, heights, slopes = np.zeros((3, len(cost)), np.int64)
            weight = np.full(len(cost), multiplier)
            for u, level, height, slope in members:
                present = levels[u] == level
                count = count + present
                heights = heights + present * height
                slopes = slopes + present * slope
                weight *= levels[u] != BLANK
            without = weight * np.maximum(ONE - heights + slopes * (count - 1), 0)
            within = weight * np.maximum(ONE - heights - own_height + (slopes + own_slope) * count, 0)
            cost = cost + without
            extra[own_level] += within - without
        return extra + cost


class CycleRises:
    """The cycles inside a window.

    A cycle that counts pays the rise in its least cost. `at` lists each vertex's places on such cycles.
    """

    def __init__(self, part: Part, place: dict[int, int]) -> None:
        counts = np.isin(part.corner, list(place)) & (part.degree[part.corner] <= MOST_EXPLICIT_EDGES)
        corners = np.flatnonzero(~np.isin(part.cycle_of, part.cycle_of[~counts]))
        room(len(corners) * (40 + 5 * int(np.diff(part.cycle_start).max(initial=0))))
        self._place = place
        self._vertex = part.corner[corners].tolist()
        self._into = part.into[corners].tolist()
        self._onward = part.onward[corners].tolist()
        self._levels = int(part.top[part.corner[corners]].max(initial=0)) + 1
        first = part.corner_first[corners]
        self._corners = CornerCosts(part, corners, part.multiplier[None], first, self._levels)
        self.at: dict[int, list[list[int]]] = {}
        for ring in np.split(np.arange(len(corners)), np.flatnonzero(np.diff(part.cycle_of[corners])) + 1):
            for i, corner in enumerate(ring.tolist()):
                self.at.setdefault(self._vertex[corner], []).append([*ring[i:], *ring[:i]])

    def rises(
        self, v: int, level: Ints, deleted: Ints, choice_of: Callable[[int], Ints]
    ) -> Iterator[tuple[Ints, Ints | None]]:
        """For each cycle at v: its rise by case and choice of v, and each state's case unless all are 0."""
        corners = self._corners
        ports = self._levels + 1
        for own, *others in self.at.get(v, ()):
            room(5 * (ports + 1) ** 2 * len(level))
            into, onward = deleted >> self._into[own] & 1, deleted >> self._onward[own] & 1
            cell = corners.cell[into, onward, level, 0, own]
            through = corners.through[..., 0, own]
            entering, leaving = np.where(into, -1, level), np.where(onward, -1, level)
            opened = [i for i, c in enumerate(others) if self._place[self._vertex[c]] < self._place[v]]
            if not opened:
                rest = corners.gap([*others, own])
                yield _rise(cell + rest[leaving, entering], (through + rest.T).min()), None
                continue
            left, right = corners.gap([*others[opened[-1] + 1 :], own]), corners.gap(others[: opened[0] + 1])
            table = np.zeros((ports + 1, ports + 1, len(level)), np.int64)
            least = product(product(left, through), right)[..., None]
            table[:-1, :-1] = _rise(left[:, None, entering] + cell + right[leaving].T, least)
            case: Ints | int = 0
            for anchor, column in ((others[opened[-1]], self._onward), (others[opened[0]], self._into)):
                its_level, its_edges = choice_of(self._vertex[anchor])
                port = np.where(its_edges >> column[anchor] & 1, ports - 1, its_level)
                case = case * (ports + 1) + np.where(its_level == BLANK, ports, port)
            yield table.ravel(), np.asarray(case)


def _rise(cost: Ints, least: Ints) -> Ints:
    """The cost above the least. A sum that holds an infinity may have lost some of it to negative costs."""
    return np.where(cost > INFINITE // 2, INFINITE, cost - least)
