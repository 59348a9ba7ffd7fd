"""Branch and bound on losses, bounded by message passing: the exact search for graphs of middle size."""
