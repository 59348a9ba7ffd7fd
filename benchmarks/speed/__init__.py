"""Time and memory of single parts of the solver."""
