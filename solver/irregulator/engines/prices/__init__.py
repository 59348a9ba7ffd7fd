"""Lower bounds from prices: a Lagrangian relaxation into stars, and the exact searches built on it."""
