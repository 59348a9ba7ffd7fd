"""A kind of factor that consists of cuts: all that it needs but the search for them and their proof."""

from abc import abstractmethod
from typing import Any

import numpy as np

from irregulator.core.compiled import compiled
from irregulator.core.errors import InternalError
from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.prices.ragged import offsets
from irregulator.engines.prices.relaxation.cuts import Cuts
from irregulator.engines.prices.relaxation.factors import Members, Statement
from irregulator.engines.prices.relaxation.pages import Page
from irregulator.engines.prices.relaxation.rows import RowFactors, Rows
from irregulator.engines.prices.relaxation.stars import Stars


class CutFactors(RowFactors):
    """One row for each cut. Every cut passes `holds` on its way in: from a search, a tile or a checkpoint."""

    def __init__(self, stars: Stars) -> None:
        self.cuts = Cuts.none()
        super().__init__(stars)

    @abstractmethod
    def find(self, marginal: Floats) -> Cuts:
        """Search for cuts that these marginals violate. This needs no trust."""

    @abstractmethod
    def holds(self, cuts: Cuts) -> Flags:
        """Say for each cut whether every irregulator meets it. They are known to be well formed.

        In a tile, only the members' degrees and the edges between them are those of the whole graph.
        """

    def separate(self, marginal: Floats) -> None:
        self.renew(self.find(marginal))

    def renew(self, found: Cuts) -> None:
        """Drop the cuts that have no multiplier, and add those of these that are new."""
        self._keep_and_add(np.flatnonzero(self.multiplier > 0), found)

    def add(self, found: Cuts) -> None:
        """Add those of these cuts that are new."""
        self._keep_and_add(np.arange(len(self.multiplier)), found)

    def replace(self, cuts: Cuts, multiplier: Floats) -> None:
        """Take these cuts and multipliers in place of its own."""
        self.cuts = self._checked(cuts)
        self.start_with(multiplier, len(cuts.start) - 1)

    def write_rows(self) -> Rows:
        cuts = self.cuts
        sizes = np.diff(cuts.start)
        start = offsets(np.where(cuts.slope > 0, np.repeat(sizes, sizes), 1))[cuts.start]
        is_equation = np.zeros(len(sizes), np.bool_)
        rows = Rows(start, np.empty(start[-1], np.uint32), np.empty(start[-1]), is_equation)
        _write_rows(self.stars, cuts, np.full(len(self.stars.degree), -1), rows)
        return rows

    def members(self) -> Members:
        return Members(self.cuts.start, self.cuts.vertex)

    def page(self) -> Page:
        arrays = {"multiplier": self.multiplier, **self.cuts._asdict()}
        return {f"{self._prefix}_{name}": array for name, array in arrays.items()}

    def load(self, page: Page) -> None:
        self.restore({name.removeprefix(f"{self._prefix}_"): array for name, array in page.items()})

    def state(self) -> dict[str, Any]:
        return {**self.cuts._asdict(), "multiplier": self.multiplier}

    def restore(self, state: dict[str, Any]) -> None:
        self.replace(Cuts(*(state[name] for name in Cuts._fields)), state["multiplier"])

    def write_to(self, statement: Statement) -> None:
        statement.add_cuts(self.cuts, self.multiplier)

    @property
    def _prefix(self) -> str:
        """What the names on its page begin with."""
        return self.name

    def _keep_and_add(self, kept: Ints, found: Cuts) -> None:
        if len(kept) == len(self.multiplier) and not len(found.vertex):
            return
        old = self.cuts.select(kept)
        hashes, first = np.unique(found.hashes(), return_index=True)
        new = found.select(np.sort(first[~np.isin(hashes, old.hashes())]))
        self.cuts = old.then(self._checked(new))
        self.carry_over(kept, np.arange(len(kept)), len(self.cuts.start) - 1)

    def _checked(self, cuts: Cuts) -> Cuts:
        """Return a copy of the cuts, or raise `InternalError` unless all are well formed and hold."""
        cuts = Cuts._make(map(np.array, cuts))
        require_well_formed(self.stars, cuts)
        if not self.holds(cuts).all():
            raise InternalError("a cut was proposed that cannot be proved")
        return cuts


def require_well_formed(stars: Stars, cuts: Cuts) -> None:
    """Raise `InternalError` unless these cuts have the form that rows and certificates take for granted."""
    sets = Members(cuts.start, cuts.vertex)
    if not sets.is_well_formed(len(stars.top)) or len({*map(len, cuts[1:])}) > 1:
        raise InternalError("cuts were proposed that are no sets of vertices")
    if ((cuts.level < 0) | (cuts.level >= stars.top[cuts.vertex])).any():
        raise InternalError("a cut was proposed on a level that is not tracked")
    if not _are_well_formed(stars, cuts, np.full(len(stars.top), -1)):
        raise InternalError("a cut was proposed with a repeat, two degrees, or a slope and no clique")


@compiled
def _are_well_formed(stars: Stars, cuts: Cuts, last_cut: Ints) -> bool:
    """Whether each cut has distinct members, one degree, and heights and slopes from 0 to 1.

    A member with a slope must be above level 0, and adjacent to all the others.
    """
    for cut in range(len(cuts.start) - 1):
        first, end = cuts.start[cut], cuts.start[cut + 1]
        degree = stars.degree[cuts.vertex[first]] - cuts.level[first]
        for member in range(first, end):
            v = cuts.vertex[member]
            if last_cut[v] == cut or stars.degree[v] - cuts.level[member] != degree:
                return False
            if not (0 <= cuts.height[member] <= 1 and 0 <= cuts.slope[member] <= 1):
                return False
            last_cut[v] = cut
        for member in range(first, end):
            if cuts.slope[member] > 0:
                v = cuts.vertex[member]
                inside = 0
                for u in stars.neighbour[stars.start[v] : stars.start[v + 1]]:
                    inside += last_cut[u] == cut
                if inside != end - first - 1 or cuts.level[member] == 0:
                    return False
    return True


@compiled
def _write_rows(stars: Stars, cuts: Cuts, last_cut: Ints, rows: Rows) -> None:
    """Fill in the entries and coefficients. Only a member of a clique has a slope."""
    k = 0
    for cut in range(len(cuts.start) - 1):
        first, end = cuts.start[cut], cuts.start[cut + 1]
        for v in cuts.vertex[first:end]:
            last_cut[v] = cut
        for member in range(first, end):
            v = cuts.vertex[member]
            at_level = stars.base[v] + cuts.level[member] * (stars.degree[v] + 1)
            rows.entry[k] = at_level
            rows.coefficient[k] = cuts.height[member]
            k += 1
            for i in range(stars.degree[v] if cuts.slope[member] > 0 else 0):
                if last_cut[stars.neighbour[stars.start[v] + i]] == cut:
                    rows.entry[k] = at_level + 1 + i
                    rows.coefficient[k] = -cuts.slope[member]
                    k += 1
