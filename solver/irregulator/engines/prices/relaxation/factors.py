"""The one notion that ties stars together.

A *factor*, as in a factor graph, is a subproblem on a few vertices, whose feasible set holds the restriction
of every irregulator. It puts prices on entries of its vertices' stars, and is paid those same prices for the
entries that its own choice makes true. For an irregulator the two cancel, so

    size = sum of the stars' costs + sum of the factors' costs >= sum of all their minima.

That holds for any prices. This is dual decomposition, as in Sontag, Globerson and Jaakkola, "Introduction to
dual decomposition for inference" (2011). docs/explanation/prices.md has the recipe for a new kind of factor.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.crew.slices import Split, whole
from irregulator.engines.prices.ragged import blocks, offsets
from irregulator.engines.prices.relaxation.cuts import Cuts
from irregulator.engines.prices.relaxation.pages import Page
from irregulator.engines.prices.relaxation.stars import Solution, Stars


class Members(NamedTuple):
    """Sets of vertices: set i is vertex[start[i] : start[i + 1]]."""

    start: Ints
    vertex: Ints

    @classmethod
    def none(cls) -> Members:
        return cls(np.zeros(1, np.int64), np.arange(0))

    @classmethod
    def joined(cls, parts: list[Members]) -> Members:
        sizes = np.concatenate([np.diff(part.start) for part in parts])
        return cls(offsets(sizes), np.concatenate([part.vertex for part in parts]))

    def select(self, chosen: Ints) -> Members:
        return Members(*blocks(self.start, chosen, self.vertex))

    def is_well_formed(self, vertex_count: int) -> bool:
        """Whether the offsets divide all the vertices into sets that are not empty, and those exist."""
        is_divided = self.start[0] == 0 and self.start[-1] == len(self.vertex)
        exist = (self.vertex >= 0) & (self.vertex < vertex_count)
        return bool(is_divided and (np.diff(self.start) > 0).all() and exist.all())


class Paid(NamedTuple):
    """What one irregulator pays above the minimum, in parts that each depend only on their members."""

    members: Members
    amount: Floats


class Smoothed(NamedTuple):
    """The stars' answer to the prices at a temperature, by entry. It only steers.

    `curvature` is the marginal's variance times the number of factors that price the entry.
    """

    marginal: Floats
    curvature: Floats
    temperature: float


class Statement(Protocol):
    """The forms in which a certificate can hold factors. Its checker proves each of them again."""

    def add_edges(self, ends: Ints, multiplier: Floats) -> None:
        """Take the edges, with a multiplier for each one's equation and for each degree that it tracks."""

    def add_cuts(self, cuts: Cuts, multiplier: Floats) -> None:
        """Take cuts that every possible set of their members meets."""

    def add_class(self, degree: int, vertex: Ints, weight: Ints, most: int, multiplier: float) -> None:
        """Take a limit on the weight of a degree class, which may rest on a rule for caps."""

    def add_cycles(self, cycles: Members, price: NDArray[np.float32]) -> None:
        """Take cycles, with a price for each entry of each corner."""


class Factors(ABC):
    """All the factors of one kind, with their prices.

    Whatever changes the factors or their prices is called by the relaxation, which then evaluates them.
    """

    name: ClassVar[str]
    """Its key in a checkpoint."""
    technique: ClassVar[str] = "prices"
    """The name that switches off the search for them."""

    multiplier: NDArray[Any]
    velocity: NDArray[Any]

    def __init__(self, stars: Stars) -> None:
        self.stars = stars

    # Soundness depends on these.

    @abstractmethod
    def add_prices(self, price: Floats, load: Floats, split: Split = whole) -> None:
        """Add their prices to the entries, and to `load` about 1 for each factor that prices an entry."""

    @abstractmethod
    def minimum(self, split: Split = whole) -> float:
        """The sum of their least costs at these prices, or less."""

    @abstractmethod
    def move_to(self, stars: Stars) -> None:
        """Follow the stars to higher tops. No irregulator's cost in any factor may change."""

    @abstractmethod
    def members(self) -> Members:
        """The vertices of each factor. A tile or a window owns the factors whose members are all in it."""

    @abstractmethod
    def page(self) -> Page:
        """List the factors with their prices, in the order of `members`. The arrays may be its own."""

    @abstractmethod
    def load(self, page: Page) -> None:
        """Take the factors of a page in place of its own, on the entries of `self.stars`."""

    def state(self) -> Any:
        """What a checkpoint holds of them."""
        return self.page()

    def restore(self, state: Any) -> None:
        """Take the factors of a checkpoint in place of its own."""
        self.load(state)

    # A certificate is checked, so this needs no trust.

    @abstractmethod
    def write_to(self, statement: Statement) -> None:
        """Add the factors and their prices to a certificate."""

    # The others only steer.

    def unswept(self) -> Members:
        """The members of the priced factors that a sweep does not count, so that windows branch on them."""
        return self.members()

    @abstractmethod
    def paid(self, solution: Solution, truth: Flags) -> list[Paid]:
        """What an irregulator, which makes these entries true, pays in each factor."""

    @abstractmethod
    def climb(self, smoothed: Smoothed, split: Split = whole) -> None:
        """Move the prices one step towards agreement with the stars."""

    def halt(self) -> None:
        """Forget the momentum of earlier steps."""
        self.velocity[:] = 0

    def forget(self) -> None:
        """Set all prices to 0."""
        self.multiplier[:] = self.velocity[:] = 0

    @abstractmethod
    def separate(self, marginal: Floats) -> None:
        """Add factors that these marginals violate, and drop idle ones."""

    @property
    @abstractmethod
    def step_seconds(self) -> float:
        """Their share of the nominal cost of one step of ascent."""
