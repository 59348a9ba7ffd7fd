"""Translations of the edge-irregulator problem to CP-SAT, CNF, WCNF and integer programmes.

Each name is imported on first use, so a solver that needs one translation does not load the others.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "Cnf", "CpSatEncoding", "Deletion", "Ilp", "NoSolutionError", "Subproblem", "VariableMap", "Variables",
    "Wcnf", "encode_cnf", "encode_cpsat", "encode_ilp", "encode_wcnf", "export",
]  # fmt: skip

_EXPORTS = {
    "answers": "NoSolutionError",
    "cnf": "Cnf Wcnf encode_cnf encode_wcnf",
    "cpsat": "CpSatEncoding encode_cpsat",
    "exporting": "VariableMap export",
    "ilp": "Ilp encode_ilp",
    "subproblem": "Deletion Subproblem",
    "variables": "Variables",
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if TYPE_CHECKING:
    from irregulator_encodings.answers import NoSolutionError
    from irregulator_encodings.cnf import Cnf, Wcnf, encode_cnf, encode_wcnf
    from irregulator_encodings.cpsat import CpSatEncoding, encode_cpsat
    from irregulator_encodings.exporting import VariableMap, export
    from irregulator_encodings.ilp import Ilp, encode_ilp
    from irregulator_encodings.subproblem import Deletion, Subproblem
    from irregulator_encodings.variables import Variables


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
