"""The CP-SAT model whose solutions are the tables of `count_table`.

Each class has a group for each loss up to its *depth*, and an overflow group for all greater losses,
which conflicts with nobody. Every solution of the graph has a table here, whatever the depths, so each
bound of the model holds for the graph. A table with empty overflow groups is realised by a solution.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise, product
from typing import NamedTuple

from irregulator.engines.classes.count_table import CountTable

_UNBOUNDED = 2**50
Terms = dict[int, int]


class TwinClass(NamedTuple):
    """A class, with the degree of its vertices and the other classes that it is joined to."""

    size: int
    is_clique: bool
    degree: int
    neighbours: frozenset[int]


@dataclass
class _Group:
    """The vertices of one class that have one loss.

    `size` is a variable with the upper bound `most`; `ends` sums the deleted edge ends at the group.
    """

    index: int
    loss: int
    degree: int | None
    size: int
    most: int
    ends: Terms = field(default_factory=dict)


class CountingModel:
    """The tables that delete at most `budget` edges."""

    def __init__(self, classes: Sequence[TwinClass], depths: Sequence[int], budget: int) -> None:
        self._fields: list[str] = []
        self._variable_count = 0
        self._budget = budget
        self._groups: list[list[_Group]] = []
        self._deleted: dict[tuple[int, int], int] = {}
        for twins, depth in zip(classes, depths, strict=True):
            self._add_class(twins, depth)
        for i, twins in enumerate(classes):
            for j in sorted(twins.neighbours):
                for g, h in product(self._groups[i], self._groups[j] if i < j else ()):
                    self._join(g, h)
        losses = [self._balance(groups) for groups in self._groups]
        self._order_equal_classes(classes, losses)
        size = self._variable(budget)
        self._linear({size: -2} | {v: weight for loss in losses for v, weight in loss.items()}, 0, 0)
        self._fields.append(f"objective{{vars:{size} coeffs:1}}")

    @property
    def text(self) -> str:
        """The model in protobuf's text format."""
        return "".join(self._fields)

    def table(self, values: Sequence[int]) -> CountTable:
        """The table of a solution of the model."""
        sizes = [values[group.size] for groups in self._groups for group in groups]
        return CountTable(sizes, {pair: values[v] for pair, v in self._deleted.items() if values[v]})

    def overflowing(self, values: Sequence[int]) -> list[int]:
        """The classes whose overflow group a solution uses."""
        return [i for i, (*_, last) in enumerate(self._groups) if last.degree is None and values[last.size]]

    def _add_class(self, twins: TwinClass, depth: int) -> None:
        first = self._groups[-1][-1].index + 1 if self._groups else 0
        groups = []
        for loss in range(min(depth + 1, twins.degree, self._budget) + 1):
            overflow = loss > depth and loss < min(twins.degree, self._budget)
            # Clique vertices of equal degree lose all edges between them, so there are at most loss + 1.
            most = min(twins.size, loss + 1) if twins.is_clique and not overflow else twins.size
            degree = None if overflow else twins.degree - loss
            groups.append(_Group(first + loss, loss, degree, self._variable(most), most))
        self._groups.append(groups)
        self._linear({group.size: 1 for group in groups}, twins.size, twins.size)
        if twins.is_clique:
            for group in groups:
                self._join_within(group)
            for g, h in combinations(groups, 2):
                self._join(g, h)

    def _join_within(self, group: _Group) -> None:
        """Count the inner edges of a group in a clique. One-hot sizes give the LP their convex hull."""
        deleted = self._deleted[group.index, group.index] = self._variable(self._budget)
        group.ends[deleted] = 2
        has_size = [self._variable(1) for _ in range(group.most + 1)]
        self._fields.append(f"constraints{{exactly_one{{literals:{has_size}}}}}")
        self._linear({group.size: -1} | {v: size for size, v in enumerate(has_size)}, 0, 0)
        inner = {v: size * (size - 1) // 2 for size, v in enumerate(has_size)}
        self._linear({deleted: -1} | inner, 0, _UNBOUNDED if group.degree is None else 0)

    def _join(self, g: _Group, h: _Group) -> None:
        """Count the deleted edges between two groups: all of them if their degrees are equal."""
        clash = g.degree is not None and g.degree == h.degree
        limits = [group.loss * group.most for group in (g, h) if group.degree is not None]
        most = min(g.most * h.most, self._budget, *limits)
        if not most and not clash:
            return
        deleted = self._deleted[g.index, h.index] = self._variable(most)
        g.ends[deleted] = h.ends[deleted] = 1
        pairs = deleted if clash else self._variable(g.most * h.most)
        factors = "".join(f"exprs{{vars:{group.size} coeffs:1}}" for group in (g, h))
        self._fields.append(f"constraints{{int_prod{{target{{vars:{pairs} coeffs:1}} {factors}}}}}")
        if not clash:
            self._linear({pairs: 1, deleted: -1}, 0, _UNBOUNDED)

    def _balance(self, groups: list[_Group]) -> Terms:
        """Tie each group's deleted edge ends to its loss, and return the total loss of the class."""
        total: Terms = {}
        for group in groups:
            excess = self._variable(2 * self._budget if group.degree is None else 0)
            loss = {group.size: group.loss, excess: 1}
            self._linear(loss | {v: -weight for v, weight in group.ends.items()}, 0, 0)
            total |= loss
        return total

    def _order_equal_classes(self, classes: Sequence[TwinClass], losses: list[Terms]) -> None:
        """Sort by total loss the classes that an automorphism exchanges while it fixes all others."""
        equal = defaultdict(list)
        for i, twins in enumerate(classes):
            for neighbours in (twins.neighbours, twins.neighbours | {i}):
                equal[twins.size, twins.is_clique, neighbours].append(losses[i])
        for members in equal.values():
            for smaller, larger in pairwise(members):
                self._linear(larger | {v: -weight for v, weight in smaller.items()}, 0, _UNBOUNDED)

    def _variable(self, most: int) -> int:
        self._fields.append(f"variables{{domain:[0,{most}]}}")
        self._variable_count += 1
        return self._variable_count - 1

    def _linear(self, terms: Terms, least: int, most: int) -> None:
        body = f"vars:{list(terms)} coeffs:{list(terms.values())} domain:[{least},{most}]"
        self._fields.append(f"constraints{{linear{{{body}}}}}")
