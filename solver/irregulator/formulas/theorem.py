"""A formula as a paper would state it: with the least period, the earliest start and the small exceptions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from irregulator.core.arguments import checked_integer


class Case(NamedTuple):
    """For n with these residues, I(G_n) is (a n + `constant`) / c, perhaps rounded up. The slope is a / c."""

    residues: list[int]
    constant: int
    is_rounded: bool


class Theorem(NamedTuple):
    """I(G_(n + period)) = I(G_n) + step for all n >= start.

    `values` run from n = `first` through one period.
    """

    first: int
    start: int
    period: int
    step: int
    values: list[int]

    @classmethod
    def least(cls, values: Mapping[int, int], period: int, step: int, proper: int) -> Theorem:
        """The simplest statement of these values, the last `period` of which repeat with `step` added.

        It starts at `proper` at the earliest.
        """
        first = min(values)
        known = cls(first, max(values) + 1 - period, period, step, [values[n] for n in sorted(values)])
        window = range(known.start, known.start + period)
        for shorter in (p for p in range(1, period + 1) if period % p == 0):
            gain = known.at(known.start + shorter) - known.at(known.start)
            if all(known.at(n + shorter) == known.at(n) + gain for n in window):
                break
        start = max(known.start, proper)
        while start > proper and known.at(start - 1 + shorter) == known.at(start - 1) + gain:
            start -= 1
        return cls(first, start, shorter, gain, [known.at(n) for n in range(first, start + shorter)])

    def at(self, n: int) -> int:
        n = checked_integer(n, "n", self.first)
        return self.values[n - self.first] if n < self.start else self._periodic(n)

    @property
    def slope(self) -> Fraction:
        return Fraction(self.step, self.period)

    @property
    def exceptions(self) -> dict[int, int]:
        """The values before the start that the formula does not give."""
        return {n: self.at(n) for n in range(self.first, self.start) if self.at(n) != self._periodic(n)}

    def cases(self) -> list[Case]:
        """A closed form with few cases. The last has the most residues."""
        a, c = self.slope.as_integer_ratio()
        exact = [c * self._periodic(n) - a * n for n in range(self.period)]

        def grouped(shift: int) -> list[Case]:
            """The cases whose constants are `shift` modulo c.

            One constant serves all residues whose exact ones are at most c - 1 above it.
            """
            residues = defaultdict(list)
            for residue, constant in enumerate(exact):
                residues[constant - (constant - shift) % c].append(residue)
            found = [
                Case(group, exact[group[0]], False)
                if len({exact[r] for r in group}) == 1
                else Case(group, b, True)
                for b, group in sorted(residues.items())
            ]
            return sorted(found, key=lambda case: len(case.residues))

        def length(cases: list[Case]) -> tuple[int, ...]:
            constants = [case.constant for case in cases]
            return len(cases), -len(cases[-1].residues), sum(b % c > 0 for b in constants), abs(constants[-1])

        return min(map(grouped, range(c)), key=length)

    def _periodic(self, n: int) -> int:
        periods, residue = divmod(n - self.start, self.period)
        return self.values[self.start + residue - self.first] + periods * self.step
