"""Exact solver for the minimum edge-irregulator problem.

Each name is imported on first use, so importing the package loads no solver library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.5.0"

__all__ = [
    "AmbiguousInputError", "Certificate", "Check", "Comparison", "Crosscheck", "Decision", "Formula",
    "IncompleteError", "InputError", "InputNotice", "InternalError", "Interrupted", "IrregulatorError",
    "Kernel", "Limits", "MethodNotApplicableError", "MissingExtraError", "NoFormula", "Optima", "Options",
    "Picture", "Program", "Reading", "Result", "Survey", "Table", "Verdict", "Verification", "certify",
    "check", "conflict_lower_bound", "crosscheck", "crosscheck_many", "cut_irregulator", "decide", "draw",
    "formula", "generators", "kernelize", "optima", "parity_irregulator", "read_graph", "read_graphs",
    "run_survey", "solve", "solve_many", "subdivision_lower_bound", "table", "touch_lower_bound",
    "tree_irregulator", "verify", "warm_up", "write_graph",
]  # fmt: skip

_EXPORTS = {
    "api": "certify decide solve",
    "checking": "check",
    "formulas.formula": "Formula formula",
    "formulas.proving": "NoFormula",
    "certificates.certificate": "Certificate",
    "paper.bounds": "conflict_lower_bound subdivision_lower_bound touch_lower_bound",
    "paper.constructions": "cut_irregulator parity_irregulator tree_irregulator",
    "paper.crosscheck_report": "Check Crosscheck",
    "paper.crosschecking": "crosscheck",
    "outside.program": "Program",
    "experiments.comparison": "Comparison crosscheck_many",
    "experiments.values": "Table table",
    "drawing": "Picture draw",
    "enumeration.listing": "Optima optima",
    "core.errors": "IncompleteError InputError InternalError IrregulatorError MethodNotApplicableError "
    "MissingExtraError AmbiguousInputError Reading",
    "formats": "InputNotice Limits read_graph read_graphs write_graph",
    "paper.kernelization": "Kernel kernelize",
    "core.models": "Decision Interrupted Options Result Verdict Verification",
    "survey": "Survey run_survey solve_many",
    "core.verifier": "verify",
    "warm": "warm_up",
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if TYPE_CHECKING:
    from irregulator import generators
    from irregulator.api import certify, decide, solve
    from irregulator.certificates.certificate import Certificate
    from irregulator.checking import check
    from irregulator.core.errors import (
        AmbiguousInputError,
        IncompleteError,
        InputError,
        InternalError,
        IrregulatorError,
        MethodNotApplicableError,
        MissingExtraError,
        Reading,
    )
    from irregulator.core.models import Decision, Interrupted, Options, Result, Verdict, Verification
    from irregulator.core.verifier import verify
    from irregulator.drawing import Picture, draw
    from irregulator.enumeration.listing import Optima, optima
    from irregulator.experiments.comparison import Comparison, crosscheck_many
    from irregulator.experiments.values import Table, table
    from irregulator.formats import InputNotice, Limits, read_graph, read_graphs, write_graph
    from irregulator.formulas.formula import Formula, formula
    from irregulator.formulas.proving import NoFormula
    from irregulator.outside.program import Program
    from irregulator.paper.bounds import conflict_lower_bound, subdivision_lower_bound, touch_lower_bound
    from irregulator.paper.constructions import cut_irregulator, parity_irregulator, tree_irregulator
    from irregulator.paper.crosscheck_report import Check, Crosscheck
    from irregulator.paper.crosschecking import crosscheck
    from irregulator.paper.kernelization import Kernel, kernelize
    from irregulator.survey import Survey, run_survey, solve_many
    from irregulator.warm import warm_up


def __getattr__(name: str) -> Any:
    if name == "generators":
        return import_module(f"{__name__}.{name}")
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"{__name__}.{_HOME[name]}"), name)
    return value


def __dir__() -> list[str]:
    return list(__all__)
