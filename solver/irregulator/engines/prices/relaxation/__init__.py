"""The Lagrangian relaxation: the stars, and one file for each kind of factor that ties them together."""
