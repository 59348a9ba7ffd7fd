"""One solve on an integer graph: reduce, split, settle what is easy, then schedule the rest."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from typing import TYPE_CHECKING

import numpy as np

from irregulator.core.errors import InternalError, MethodNotApplicableError
from irregulator.core.graph import Graph, Ints
from irregulator.core.plain import Certified, PlainOptions
from irregulator.core.system.processes import available_cores
from irregulator.core.verifier import is_irregulator
from irregulator.engines.closed_form import solve_closed_form
from irregulator.kernels.components import is_forest, split
from irregulator.kernels.conflicts import touch_bound
from irregulator.kernels.radius import radius_kernel
from irregulator.kernels.repair import repair
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.easy import conclude, solve_easy_pieces
from irregulator.portfolio.first_solution import first_solution
from irregulator.portfolio.ledger import Journal, Ledger, Outcome
from irregulator.portfolio.support import Support

if TYPE_CHECKING:
    from irregulator.portfolio.workers.remote import Remote

# The radius kernel pays on large graphs with small budgets only.
_RADIUS_FROM_EDGES = 200
_RADIUS_UP_TO_BUDGET = 40
# The first bounds of a larger piece take a while.
_HUGE_EDGES = 150_000
# Up to this mean degree, the first prices prove more than caps on the degree classes.
_CAPS_FROM_DEGREE = 5


class Run:
    """One solve, which minimises, or with `k` only settles whether k edges are enough.

    `outcome` is valid at any moment.
    """

    def __init__(
        self, graph: Graph, options: PlainOptions, deadline: Deadline, k: int | None, support: Support
    ) -> None:
        self.journal = Journal(on_fault=support.on_fault)
        self._cluster = support.cluster
        self._checkpoint = support.checkpoint
        self._graph = graph
        self._options = options
        self._deadline = deadline
        self._k = k
        self._known = Outcome(np.arange(graph.edge_count), 0, "no conflict", "all edges")
        self._ledger: Ledger | None = None
        self._lift: Callable[[Ints], Ints] | None = None

    def begin_with(self, bound: int, deleted: Ints | None, source: str) -> None:
        """Take a proved bound, and perhaps a solution, before the run."""
        self._raise_bound(bound, source)
        if deleted is not None:
            self._remember(deleted, source)

    def execute(
        self, initial: Ints | None, tick: Callable[[], None], certified: Certified | None = None
    ) -> None:
        if (checkpoint := self._checkpoint) is None:
            return self._execute(initial, tick, certified)

        def tick_and_save() -> None:
            checkpoint.tick(self._ledger, self.outcome)
            tick()

        checkpoint.on_failure = self.journal.fault
        if checkpoint.deleted is not None:
            self.begin_with(checkpoint.lower_bound, checkpoint.deleted, "checkpoint")
        # After an internal error nothing of this run is to be trusted, so then nothing more is saved.
        try:
            self._execute(initial, tick_and_save, certified)
        except KeyboardInterrupt:
            checkpoint.close(self._ledger, self.outcome())
            raise
        checkpoint.close(self._ledger, self.outcome())

    def _execute(self, initial: Ints | None, tick: Callable[[], None], certified: Certified | None) -> None:
        with self._stage("preprocessing"):
            ledger = self._prepare(initial, certified)
        tick()
        if ledger.settled or self._is_known or self._deadline.passed():
            return
        from irregulator.portfolio.dispatcher import Dispatcher
        from irregulator.portfolio.plan import plan

        cores = self._options.workers or available_cores()
        arms = []
        with self._stage("preprocessing"):
            for piece in ledger.pieces:
                if piece.is_open and not self._deadline.passed():
                    cutoff = ledger.cutoff(piece)
                    deciding = self._k is not None
                    arms += plan(piece, cutoff, self._options, cores, self.journal, deciding=deciding)
        if self._checkpoint is not None:
            self._checkpoint.restore_arms(arms)
        dispatcher = Dispatcher(ledger, self.journal, self._options, cores, self._deadline)
        with self._remote() as remote:
            dispatcher.run(arms, tick, remote, saves=self._checkpoint is not None)

    def _remote(self) -> AbstractContextManager[Remote | None]:
        if self._cluster is None:
            return nullcontext()
        from irregulator.portfolio.workers.remote import Remote

        return closing(Remote(self._cluster, self.journal))

    def bounds(self) -> tuple[int, int]:
        """Two numbers that change whenever the outcome does, at no cost."""
        return (self._ledger.lower_bound, self._ledger.size) if self._ledger else (0, self._graph.edge_count)

    def outcome(self) -> Outcome:
        """The best answer so far, verified on the original graph."""
        outcome = self._known
        ledger = self._ledger
        if ledger is not None:
            bound_source, solution_source = ledger.sources()
            bound = min(sum(piece.lower_bound * piece.copies for piece in ledger.pieces), ledger.ceiling + 1)
            if bound >= outcome.lower_bound:
                outcome = outcome._replace(lower_bound=int(bound), lower_bound_source=bound_source)
            deleted = ledger.deleted()
            # A solution of the radius kernel lifts only if it is within the budget.
            if len(deleted) <= min(len(outcome.deleted), ledger.ceiling if self._lift else math.inf):
                deleted = self._lift(deleted) if self._lift else deleted
                outcome = outcome._replace(deleted=deleted, solution_source=solution_source)
        if outcome.lower_bound > len(outcome.deleted) or not is_irregulator(self._graph, outcome.deleted):
            raise InternalError("the answer failed its final verification; please report this graph")
        return outcome._replace(deleted=np.sort(outcome.deleted))

    def _prepare(self, initial: Ints | None, certified: Certified | None) -> Ledger:
        graph = self._graph
        method = self._options.method
        if method == "tree" and not is_forest(graph):
            raise MethodNotApplicableError("the method 'tree' needs a forest, and this graph has a cycle")
        optimum = solve_closed_form(graph) if method == "closed-form" else None
        if initial is not None:
            self._remember(repair(graph, initial), "initial")
        start = self._known.deleted if optimum is None else optimum

        if certified is not None:
            self._raise_bound(certified.lower_bound, "certificate")
        # The bounds of a certificate are on components, which the radius kernel would cut up.
        graph, ceiling = self._reduce() if certified is None else (graph, math.inf)
        join_equal = "equal-pieces" not in self._options.without
        parts = split(graph, join_trees=self._uses_tree_programme, join_equal=join_equal)
        self.journal.removed(
            "components",
            graph.vertex_count - sum(part.graph.vertex_count for part in parts),
            graph.edge_count - sum(part.graph.edge_count for part in parts),
        )
        ledger = Ledger(parts, ceiling, -1 if self._k is None else self._k)
        if graph is self._graph and len(start) < graph.edge_count:
            self._share_out(ledger, start, self._known.solution_source if optimum is None else method)
        if certified is not None:
            ledger.take_over(graph, certified)
        if self._checkpoint is not None:
            self._checkpoint.restore_bounds(ledger, is_whole=graph is self._graph)
        self._ledger = ledger
        if optimum is not None:
            for piece in ledger.pieces:
                conclude(ledger, piece, piece.best, method)
        self._start_pieces(ledger)
        return ledger

    def _reduce(self) -> tuple[Graph, float]:
        """The graph to search, and the largest size that is of interest in it."""
        graph = self._graph
        budget = self._k
        ceiling = math.inf if budget is None else budget
        if not self._uses("kernels") or graph.edge_count < _RADIUS_FROM_EDGES:
            return graph, ceiling
        if not 0 < len(graph.conflicts()) <= 4 * _RADIUS_UP_TO_BUDGET:
            return graph, ceiling
        if budget is None:
            self._remember(first_solution(graph, self._deadline), "repair")
            budget = len(self._known.deleted) - 1
        if budget > _RADIUS_UP_TO_BUDGET or touch_bound(graph) > budget:
            return graph, ceiling
        kernel = radius_kernel(graph, budget)
        if 2 * kernel.graph.edge_count > graph.edge_count or kernel.k != budget:
            return graph, ceiling
        small = kernel.graph
        self.journal.removed(
            "radius", graph.vertex_count - small.vertex_count, graph.edge_count - small.edge_count
        )
        self._lift = kernel.lift
        return small, budget

    def _share_out(self, ledger: Ledger, deleted: Ints, source: str) -> None:
        """Give each piece the best that a solution of the whole does on any of its copies."""
        gone = np.zeros(self._graph.edge_count, np.bool_)
        gone[deleted] = True
        for piece in ledger.pieces:
            rows = gone[piece.part.copies]
            ledger.offer(piece, np.flatnonzero(rows[rows.sum(axis=1).argmin()]), source)

    def _start_pieces(self, ledger: Ledger) -> None:
        """Give every piece a first bound and a first solution, and the easy ones their whole answer."""
        counts = self._options.method in ("auto", "local")
        for piece in ledger.pieces:
            ledger.prove(piece, 1, "conflicts")
            if piece.graph.edge_count > _HUGE_EDGES:
                # An interrupt must not find the piece with nothing.
                ledger.offer(piece, first_solution(piece.graph, self._deadline), "repair")
            if counts and piece.is_open and piece.graph.vertex_count >= 10 and not self._deadline.passed():
                ledger.prove(piece, touch_bound(piece.graph), "conflicts")
        if self._uses("combinatorial"):
            solve_easy_pieces(ledger, self._deadline)
        # On a dense piece the repair takes far longer than the caps, and might leave them no time.
        for piece in ledger.pieces:
            if piece.is_open and not ledger.settled and piece.graph.degree.mean() > _CAPS_FROM_DEGREE:
                from irregulator.kernels.cap_rules import CAP_RULES

                for rule in (rule for rule in CAP_RULES if self._uses(rule.name)):
                    ledger.prove(piece, rule.quick_bound(piece.graph), rule.name)
                    bound = rule.bound(piece.graph, piece.lower_bound, self._deadline.left())
                    ledger.prove(piece, bound, rule.name)
        for piece in ledger.pieces:
            if piece.is_open and not ledger.settled and piece.graph.edge_count <= _HUGE_EDGES:
                ledger.offer(piece, first_solution(piece.graph, self._deadline), "repair")

    @property
    def _is_known(self) -> bool:
        """Whether the run began with a solution and a bound that meet."""
        return self._known.lower_bound >= len(self._known.deleted)

    @property
    def _uses_tree_programme(self) -> bool:
        return self._options.method == "tree" or self._uses("combinatorial")

    def _remember(self, deleted: Ints, source: str) -> None:
        if len(deleted) < len(self._known.deleted) and is_irregulator(self._graph, deleted):
            self._known = self._known._replace(deleted=deleted, solution_source=source)

    def _raise_bound(self, bound: int, source: str) -> None:
        if bound > self._known.lower_bound:
            self._known = self._known._replace(lower_bound=bound, lower_bound_source=source)

    def _uses(self, technique: str) -> bool:
        return self._options.method == "auto" and technique not in self._options.without

    @contextmanager
    def _stage(self, name: str) -> Iterator[None]:
        began = self._deadline.elapsed()
        try:
            yield
        finally:
            self.journal.spent(name, self._deadline.elapsed() - began)
