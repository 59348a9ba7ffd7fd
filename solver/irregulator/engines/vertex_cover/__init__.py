"""The paper's algorithm for graphs with a small vertex cover."""
