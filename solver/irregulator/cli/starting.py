"""What `solve --initial` starts from."""

import argparse
import json

from irregulator.cli import certifying, inputs, paths
from irregulator.cli.keeping import saved_lines
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.plain import Certified


class Starts:
    """A certificate for the first graph, or else a solution for each of the first graphs."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._path, self._output = args.initial, args.output
        self._is_certificate = certifying.is_certificate(self._path)
        has_solutions = self._path and not self._is_certificate
        self._solutions = inputs.solutions(args, self._path) if has_solutions else []
        self.is_output = bool(self._output and self._path and paths.same_file(self._output, self._path))

    def lines_of_output(self) -> list[str]:
        """What the file of -o holds now. Bare edges count too, if the run starts from them."""
        lines = saved_lines(self._output)
        if self.is_output and not lines:
            return [json.dumps(start.saved or start.pairs, default=str) for start in self._solutions]
        return lines

    def edges(self, index: int, graph: LabelledGraph) -> list[Edge] | None:
        if index >= len(self._solutions):
            return None
        return inputs.edges_of(self._solutions[index], graph, f"{self._path}:")

    def certified(self, index: int, graph: LabelledGraph) -> Certified | None:
        return certifying.take_over(self._path, graph) if self._is_certificate and not index else None
