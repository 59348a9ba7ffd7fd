"""The one notion that ties stars together.

A *factor*, as in a factor graph, is a subproblem on a few vertices, whose feasible set holds the restriction
of every irregulator. It puts prices on entries of its vertices' stars, and is paid those same prices for the
entries that its own choice makes true. For an irregulator the two cancel, so

    size = sum of the stars' costs + sum of the factors' costs >= sum of all their minima.

That holds for any prices. A new kind of factor subclasses `Factors`, or `RowFactors` if it is a family of
linear inequalities, and is listed in `dual.KINDS`.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from numpy.typing import NDArray

from irregulator.core.graph import Flags, Floats, Ints
from irregulator.engines.crew.slices import Split, whole
from irregulator.engines.prices.relaxation.stars import Solution, Stars


class Members(NamedTuple):
    """Sets of vertices: set i is vertex[start[i] : start[i + 1]]."""

    start: Ints
    vertex: Ints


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


class Factors(ABC):
    """All the factors of one kind, with their prices."""

    technique: ClassVar[str] = "prices"
    """The name that switches off the search for them."""

    multiplier: NDArray[Any]
    velocity: NDArray[Any]

    def __init__(self, stars: Stars) -> None:
        self.stars = stars

    # Soundness depends on these three.

    @abstractmethod
    def add_prices(self, price: Floats, load: Floats, split: Split = whole) -> None:
        """Add their prices to the entries, and to `load` about 1 for each factor that prices an entry."""

    @abstractmethod
    def minimum(self, split: Split = whole) -> float:
        """The sum of their least costs at these prices, or less."""

    @abstractmethod
    def move_to(self, stars: Stars) -> None:
        """Follow the stars to higher tops. No irregulator's cost in any factor may change."""

    # The others only steer.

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
