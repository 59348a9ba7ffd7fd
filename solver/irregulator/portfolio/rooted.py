"""One solve on a rooted graph, which is a run on its stand-in."""

from __future__ import annotations

from collections.abc import Callable

from irregulator.core.errors import InternalError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.core.plain import Certified, PlainOptions
from irregulator.core.verifier import is_irregulator
from irregulator.engines.branch import deepening as branch
from irregulator.engines.branch import degree_search
from irregulator.kernels.stand_in import StandIn
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.ledger import Outcome
from irregulator.portfolio.run import Run
from irregulator.portfolio.support import Support

# `branch` knows roots. It settles most graphs of this order in these nominal seconds, and the stand-in of a
# dense one can take the other engines a hundred times as long.
_BRANCH_VERTICES = 20
_BRANCH_SECONDS = 0.1


class RootedRun:
    """A `Run` on the stand-in, which answers with the edges of the rooted graph.

    Only a certificate speaks of those of the stand-in.
    """

    def __init__(
        self,
        source: LabelledGraph,
        options: PlainOptions,
        deadline: Deadline,
        k: int | None,
        support: Support,
    ) -> None:
        self._source = source
        self._options = options
        self._deadline = deadline
        self._stand_in = StandIn.of(source)
        self._run = Run(self._stand_in.plain.graph, options, deadline, k, support)
        self.journal = self._run.journal
        self.bounds = self._run.bounds

    def execute(
        self, initial: Ints | None, tick: Callable[[], None], certified: Certified | None = None
    ) -> None:
        may_branch = self._options.method == "auto" and "combinatorial" not in self._options.without
        if (
            may_branch
            and self._source.graph.vertex_count <= _BRANCH_VERTICES
            and degree_search.deepen.is_built
        ):
            self._branch()
        if initial is not None and certified is None:
            initial = self._stand_in.embed(initial)
        self._run.execute(initial, tick, certified)

    def _branch(self) -> None:
        nodes = int(min(_BRANCH_SECONDS, self._deadline.left()) * branch.COMPILED_NODES_PER_SECOND)
        bound, optimum = branch.search_rooted(self._source.graph, self._source.roots, nodes=nodes)
        self._run.begin_with(bound, None if optimum is None else self._stand_in.embed(optimum), "branch")

    def outcome(self) -> Outcome:
        """The best answer so far, verified on the rooted graph."""
        outcome = self._run.outcome()
        deleted = self._stand_in.lift(outcome.deleted)
        source = self._source
        if outcome.lower_bound > len(deleted) or not is_irregulator(source.graph, deleted, source.roots):
            raise InternalError("the rooted answer failed its final verification; please report this graph")
        return outcome._replace(deleted=deleted)
