"""Disjoint windows whose gains add to the bound, and the relaxed decision diagrams that prove the gains."""
