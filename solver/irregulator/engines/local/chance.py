"""Random numbers for the compiled searches: a generator with one integer of state, and quantiles."""

from __future__ import annotations

import numpy as np

from irregulator.core.compiled import inlined

QUANTILES = 4096
# With these a Metropolis threshold or a heat-bath draw needs no logarithm.
EXPONENTIAL = -np.log((np.arange(QUANTILES) + 0.5) / QUANTILES).astype(np.float32)
GUMBEL = -np.log(EXPONENTIAL)


@inlined
def advance(random: int) -> int:
    """The next state of a linear congruential generator. Only its high bits are good."""
    return random * 6364136223846793005 + 1442695040888963407


@inlined
def fraction(random: int) -> int:
    """The high 32 bits: `fraction(random) * n >> 32` is uniform below n."""
    return (random >> 32) & 0xFFFFFFFF
