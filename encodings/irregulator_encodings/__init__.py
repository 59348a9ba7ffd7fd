"""Translations of the edge-irregulator problem to CP-SAT, CNF, WCNF and integer programmes."""

from irregulator_encodings.answers import NoSolutionError
from irregulator_encodings.cnf import Cnf, Wcnf, encode_cnf, encode_wcnf
from irregulator_encodings.cpsat import CpSatEncoding, encode_cpsat
from irregulator_encodings.exporting import VariableMap, export
from irregulator_encodings.ilp import Ilp, encode_ilp
from irregulator_encodings.subproblem import Deletion, Subproblem
from irregulator_encodings.variables import Variables

__all__ = [
    "Cnf", "CpSatEncoding", "Deletion", "Ilp", "NoSolutionError", "Subproblem", "VariableMap", "Variables",
    "Wcnf", "encode_cnf", "encode_cpsat", "encode_ilp", "encode_wcnf", "export",
]  # fmt: skip
