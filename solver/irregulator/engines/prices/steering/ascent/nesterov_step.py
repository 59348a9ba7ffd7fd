"""Nesterov's accelerated step, as the rows of a relaxation take it.

See Nesterov, "Smooth minimization of non-smooth functions" (2005).
"""

from irregulator.core.compiled import inlined
from irregulator.engines.prices.steering.ascent.parameters import STEP


@inlined
def accelerate(velocity: float, newton_step: float) -> tuple[float, float]:
    """The change of a multiplier, and its new velocity."""
    step = STEP.newton_share * newton_step
    speed = velocity * (STEP.momentum * STEP.brake if velocity * step < 0 else STEP.momentum) + step
    return STEP.momentum * speed + step, speed
