"""Nesterov's accelerated step, as the rows of a relaxation take it."""

from irregulator.core.compiled import inlined

# Half a Newton step: all multipliers move at once, and each sees only its own curvature.
STEP = 0.5
# Prices must travel along paths of hundreds of edges within about a hundred steps, so momentum hardly fades.
MOMENTUM = 0.99
# A multiplier that has overshot loses this much more of its speed: a restart, coordinate by coordinate.
BRAKE = 0.7


@inlined
def accelerate(velocity: float, newton_step: float) -> tuple[float, float]:
    """The change of a multiplier, and its new velocity."""
    step = STEP * newton_step
    speed = velocity * (MOMENTUM * BRAKE if velocity * step < 0 else MOMENTUM) + step
    return MOMENTUM * speed + step, speed
