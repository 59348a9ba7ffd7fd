"""The size of a solution, rewritten by cores until unit clauses can say "as small as possible".

The invariant is size = `bound` + the number of goals that fail, for each model of the hard clauses. It holds
at first, with the goals "this edge is kept". A *core* is a set of goals that no model meets together. If f of
them fail, then f = 1 + [f > 1] + [f > 2] + ..., so the bound gains one and the goals "f <= j" replace the
core. This is the OLL rule. Only the least j that is in no later core is listed, since it implies the rest.

So once some model has the size `bound`, the models that meet all goals are exactly the smallest ones. No
step prefers one of them to another.

The rule is from Andres, Kaufmann, Matheis and Schaub, "Unsatisfiability-based optimization in clasp" (2012).
"""

from __future__ import annotations

from pysat.card import ITotalizer

from irregulator_encodings.cnf import Wcnf


class Goals:
    """The goals of one formula. New ones are owed until `state_owed` is called.

    With other `soft` literals than the formula's, the size is the number of those that fail.
    """

    def __init__(self, wcnf: Wcnf, soft: list[int] | None = None) -> None:
        self.bound = 0
        self.variable_count = wcnf.hard.variable_count
        self._stated = dict.fromkeys(wcnf.soft if soft is None else soft)
        self._following: dict[int, tuple[ITotalizer, int]] = {}
        self._owed: list[tuple[ITotalizer, int]] = []

    @property
    def literals(self) -> list[int]:
        """The goals that have been stated."""
        return list(self._stated)

    @property
    def are_complete(self) -> bool:
        """Whether every goal has been stated."""
        return not self._owed

    def absorb(self, core: list[int]) -> list[list[int]]:
        """Raise the bound by this core, and owe its successors. Returns its clause and its counter's."""
        self.bound += 1
        for goal in core:
            del self._stated[goal]
            if goal in self._following:
                self._owed.append(self._following.pop(goal))
        failures = [-goal for goal in core]
        if len(core) == 1:
            return [failures]
        counter = ITotalizer(failures, ubound=1, top_id=self.variable_count)
        self.variable_count = counter.top_id
        self._owed.append((counter, 1))
        return [failures, *counter.cnf.clauses]

    def state_owed(self) -> list[list[int]]:
        """State the goals that are owed, and return the further clauses that define them."""
        clauses = []
        for counter, j in self._owed:
            written = len(counter.cnf.clauses)
            counter.increase(ubound=j, top_id=self.variable_count)
            self.variable_count = max(self.variable_count, counter.top_id)
            clauses += counter.cnf.clauses[written:]
            self._stated[-counter.rhs[j]] = None
            if j + 1 < len(counter.lits):
                self._following[-counter.rhs[j]] = counter, j + 1
        self._owed.clear()
        return clauses
