"""Random numbers for the compiled searches: a generator with one integer of state, and quantiles."""

from __future__ import annotations

import math

import numpy as np

from irregulator.core.compiled import inlined

QUANTILES = 4096
# With these a Metropolis threshold or a heat-bath draw needs no logarithm.
# Tables are part of the compiled code's fingerprint, and numpy's logarithm differs between processors.
EXPONENTIAL = np.array([-math.log((i + 0.5) / QUANTILES) for i in range(QUANTILES)], np.float32)
GUMBEL = np.array([-math.log(x) for x in EXPONENTIAL.tolist()], np.float32)


@inlined
def advance(random: int) -> int:
    """The next state of a linear congruential generator. Only its high bits are good."""
    return random * 6364136223846793005 + 1442695040888963407


@inlined
def fraction(random: int) -> int:
    """The high 32 bits: `fraction(random) * n >> 32` is uniform below n."""
    return (random >> 32) & 0xFFFFFFFF
