"""Which vertices the searches for cycles and for orders must go around."""

# Those searches scan a vertex once for each of its neighbours. Up to this degree that is under a millisecond.
HUB_DEGREE = 500
