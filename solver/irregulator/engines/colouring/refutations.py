"""The searches on one graph's classes, and how they share the time.

For each degree whose cap matters, one search looks for a class as large as the cap. If there is none, the cap
falls by one. One more search looks for a whole colouring that would give a solution as small as the lower
bound. If there is none, the bound rises by one. Each refutation costs a few times the one before, so the time
goes to the search that has had the least for what it would gain. An exact search also starts on the next size
early, because a solution is far easier to find there, and none of that work is lost if there is none.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from irregulator.core.graph import Ints, IntTable
from irregulator.engines.colouring.class_search import Goal
from irregulator.engines.colouring.exploring import Board, Explored, Exploring, OpenBranch
from irregulator.engines.crew.jobs import CLUSTER_FROM_SECONDS, SECONDS_PER_CORE, Job, Taker
from irregulator.kernels.caps import cap_bound, cap_prices, eligible

WHOLE, NEXT = -1, -2
"""In place of a degree: the search for a whole colouring, and that for one of the next size."""
# A task lasts this share of what its search has had, so that none overshoots its turn by much.
_TASK_SHARE = 0.25
_SHORTEST_TASK = 3e-4
_LONGEST_TASK = 0.1
# A round trip through a cluster takes about 20 ms, so only a search that has lasted is sent, and for longer.
_REMOTE_TASK = 0.5


@dataclass(eq=False)
class _Refutation:
    """The search for a class or a solution of this `size`.

    That there is none is proved once no branch is left, unless `is_stuck`.
    """

    size: int
    waiting: list[OpenBranch]
    spent: float = 0.0
    is_stuck: bool = False
    lent: dict[int, OpenBranch] = field(default_factory=dict)


class Refutations(Job):
    """Hands out the searches on one graph as tasks, and lowers a cap or raises the bound as each ends.

    `cap` and `bound` are proved at all times. `best` is an irregulator, if one has been found. Solutions from
    `cutoff` up are of no use.

    Without `joins`, only the caps are searched. The relaxation is searched until it has a colouring as small
    as the bound, whose size is then `relaxed`; from then on the search is exact.
    """

    def __init__(self, board: Board, cap: Ints, *, joins: bool = True) -> None:
        self.shared = board
        self._graph = board.graph
        self.cap = cap.copy()
        self.bound = 0
        self.cutoff = self._graph.edge_count + 1
        self.best: Ints | None = None
        self.relaxed: int | None = None
        self._joins = joins
        self._is_attained = np.zeros(len(cap), np.bool_)
        self._open: dict[int, _Refutation] = {}
        self._tickets = count()
        self._take_stock()

    def raise_bound(self, bound: int) -> None:
        """Take in a bound that is proved."""
        self.bound = max(self.bound, bound)
        if not self._joins or (WHOLE in self._open and self._open[WHOLE].size == self.bound):
            return
        if (following := self._open.pop(NEXT, None)) and following.size == self.bound:
            self._open[WHOLE] = following
        else:
            self._begin(WHOLE, self.bound)
        if self.relaxed is not None:
            self._begin(NEXT, self.bound + 1)

    def take(self, taker: Taker) -> Exploring | None:
        ready = [d for d, search in self._open.items() if search.waiting and self._is_of_use(d)]
        ready = [d for d in ready if not taker.is_remote or self._open[d].spent > _REMOTE_TASK / 2]
        if not ready:
            return None
        degree = min(ready, key=self._clock)
        search = self._open[degree]
        ticket = next(self._tickets)
        search.lent[ticket] = search.waiting.pop()
        seconds = (
            _REMOTE_TASK
            if taker.is_remote
            else min(max(_TASK_SHARE * search.spent, _SHORTEST_TASK), _LONGEST_TASK)
        )
        total = 2 * (self._graph.edge_count - search.size)
        is_exact = degree < 0 and self.relaxed is not None
        goal = Goal(0 if degree < 0 else search.size, total, is_exact, self.cap, self._prospect)
        must_split = len(search.waiting) + len(search.lent) < 2 * taker.cores - 1
        return Exploring(ticket, goal, search.lent[ticket], seconds, must_split)

    def finish(self, task: Exploring, result: Explored) -> None:
        if result.deleted is not None and (self.best is None or len(result.deleted) < len(self.best)):
            self.best = result.deleted
            self.cutoff = min(self.cutoff, len(result.deleted))
        degree = next((d for d, search in self._open.items() if task.ticket in search.lent), None)
        if degree is None:
            return
        search = self._open[degree]
        del search.lent[task.ticket]
        search.waiting = search.waiting + result.branches
        search.spent += result.seconds
        if result.final is not None and task.goal.is_exact:
            search.is_stuck = True
        elif result.final is not None:
            self._note_leaf(degree, result.final)
        elif not (search.waiting or search.lent or search.is_stuck):
            self._note_refuted(degree)

    @property
    def is_done(self) -> bool:
        busy = (degree for degree, search in self._open.items() if search.waiting or search.lent)
        return self.cutoff <= self.bound or not any(map(self._is_of_use, busy))

    @property
    def demand(self) -> int:
        return int(self._spent / SECONDS_PER_CORE)

    @property
    def suits_cluster(self) -> bool:
        return self._spent > CLUSTER_FROM_SECONDS

    def state(self) -> dict[str, Any]:
        searches = [
            {
                "degree": degree,
                "size": search.size,
                "spent": search.spent,
                "is_stuck": search.is_stuck,
                "open": [branch._asdict() for branch in (*search.waiting, *search.lent.values())],
            }
            for degree, search in self._open.items()
        ]
        return {"cap": self.cap, "attained": self._is_attained, "relaxed": self.relaxed, "searches": searches}

    def restore(self, state: dict[str, Any]) -> None:
        self.cap = np.array(state["cap"])
        self._is_attained = np.array(state["attained"])
        self.relaxed = state["relaxed"]
        self._open = {
            saved["degree"]: _Refutation(
                saved["size"],
                [OpenBranch(**branch) for branch in saved["open"]],
                saved["spent"],
                saved["is_stuck"],
            )
            for saved in state["searches"]
        }
        self.bound = self._open[WHOLE].size if WHOLE in self._open else 0
        self._take_stock()

    @property
    def _spent(self) -> float:
        return sum(search.spent for search in self._open.values())

    def _is_of_use(self, degree: int) -> bool:
        return degree >= 0 or self._open[degree].size < self.cutoff

    def _clock(self, degree: int) -> float:
        """The time that a search has had, for each unit that it would gain.

        A unit of the bound is two of the sum of the degrees. Lent branches count as work that is done.
        """
        search = self._open[degree]
        gain = {WHOLE: 2, NEXT: 1}.get(degree) or int(self._price[degree])
        return (search.spent + _SHORTEST_TASK) * (1 + _TASK_SHARE * len(search.lent)) / gain

    def _begin(self, degree: int, size: int) -> None:
        root = OpenBranch.root(
            np.ones(self._graph.vertex_count, np.bool_), len(self.cap) - 1 if degree < 0 else degree
        )
        self._open[degree] = _Refutation(size, [root])

    def _note_leaf(self, degree: int, final: Ints) -> None:
        if degree != WHOLE:
            self._is_attained[degree] = True
            del self._open[degree]
        else:
            self.relaxed = self._graph.edge_count - int(final.sum()) // 2
            del self._open[WHOLE]
            self.raise_bound(self.bound)

    def _note_refuted(self, degree: int) -> None:
        size = self._open.pop(degree).size
        if degree < 0:
            self.raise_bound(size + 1)
        else:
            # Tasks that are under way still read the old array.
            self.cap = np.where(np.arange(len(self.cap)) == degree, size - 1, self.cap)
            self._take_stock()

    def _take_stock(self) -> None:
        self._price = cap_prices(self._graph, self.cap)
        self._prospect = _prospects(self.cap, eligible(self._graph))
        self._open = {d: search for d, search in self._open.items() if d < 0 or self._price[d]}
        for degree in np.flatnonzero((self._price > 0) & ~self._is_attained).tolist():
            if degree not in self._open:
                self._begin(degree, int(self.cap[degree]))
        self.raise_bound(cap_bound(self._graph, self.cap))


def _prospects(cap: Ints, most: Ints) -> IntTable:
    """The table `Goal.prospect`. Each class is filled to its cap, as in `caps.filled`."""
    counts = np.arange(most[0] + 1)
    table = np.zeros((len(cap), len(counts)), np.int64)
    for d in range(1, len(cap)):
        table[d] = counts + table[d - 1, np.minimum(counts + cap[d - 1], most[d - 1])]
    return table
