"""Cores: sets of literals of which one is true in every irregulator, each proved by unit propagation.

Variable 1 is true, variable 2 + e says that the edge e is deleted, and all others are outputs of counters.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise, product

from irregulator_checker.limits import hold, require, room, spend
from irregulator_checker.part import Part
from irregulator_checker.reading import Reader, offsets

TRUE = 1
_LARGEST = 2**31


class CoreClauses:
    """Clauses that every irregulator meets. Its size is at least the cores so far plus the true `costly`."""

    def __init__(self, part: Part) -> None:
        self.clauses = [[TRUE]]
        self._variables = 1 + len(part.ends)
        self.costly = dict.fromkeys(range(2, 2 + len(part.ends)))
        degree = part.degree.tolist()
        top = part.top.tolist()
        loss = [self._count([2 + edge for edge in part.edges_at(v)], top[v]) for v in range(part.n)]
        for edge, (u, v) in enumerate(part.ends.tolist()):
            for d in range(min(degree[u], degree[v]), max(degree[u] - top[u], degree[v] - top[v]), -1):
                i, j = degree[u] - d, degree[v] - d
                self._add(2 + edge, -loss[u][i], loss[u][i + 1], -loss[v][j], loss[v][j + 1])

    def relax(self, core: list[int], width: int) -> None:
        """Count one true literal of a core once and for all, and make each further one costly."""
        require(len(core) == len(set(core)) and self.costly.keys() >= set(core), "a core is not all costly")
        for literal in core:
            del self.costly[literal]
        self.costly |= dict.fromkeys(self._count(core, width)[2:])

    def _count(self, literals: list[int], width: int) -> list[int]:
        """For k = 0, 1 and so on up to the width, a literal that says that at least k of these are true."""
        if len(literals) == 1:
            return [TRUE, *literals]
        half = len(literals) // 2
        size = min(len(literals), width)
        a, b = ([*self._count(side, width), -TRUE] for side in (literals[:half], literals[half:]))
        total = [TRUE, *range(self._variables + 1, self._variables + size + 1)]
        self._variables += size
        for i, j in product(range(len(a) - 1), range(len(b) - 1)):
            if 0 < i + j <= size:
                self._add(-a[i], -b[j], total[i + j])
            if i + j < size:
                self._add(a[i + 1], b[j + 1], -total[i + j + 1])
        return total

    def _add(self, *literals: int) -> None:
        spend(2500)
        hold(25 * len(self.clauses))
        self.clauses.append(_clause(literals))


def _clause(literals: Iterable[int]) -> list[int]:
    return [literal for literal in literals if literal != -TRUE]


def count_cores(part: Part, reader: Reader) -> int:
    """Check the cores and their lemmas, and return the lower bound in whole deletions."""
    formula = CoreClauses(part)
    cores = [*_runs(reader, "cores", 2)]
    for core, width in zip(cores, reader.ints("widths", 1, 64, len(cores)).tolist(), strict=True):
        formula.relax(core, width)
    lemmas = [*map(_clause, _runs(reader, "lemmas", -_LARGEST))]
    clauses = formula.clauses
    require(all(map(all, lemmas)), "lemmas: 0 is no literal")
    for lemma, hints in zip(lemmas, _runs(reader, "hints", 0, len(lemmas)), strict=True):
        reader.tick()
        require(max(hints) < len(clauses), "a hint names a later clause")
        spend(sum(400 + 30 * len(clauses[hint]) for hint in hints))
        false = set(lemma)
        for hint in hints:
            unit = [-literal for literal in clauses[hint] if literal not in false]
            require(len(unit) <= 1, "a hint is not a unit")
            false.update(unit)
        require(not unit, "the hints of a lemma end in no conflict")
        clauses.append(lemma)
    require({*map(frozenset, cores)} <= {*map(frozenset, lemmas)}, "a core is no lemma")
    return len(cores)


def _runs(reader: Reader, name: str, low: int, count: int | None = None) -> Iterator[list[int]]:
    """Read an array of sizes, and the lists that have them.

    Only the hints have a `count`, and only they are not all kept as lists.
    """
    start = offsets(reader.ints(f"sizes of {name}", 1, 2**16, count))
    room(0 if count else 60 * len(start) + 12 * int(start[-1]))
    numbers = reader.ints(name, low, _LARGEST, int(start[-1]))
    return (numbers[a:b].tolist() for a, b in pairwise(start.tolist()))
