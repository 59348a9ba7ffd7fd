"""Which graphs of a batch are passed on: those that reach the thresholds, or those left unresolved."""

from __future__ import annotations

import math
from contextlib import suppress
from fractions import Fraction
from numbers import Rational
from typing import NamedTuple, TypeAlias

import numpy as np

from irregulator.core.arguments import checked_integer
from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.survey.solving.solved import EDGES, LOWER_BOUND, SIZE, Solved

Threshold: TypeAlias = Fraction | float | str

# Fractions with denominators up to this lie at least 1e-12 apart, so a float near 1 points to only one.
_LARGEST_DENOMINATOR = 10**6


class Thresholds(NamedTuple):
    """The least I, I - m/3 and I/m of a selected graph, and its greatest I. All that are given count."""

    min_size: int | None
    min_excess: Fraction | None
    min_ratio: Fraction | None
    max_size: int | None = None

    @classmethod
    def checked(
        cls, size: int | None, excess: Threshold | None, ratio: Threshold | None, most: int | None = None
    ) -> Thresholds:
        return cls(
            None if size is None else checked_integer(size, "min_size", least=0),
            None if excess is None else _exact(excess, "min_excess"),
            None if ratio is None else _exact(ratio, "min_ratio"),
            None if most is None else checked_integer(most, "max_size", least=0),
        )

    def given(self) -> dict[str, str]:
        """Those that are set, as text by name."""
        return {name: str(value) for name, value in self._asdict().items() if value is not None}

    def reached(self, solved: Solved) -> Ints:
        """The graphs whose lower bound is high enough, and whose solution is small enough."""
        table = solved.answers.table
        graphs = solved.graphs()
        edge_counts, which = np.unique(table[graphs, EDGES], return_inverse=True)
        needed = np.array([self.needed(count) for count in edge_counts.tolist()], np.int64)
        most = 2**62 if self.max_size is None else min(self.max_size, 2**62)
        return graphs.compress((table[graphs, LOWER_BOUND] >= needed[which]) & (table[graphs, SIZE] <= most))

    def needed(self, edge_count: int) -> int:
        """The least I that passes. It is worked out in Python's integers, which cannot overflow."""
        needed = self.min_size or 0
        if self.min_excess is not None:
            needed = max(needed, math.ceil(self.min_excess + Fraction(edge_count, 3)))
        if self.min_ratio is not None:
            needed = max(needed, math.ceil(self.min_ratio * max(edge_count, 1)))
        return min(needed, edge_count + 1)


def left_unresolved(solved: Solved) -> Ints:
    table = solved.answers.table
    graphs = solved.graphs()
    return graphs.compress(table[graphs, LOWER_BOUND] < table[graphs, SIZE])


def _exact(value: object, name: str) -> Fraction:
    """Read a threshold as a fraction.

    A float stands for the simple fraction that rounds to it: 5 / 6 is above 5/6, and would miss it.
    """
    with suppress(ValueError, ArithmeticError):
        if isinstance(value, float):
            simple = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
            return simple if float(simple) == value else Fraction(value)
        if isinstance(value, Rational) and not isinstance(value, bool):
            return Fraction(int(value.numerator), int(value.denominator))
        # An exponent could ask for a number with a billion digits.
        if isinstance(value, str) and "e" not in value.lower():
            return Fraction(value)
    raise InputError(f"{name} must be a fraction or a decimal, such as 1/3 or 0.375, not {value!r}")
