"""The errors that the package raises, and its warning."""

from __future__ import annotations


class IrregulatorError(Exception):
    """The base of every error of this package."""


class InputError(IrregulatorError, ValueError):
    """A graph, file or option cannot be used. The message names the cause."""


class InputNotice(UserWarning):
    """A file or a graph was read, but something in it was dropped, merged or assumed."""


class MethodNotApplicableError(InputError):
    """The method asked for does not apply to this graph."""


class MissingExtraError(IrregulatorError, ImportError):
    """An optional part of the package is not installed."""

    @classmethod
    def needing(cls, extra: str, feature: str) -> MissingExtraError:
        """The error that tells how to install `extra` for the sake of `feature`."""
        return cls(f"{feature} needs the '{extra}' extra: run pip install '.[{extra}]' in the source folder")


class InternalError(IrregulatorError, RuntimeError):
    """Two parts of the solver contradict each other, so no answer is given."""


class IncompleteError(IrregulatorError):
    """The search for all optima ended before it had shown that none is missing. The message says why."""
