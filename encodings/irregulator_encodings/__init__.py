"""Translations of the edge-irregulator problem to CP-SAT, CNF, WCNF and integer programmes."""

from irregulator_encodings.subproblem import Deletion, Subproblem

__all__ = ["Deletion", "Subproblem"]
