"""One refinement of a large graph as a job, in which each tile is a task."""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.graph import Floats, Ints
from irregulator.engines.crew.crew import Crew
from irregulator.engines.crew.jobs import Job, Taker
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.tiles import Cutout, Mosaic, Repriced, Tile
from irregulator.engines.prices.steering.ascent.cycle_separation import further_cycles
from irregulator.engines.prices.steering.ascent.parameters import ASCENT, AscentParameters
from irregulator.engines.prices.steering.ascent.refining import Refinement, Refiner


@dataclass(frozen=True, eq=False)
class Recipe:
    """What is to be done in every tile."""

    refinement: Refinement
    techniques: frozenset[str]
    chill: float
    parameters: AscentParameters = ASCENT
    is_thorough: bool = False
    cuts_low_degrees: bool = False


class TileTask(NamedTuple):
    """One refinement of one tile. `limit` has the highest tops of the tile's vertices."""

    tile: int
    cutout: Cutout
    limit: Ints

    def steps(self, shared: Recipe, idle: Callable[[], int]) -> Generator[float, None, Repriced]:
        tile = Tile(self.cutout)
        limit = np.minimum(tile.limit, np.pad(self.limit, (0, len(tile.limit) - len(self.limit)), "maximum"))
        refiner = Refiner(tile, limit, shared.techniques, Crew(), shared.parameters)
        refiner.chill = shared.chill
        refiner.is_thorough = shared.is_thorough
        refiner.cuts_low_degrees = shared.cuts_low_degrees
        if len(tile.cycles.pack):
            _mend_cycles(tile, refiner.settled_marginal())
        yield refiner.layout_seconds
        yield from refiner.run(replace(shared.refinement))
        return tile.repriced()


def _mend_cycles(tile: Tile, marginal: Floats) -> None:
    """Add the cycles that earlier tiles could not see, because they crossed a seam."""
    on_cycles = tile.stars.edge[tile.cycles.corners.onward]
    cover = tile.cutout.cover + np.bincount(on_cycles, minlength=tile.graph.edge_count)
    found = further_cycles(tile.stars, marginal, tile.cycles.members(), cover)
    if len(found.vertex):
        tile.add_cycles(found)


class TileRound(Job):
    """Hands out the tiles of one pass. The largest go first, so that the cores end together."""

    def __init__(self, relaxation: Relaxation, label: Ints, limit: Ints, recipe: Recipe) -> None:
        self.shared = recipe
        self.mosaic = Mosaic(relaxation, label)
        self._limit = limit
        self._size = np.bincount(label, relaxation.stars.degree)
        self._waiting: list[int] = np.argsort(self._size, kind="stable").tolist()

    @property
    def share(self) -> float:
        """The part of the round that is done."""
        return float(self._size[[*self.mosaic.back]].sum() / self._size.sum())

    @property
    def is_done(self) -> bool:
        return not self.demand

    @property
    def demand(self) -> int:
        return len(self._size) - len(self.mosaic.back)

    @property
    def suits_cluster(self) -> bool:
        return True

    def take(self, taker: Taker) -> TileTask | None:
        if not self._waiting:
            return None
        tile = self._waiting.pop()
        return TileTask(tile, self.mosaic.cut_out(tile), self._limit[self.mosaic.tiles[tile]])

    def finish(self, task: TileTask, result: Repriced) -> None:
        self.mosaic.put_back(task.tile, result)

    def state(self) -> dict[str, Any]:
        return self.mosaic.state()

    def restore(self, state: dict[str, Any]) -> None:
        self.mosaic.restore(state)
        self._waiting = [tile for tile in self._waiting if tile not in self.mosaic.back]
