"""What `solve --initial` starts from."""

import argparse

from irregulator.cli.support import certifying, inputs
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.plain import Certified


class Starts:
    """A certificate for the first graph, or else a solution for each of the first graphs."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._path = args.initial
        self._is_certificate = certifying.is_certificate(self._path)
        has_solutions = self._path and not self._is_certificate
        self._solutions = inputs.solutions(args, self._path) if has_solutions else []

    def edges(self, index: int, graph: LabelledGraph) -> list[Edge] | None:
        if index >= len(self._solutions):
            return None
        return inputs.edges_of(self._solutions[index], graph, f"{self._path}:")

    def certified(self, index: int, graph: LabelledGraph) -> Certified | None:
        return certifying.take_over(self._path, graph) if self._is_certificate and not index else None
