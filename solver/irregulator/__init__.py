"""Exact solver for the minimum edge-irregulator problem.

Each name is imported on first use, so importing the package loads no solver library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from irregulator.api import decide, solve
    from irregulator.errors import (
        InputError,
        InternalError,
        Interrupted,
        IrregulatorError,
        MethodNotApplicableError,
        MissingExtraError,
    )
    from irregulator.models import Decision, Options, Result, Verification
    from irregulator.verifier import verify

__version__ = "0.1.0"

_EXPORTS = {
    "api": "solve decide",
    "verifier": "verify",
    "models": "Decision Options Result Verification",
    "errors": "InputError InternalError Interrupted IrregulatorError MethodNotApplicableError MissingExtraError",
    "formats": "read_graph read_graphs write_graph",
    "drawing": "draw",
    "warm": "warm_up",
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'irregulator' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"irregulator.{_HOME[name]}"), name)
    return value
