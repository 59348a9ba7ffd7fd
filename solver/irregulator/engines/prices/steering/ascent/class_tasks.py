"""The search for heavy classes of one degree, as a task."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import NamedTuple

from irregulator.core.graph import Graph, Ints
from irregulator.engines.prices.relaxation.classes import ClassProver, ClassRow
from irregulator.engines.prices.steering.ascent.parameters import CLASSES


class ClassSearch(NamedTuple):
    """Searches for classes that outweigh `heaviest`. Returns those, and the degree's row if it `proves`."""

    degree: int
    weight: Ints
    heaviest: int
    nodes: int
    proves: bool

    def steps(
        self, shared: Graph, idle: Callable[[], int]
    ) -> Generator[float, None, tuple[list[Ints], ClassRow | None]]:
        prover = ClassProver(shared)
        found: list[Ints] = []
        slack = 0.0
        row = None
        if not self.proves:
            yield from prover.search(self.degree, self.weight, self.heaviest, self.nodes, found)
        while self.proves and row is None:
            heaviest = max([self.heaviest, *(int(self.weight[members].sum()) for members in found)])
            row = yield from prover.search(
                self.degree, self.weight, 1 + int(heaviest * (1 + slack)), self.nodes, found
            )
            slack = max(2 * slack, CLASSES.first_slack)
        return found, row
