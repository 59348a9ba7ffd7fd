"""The Lagrangian relaxation: the stars, and one file for each kind of cluster that ties them together."""
