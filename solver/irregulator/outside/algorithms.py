"""Running one of the user's algorithms, whether a function or a program."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from irregulator.core.labels import LabelledGraph
from irregulator.outside import program
from irregulator.outside.claims import Claim, NoAnswer, returned_claim

if TYPE_CHECKING:
    import networkx as nx

Algorithm: TypeAlias = "Callable[[nx.Graph[Any]], Any] | program.Program"


def name_of(algorithm: Algorithm) -> str:
    """What a table calls it. A `functools.partial` goes by the name of its function."""
    if isinstance(algorithm, program.Program):
        return algorithm.name
    function = getattr(algorithm, "func", algorithm)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def as_seen_by(algorithm: Algorithm, source: LabelledGraph) -> LabelledGraph:
    """The graph under the labels that the algorithm answers in."""
    if isinstance(algorithm, program.Program):
        return LabelledGraph(source.graph, range(1, source.graph.vertex_count + 1))
    return source


def ask(
    algorithm: Algorithm, source: LabelledGraph, seconds: float | None, megabytes: float | None
) -> tuple[Claim, float]:
    """Its claim and the seconds that it took. Raises `NoAnswer`. The limits can hold only for a program."""
    if isinstance(algorithm, program.Program):
        return program.run(algorithm, source, seconds, megabytes)
    G = source.to_networkx()  # A graph of its own, which it may change.
    began = time.monotonic()
    try:
        claim = returned_claim(algorithm(G))
    except NoAnswer:
        raise
    except (Exception, SystemExit) as error:
        raise NoAnswer(f"it raised {type(error).__name__}: {str(error)[:200]}") from None
    return claim, time.monotonic() - began
