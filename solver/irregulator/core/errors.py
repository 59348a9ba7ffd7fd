"""The errors that the package raises, and its warning."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class IrregulatorError(Exception):
    """The base of every error of this package."""


class InputError(IrregulatorError, ValueError):
    """A graph, file or option cannot be used. The message names the cause."""


class Reading(NamedTuple):
    """One graph that an ambiguous input may stand for, and the way to choose it.

    Attributes
    ----------
    description
        What the input is taken for.
    remedy
        The flags that choose this reading of a file, or for a Python object the expression to pass.
    options
        The same flags as keywords of `read_graph`. They go with those that were given already.
    vertex_count, edge_count
        Of the graph, or of the first one if this reading gives several.
    graph_count
        How many graphs this reading gives.
    """

    description: str
    remedy: str
    options: Mapping[str, Any]
    vertex_count: int
    edge_count: int
    graph_count: int = 1

    def __str__(self) -> str:
        vertices = f"{self.vertex_count:,} {'vertex' if self.vertex_count == 1 else 'vertices'}"
        edges = f"{self.edge_count:,} {'edge' if self.edge_count == 1 else 'edges'}"
        several = f"{self.graph_count:,} graphs, the first with " if self.graph_count > 1 else ""
        return f"{self.remedy} for {self.description} ({several}{vertices}, {edges})"


class AmbiguousInputError(InputError):
    """The input does not say which graph is meant, so none is chosen.

    Attributes
    ----------
    cause : str
        What leaves the doubt.
    readings : tuple of Reading
        The graphs to choose from. There is only one if the other possibility is a slip in the input.
    """

    def __init__(self, cause: str, readings: Sequence[Reading]) -> None:
        super().__init__(cause, readings)
        self.cause = cause
        self.readings = tuple(readings)

    def __str__(self) -> str:
        advice = "Pass" if len(self.readings) > 1 else "Mend that, or pass"
        return f"{self.cause}. {advice} {'; or '.join(map(str, self.readings))}"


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


def quoted(text: object) -> str:
    """A short piece of an input, fit to stand in a message."""
    plain = text.decode(errors="replace") if isinstance(text, bytes) else str(text)
    return repr(plain if len(plain) <= 50 else plain[:47] + "...")
