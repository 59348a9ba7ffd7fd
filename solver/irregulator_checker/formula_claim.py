"""Checks the certificate of a formula for all n. docs/reference/formula-format.md has the rules."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from irregulator_checker.family import StatedFamily, StatedPattern
from irregulator_checker.limits import Invalid, require, room, spend
from irregulator_checker.part import MOST_EDGES, MOST_VERTICES, StatedGraph
from irregulator_checker.reading import Reader
from irregulator_checker.tables import ByteTable, TableProgramme

_LARGEST = 2**31


class FormulaClaim(NamedTuple):
    """What the certificate of a formula proves.

    I(G_n) is `values[n - first]`, and I(G_(n + period)) = I(G_n) + step for all n >= start. From n =
    `regular` on, G_n is the family's graph of n + `shift` cells. `shorter` has the graphs before that.
    """

    first: int
    start: int
    period: int
    step: int
    values: list[int]
    family: StatedFamily
    regular: int
    shift: int
    shorter: list[StatedGraph]

    def at(self, n: int) -> int:
        periods = max(0, (n - self.start) // self.period)
        return self.values[n - periods * self.period - self.first] + periods * self.step


def read_formula(reader: Reader, optimum: Callable[[bytes], tuple[StatedGraph, int]]) -> FormulaClaim:
    """Read the certificate of a formula, and check it.

    `optimum` checks an ordinary certificate, and gives its graph and I.
    """
    first, start, period, step, regular, shift = reader.ints("head", -_LARGEST, _LARGEST, 6).tolist()
    require(first <= min(start, regular) and period >= 1, "head: the numbers are out of order")
    values = reader.ints("values", 0, _LARGEST, start + period - first).tolist()
    claim = FormulaClaim(first, start, period, step, values, StatedFamily(reader), regular, shift, [])
    tables = _Tables(claim.family, reader)
    require(regular + shift >= tables.cells, "head: the family begins below its sample")
    patterns = [StatedPattern(claim.family, tables.cells, reader) for _ in range(_count(reader, "patterns"))]
    alone = set()
    for _ in range(_count(reader, "members")):
        n = int(reader.ints("member", first, _LARGEST, 1)[0])
        try:
            graph, value = optimum(reader.ints("member's certificate", -128, 127).astype(np.int8).tobytes())
        except Invalid as error:
            raise type(error)(f"member {n}: {error}") from None
        require(value == claim.at(n), f"member {n}: its certificate proves another value")
        if n < regular:
            require(n == first + len(claim.shorter), "the members before the family's are not all there")
            claim.shorter.append(graph)
        else:
            require(graph.is_like(claim.family.graph(n + shift)), f"member {n}: it is another graph")
        alone.add(n)
    require(len(claim.shorter) == regular - first, "the members before the family's are not all there")
    reader.end()
    _check_values(claim, tables, patterns, alone)
    return claim


def _count(reader: Reader, name: str) -> int:
    return int(reader.ints(f"number of {name}", 0, MOST_VERTICES, 1)[0])


def _check_values(
    claim: FormulaClaim, tables: "_Tables", patterns: list[StatedPattern], alone: set[int]
) -> None:
    """Check that a bound and a pattern meet at the claimed value for each n.

    Beyond `settled`, the claim, the bounds and the patterns repeat, so one common period shows all.
    """
    stretches = {pattern.length for pattern in patterns if pattern.length}
    for pattern in patterns:
        is_parallel = pattern.gain * claim.period == pattern.length * claim.step
        require(is_parallel, "a stretch does not add what the formula does")
    lasts = [tables.cells + tables.repeats + tables.period, *(pattern.m for pattern in patterns)]
    settled = max(claim.start, claim.regular, *alone, max(lasts) - claim.shift) + 1
    common = 1
    for length in (claim.period, tables.period, *stretches):
        common = math.lcm(common, length)
        room(100 * (settled + common - claim.regular))
    lengths = range(claim.regular, settled + common)
    value = np.array([claim.at(n) for n in lengths])
    is_met = np.zeros(len(lengths), np.bool_)
    for pattern in patterns:
        spend(20 * len(lengths))
        copies, rest = np.divmod(np.array(lengths) + claim.shift - pattern.m, pattern.length or 2**40)
        is_met |= (copies >= 0) & (rest == 0) & (pattern.size + copies * pattern.gain == value)
    bounds, gain = tables.bounds()
    require(gain * claim.period == tables.period * claim.step, "the tables do not add what the formula does")
    for n, has_pattern in zip(lengths, is_met.tolist(), strict=True):
        k = n + claim.shift - tables.cells + 1
        periods = max(0, (k - 1 - tables.repeats) // tables.period)
        bound = bounds[k - 1 - periods * tables.period] + periods * gain
        require(n in alone or has_pattern, f"no pattern has {claim.at(n)} edges for n = {n}")
        require(n in alone or bound >= claim.at(n), f"it claims {claim.at(n)} for n = {n} and proves {bound}")


class _Tables:
    """The programme on the sample of `cells` cells, whose body is repeated until the tables are."""

    def __init__(self, family: StatedFamily, reader: Reader) -> None:
        self.cells, middle, self.repeats, self.period = reader.ints("sample", 0, MOST_VERTICES, 4).tolist()
        is_typical = family.first + family.reach <= middle < self.cells - family.last
        require(is_typical and self.period > 0, "sample: the body's cell is too near an end, or no period")
        graph = family.graph(self.cells)
        growth = np.bincount(family.spokes[:, 0], minlength=graph.n)
        self._programme = TableProgramme(graph, reader, growth)
        self._moving = family.before + (middle - family.reach) * family.size
        self._size = family.size
        for choice in (self._programme.top, self._programme.poses):
            rows = choice[self._moving :][: (family.reach + 1) * family.size].reshape(-1, family.size)
            require((rows == rows[0]).all(), "the cells of the body differ in their tops or poses")
        is_past_top = self._programme.top < growth * min(middle, self.cells - 1 - middle)
        require(is_past_top[growth > 0].all(), "a hub has too few edges before or after the body")

        order = reader.ints("order", 0, MOST_EDGES, len(graph.ends))
        require(np.array_equal(np.sort(order), np.arange(len(order))), "order: not each edge once")
        slot = np.flatnonzero(family.slots(self.cells)[1])
        is_end = slot >= self.cells * family.width
        cell = np.where(is_end, 0, slot // max(family.width, 1))
        cell[is_end] = np.where((family.ends < 0).any(axis=1), self.cells, -1)
        phase = np.sign(cell - middle)[order]
        require((np.diff(phase) >= 0).all(), "order: it is not the head, the body and the tail")
        self._head, self._body, self._tail = (order[phase == i].tolist() for i in (-1, 0, 1))

    def bounds(self) -> tuple[list[int], int]:
        """The lower bound after each number of bodies from 1 on, and what a period adds."""
        programme = self._programme
        bounds = []
        table = earlier = programme.after(self._head, ByteTable())
        inside = table.inside
        for k in range(1, self.repeats + self.period + 1):
            spend(1000)
            programme.held = earlier.cells.size + table.cells.size
            table = programme.after(self._body, table)
            bounds.append(programme.after(self._tail, table).bound)
            axes = tuple(v - self._size if v >= self._moving else v for v in table.axes)
            table = table._replace(axes=axes, inside=inside)
            if k == self.repeats:
                earlier = table
        spend(5 * table.cells.size)
        aligned = table.cells.transpose([*map(table.axes.index, earlier.axes)])
        require(np.array_equal(aligned, earlier.cells), "the tables do not repeat")
        return bounds, table.paid - earlier.paid
