"""An attempt by prices: a search by windows or by a tree, whose best draft is replayed in integers."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from irregulator.certificates.attempt import PATIENCE, Attempt, Standing
from irregulator.certificates.drafts import DraftedTree, Drafting
from irregulator.certificates.replay import OutOfTime, Replay
from irregulator.core.errors import MethodNotApplicableError
from irregulator.engines.prices.steering.price_search import PriceSearch
from irregulator.kernels.cap_rules import uncertifiable
from irregulator_checker import Invalid
from irregulator_checker.part import DELETION

# A search whose gap is this many times the leader's, and one more, seldom catches up.
_FAR_BEHIND = 1.3
# It then gets this part of its share.
_FOLLOWER_SHARE = 0.25
# A step that counts no work must still pass the turn on.
_LEAST_SECONDS = 1e-5
# The checker may give up on a draft's classes, so this part of the time is kept for another draft.
_SPARED_SHARE = 0.25


class PriceAttempt(Attempt):
    """A search of one `kind`, `without` some of the techniques of prices.

    One that `needs_cycles` or `needs_classes` ends if it finds none, as it would only repeat a plain search.
    `saved` is the state from which a tree goes on.
    """

    def __init__(
        self,
        kind: type[Drafting],
        without: frozenset[str],
        clock: float,
        share: float = 1.0,
        *,
        needs_cycles: bool = False,
        needs_classes: bool = False,
    ) -> None:
        super().__init__(clock)
        self.kind = kind
        self.without = without
        self.share = share
        self.drafting: Drafting | None = None
        self.saved: dict[str, Any] | None = None
        self._needs_cycles = needs_cycles
        self._needs_classes = needs_classes
        self._replayed = -1.0

    @property
    def search(self) -> PriceSearch | None:
        return self.drafting.search if self.drafting else None

    @property
    def is_tree(self) -> bool:
        return self.kind is DraftedTree

    @property
    def reach(self) -> float:
        """The bound of its best draft, before rounding."""
        return self.drafting.reach if self.drafting else -math.inf

    @property
    def promise(self) -> int:
        return self.drafting.promise if self.drafting and self.reach > self._replayed else 0

    def step(self, part: Standing, aim: int) -> float:
        drafting = self.drafting = self.drafting or self._start(part)
        search = drafting.search
        search.cutoff = aim
        began = search.seconds
        try:
            search.step()
            obstacle = drafting.obstacle
        except MethodNotApplicableError as error:
            obstacle = drafting.obstacle or str(error)
        if obstacle:
            part.obstacle = obstacle
        self.is_over = bool(obstacle) or self._is_needless(search)
        if search.size < len(part.best):
            part.best = np.flatnonzero(search.incumbent.deleted)
        return max(search.seconds - began, _LEAST_SECONDS)

    def _start(self, part: Standing) -> Drafting:
        without = self.without | uncertifiable(part.graph)
        drafting = self.kind(part.graph, part.best, 0, without, part.crew)
        if isinstance(drafting, DraftedTree):
            drafting.spooler = part.spooler
            drafting.search.skip_to(part.bound)
        if self.saved:
            drafting.restore(self.saved)
        return drafting

    def _is_needless(self, search: PriceSearch) -> bool:
        """Whether the search has looked for the rows that it needs, and found none."""
        if self._needs_cycles and search.pricing.refinements:
            return not len(search.relaxation.cycles.pack)
        return bool(self._needs_classes and search.progress and not search.relaxation.classes.proved)

    def charge(self, seconds: float, aim: int, leader: int) -> None:
        """Move the clock on, and the faster the less hope there is.

        Windows fade while they gain nothing. A tree is sure to end, so it fades only while it lags.
        """
        assert self.drafting is not None
        search = self.drafting.search
        share = self.share
        # A tree that was resumed has no draft of the bound that it goes on from.
        reach = max(self.reach, search.reached) if self.is_tree else self.reach
        if search.pricing.refinements and aim - reach > _FAR_BEHIND * (aim - leader) + 1:
            share *= _FOLLOWER_SHARE
        if not self.is_tree:
            share /= max(1.0, (search.seconds - search.improved_at) / PATIENCE) ** 2
        elif max(self.drafting.promise, search.reached) < leader:
            share /= max(1.0, search.seconds / PATIENCE)
        self.clock += seconds / share

    def prove(self, part: Standing, leader: int, left: Callable[[], float]) -> None:
        """Replay the best draft that can be replayed. If it falls short, the search then aims higher."""
        drafting = self.drafting
        if drafting is None or drafting.reach <= self._replayed:
            return
        # Other threads may still bring in gains during a replay.
        self._replayed = drafting.reach
        promise = drafting.promise
        for draft in drafting.drafts():
            if draft.bound <= part.bound:
                return
            time_left = _sparing(left) if draft.relaxation.classes.proved else left
            try:
                proof = Replay(draft, time_left, part.crew).proof()
            except OutOfTime:
                continue
            except Invalid as error:
                part.obstacle = f"the checker refused the solver's prices ({error})"
                continue
            part.offer_proof(proof)
            if proof.bound < promise:
                drafting.allow_for(draft.bound - proof.value / DELETION)
            return


def _sparing(left: Callable[[], float]) -> Callable[[], float]:
    """The seconds `left`, less those that are kept for another draft."""
    spared = _SPARED_SHARE * left() if math.isfinite(left()) else 0.0
    return lambda: left() - spared
