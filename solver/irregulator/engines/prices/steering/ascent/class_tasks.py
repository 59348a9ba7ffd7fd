"""The search for heavy classes of one degree, as a task."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import NamedTuple

from irregulator.core.graph import Graph, Ints
from irregulator.engines.prices.relaxation.classes import ClassRow, Pricer

# A search that runs out of nodes is tried again for a limit that is this much higher, doubling each time.
_FIRST_SLACK = 0.03


class ClassSearch(NamedTuple):
    """Returns the classes that it found to outweigh `heaviest`, and the degree's row if it `proves` one."""

    degree: int
    weight: Ints
    heaviest: int
    nodes: int
    proves: bool

    def steps(
        self, shared: Graph, idle: Callable[[], int]
    ) -> Generator[float, None, tuple[list[Ints], ClassRow | None]]:
        pricer, found, slack, row = Pricer(shared), list[Ints](), 0.0, None
        if not self.proves:
            yield from pricer.search(self.degree, self.weight, self.heaviest, self.nodes, found)
        while self.proves and row is None:
            heaviest = max([self.heaviest, *(int(self.weight[members].sum()) for members in found)])
            row = yield from pricer.search(
                self.degree, self.weight, 1 + int(heaviest * (1 + slack)), self.nodes, found
            )
            slack = max(2 * slack, _FIRST_SLACK)
        return found, row
