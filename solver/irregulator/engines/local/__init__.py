"""Upper bounds: a greedy repair and a compiled local search."""
