"""Branch and bound on one window, with new prices at each node."""
