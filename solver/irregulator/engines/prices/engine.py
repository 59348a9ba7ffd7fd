"""The searches on prices as engines."""

from __future__ import annotations

import numpy as np
import psutil

from irregulator.engines.base import Engine, Turn
from irregulator.engines.prices.campaign import Campaign
from irregulator.engines.prices.tree_campaign import TreeCampaign
from irregulator.engines.prices.window_campaign import SweepCampaign, WindowCampaign
from irregulator.kernels.repair import repair

# Reporting a solution takes time linear in the edges. This pause keeps it to a small share of the search.
_REPORT_SECONDS_PER_EDGE = 1e-6
_BYTES_PER_EDGE = 2000


class Prices(Engine):
    """The relaxation of a whole graph, raised by windows."""

    _kind: type[Campaign] = WindowCampaign
    _campaign: Campaign | None = None
    _offered = 0

    def run(self, turn: Turn) -> None:
        if turn.stopped():
            return
        campaign = self._campaign = self._campaign or self._start(turn)
        end, next_report = campaign.seconds + turn.effort, campaign.seconds
        while campaign.seconds < end and not turn.stopped():
            incumbent = turn.incumbent
            if incumbent is not None and incumbent.size < min(campaign.size, self._offered):
                campaign.offer(incumbent.edges)
                self._offered = incumbent.size
            campaign.cutoff, campaign.bound = turn.cutoff, max(campaign.bound, turn.lower_bound)
            next(campaign.steps)
            if campaign.seconds >= next_report or campaign.bound >= campaign.size:
                next_report = campaign.seconds + _REPORT_SECONDS_PER_EDGE * self.problem.edge_count
                self._report(campaign, turn)
        self._report(campaign, turn)

    def _start(self, turn: Turn) -> Campaign:
        if self.problem.edge_count * _BYTES_PER_EDGE > psutil.virtual_memory().available:
            raise MemoryError
        start = repair(self.graph) if turn.incumbent is None else turn.incumbent.edges
        self._offered = len(start)
        return self._kind(self.graph, start, self.seed, self.without)

    def _report(self, campaign: Campaign, turn: Turn) -> None:
        if campaign.size < turn.cutoff:
            turn.found(self.problem.deletion(np.flatnonzero(campaign.gone)))
        turn.proved(campaign.bound)


class PricedTree(Prices):
    """The relaxation of a whole graph, raised by branch and bound."""

    _kind = TreeCampaign


class PricedSweep(Prices):
    """The relaxation of a whole graph, raised by one sweep over all of it."""

    _kind = SweepCampaign
