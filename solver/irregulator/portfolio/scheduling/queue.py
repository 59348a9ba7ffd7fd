"""The waiting arms, in the order of weighted fair queueing.

Source: Demers, Keshav and Shenker, "Analysis and simulation of a fair queueing algorithm" (1989).
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable

from irregulator.portfolio.scheduling.arms import Arm


class FairQueue:
    """Waiting arms, by the place where they can run: a library group, or their engine's seat."""

    def __init__(self) -> None:
        self._heaps: defaultdict[Hashable, list[tuple[float, int, Arm]]] = defaultdict(list)

    def push(self, place: Hashable, arm: Arm) -> None:
        heapq.heappush(self._heaps[place], (arm.clock, arm.id, arm))

    def pop(self, places: Iterable[Hashable]) -> tuple[Hashable, Arm] | None:
        """The open arm with the smallest clock among these places."""
        heads = [(self._heaps[place][0][:2], place) for place in places if self._has_open(place)]
        if not heads:
            return None
        place = min(heads, key=lambda head: head[0])[1]
        return place, heapq.heappop(self._heaps[place])[2]

    def least_clock(self, places: Iterable[Hashable]) -> float:
        return min((self._heaps[place][0][0] for place in places if self._has_open(place)), default=math.inf)

    def drain(self, place: Hashable) -> list[Arm]:
        return [arm for _, _, arm in self._heaps.pop(place, [])]

    def is_empty(self) -> bool:
        return not any(self._has_open(place) for place in self._heaps)

    def _has_open(self, place: Hashable) -> bool:
        heap = self._heaps[place]
        while heap and not heap[0][2].piece.is_open:
            heapq.heappop(heap)
        return bool(heap)
