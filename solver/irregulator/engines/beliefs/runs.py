"""One run of belief propagation, from no knowledge to a decision, with a reinforcement that tunes itself.

Too little reinforcement and the beliefs never settle; too much and they freeze on a poor solution. The level
between the two is 0.03 on a random cubic graph and 0.4 on a grid. So a run prescribes how many vertices are
to change their minds in each sweep, a number that falls to 0, and a feedback loop moves the reinforcement up
or down to meet it.
"""

from __future__ import annotations

from collections.abc import Generator
from functools import partial

import numpy as np

from irregulator.core.compiled.lanes import packs
from irregulator.core.graph import Flags
from irregulator.engines.beliefs.lane_blocks import Blocks
from irregulator.engines.beliefs.propagation import SPACE_ROWS, decode, sweep
from irregulator.engines.crew.crew import Crew

# Costs differ from 1 by up to this much. That breaks ties, as between twins, and more would mislead.
_NOISE = 0.005
# The unrest is measured after so many sweeps at this reinforcement, before either can freeze the beliefs.
_WARM_SWEEPS = 10
_FIRST_REINFORCEMENT = 0.03
# The unrest then falls as this power of the time left. Of 2 to 5, it did best on lattices and random graphs.
_POWER = 3.5
# The reinforcement's level changes by this factor in each sweep.
_FACTOR = 1.04
# A short run needs a larger factor, which spans this range over its sweeps, to get anywhere at all.
_SHORT_RUN_RANGE = 1e5
# The unrest follows it with a delay. Answering each miss at once, by this power, keeps the loop from
# swinging.
_PROPORTIONAL = 0.6
# Below this it does nothing, and would only take longer to rise again. Above 1 it feeds on itself.
_WEAKEST, _STRONGEST = 0.003, 1.0
_SECONDS_PER_PORT = 45e-9
_SECONDS_PER_CALL = 15e-6


def run(
    blocks: Blocks, edge_count: int, sweeps: int, random: np.random.Generator, crew: Crew
) -> Generator[float, None, Flags]:
    """Sweep until the beliefs settle, and return edges to delete, which may leave conflicts.

    It yields the nominal seconds of each sweep.
    """
    blocks.reset(random.uniform(1 - _NOISE, 1 + _NOISE, edge_count), random)
    seconds = _SECONDS_PER_CALL + _SECONDS_PER_PORT * int(blocks.first[-1])
    factor = max(_FACTOR, _SHORT_RUN_RANGE ** (1 / sweeps))
    level = reinforcement = _FIRST_REINFORCEMENT
    for done in range(sweeps):
        changes: list[int] = []
        crew.split(seconds)(len(blocks.first) - 1, partial(_sweep_part, blocks, reinforcement, changes))
        yield seconds
        if not (unrest := sum(changes)):
            break
        if done < _WARM_SWEEPS:
            first_unrest = unrest
            continue
        ratio = min(max(unrest / (first_unrest * (1 - done / sweeps) ** _POWER), 0.5), 2.0)
        level = min(level * factor, _STRONGEST) if ratio > 1 else max(level / factor, _WEAKEST)
        reinforcement = min(level * ratio**_PROPORTIONAL, _STRONGEST)
    deleted = np.zeros(edge_count, np.bool_)
    decode(blocks, deleted)
    return deleted


def _sweep_part(blocks: Blocks, reinforcement: float, changes: list[int], part: slice) -> None:
    start, stop, _ = part.indices(len(blocks.first) - 1)
    changes.append(sweep(blocks, packs(SPACE_ROWS), reinforcement, start, stop))
