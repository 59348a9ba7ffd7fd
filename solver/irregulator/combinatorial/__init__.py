"""Exact algorithms and constructions that use no SAT or ILP solver."""
