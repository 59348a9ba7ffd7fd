"""The paper's bounds, constructions and kernel on labelled graphs, and the cross-check of its methods."""
