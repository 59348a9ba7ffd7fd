"""Checks a certificate for the minimum edge-irregulator problem, in integers and without the solver.

docs/reference/certificate-format.md specifies the format and proves each rule. Start reading at `check`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from irregulator_checker.classes import check_classes
from irregulator_checker.cores import count_cores
from irregulator_checker.formula_claim import FormulaClaim, read_formula
from irregulator_checker.limits import BUDGET, Budget, Invalid, Limits, TooCostly, require, room
from irregulator_checker.part import DELETION, MOST_EDGES, MOST_VERTICES, Part, StatedGraph
from irregulator_checker.prices import Root
from irregulator_checker.reading import Data, File, Ints, Progress, Reader, is_formula
from irregulator_checker.search_tree import SearchTree
from irregulator_checker.tables import JOIN, TableProgramme
from irregulator_checker.window_sweep import HIGHEST_LIMIT, Sweep

__all__ = [
    "Claim", "File", "FormulaClaim", "Invalid", "Limits", "TooCostly", "check", "check_formula", "is_formula",
    "read_claim",
]  # fmt: skip

SWEEP, TREE, CORES, TABLES = range(4)
_LAST_KIND = {1: TREE, 2: CORES, 3: TABLES}


class Claim(NamedTuple):
    """lower_bound <= I(graph) <= len(deleted). `parts` has each part's copies, one a row, and its bound."""

    graph: StatedGraph
    deleted: Ints
    lower_bound: int
    parts: list[tuple[Ints, int]]

    @property
    def proved(self) -> int:
        return sum(len(copies) * bound for copies, bound in self.parts)


def check(data: Data, progress: Progress | None = None, limits: Limits | None = None) -> Claim:
    """What a certificate proves. Raises `Invalid` if any step fails, and `TooCostly` at a limit."""
    with within(limits or Limits(), data):
        claim = read_proof(Reader(data, progress))
    claimed = claim.lower_bound
    proved = claim.proved
    require(proved >= claimed, f"it claims a bound of {claimed} and proves {proved}")
    return claim


def check_formula(data: Data, progress: Progress | None = None, limits: Limits | None = None) -> FormulaClaim:
    """What the certificate of a formula proves, for all n. It raises as `check` does."""
    with within(limits or Limits(), data):
        return read_formula_proof(Reader(data, progress, of_formula=True))


def read_formula_proof(reader: Reader) -> FormulaClaim:
    def optimum(data: bytes) -> tuple[StatedGraph, int]:
        claim = read_proof(Reader(data))
        require(claim.proved >= len(claim.deleted), "its bounds do not meet")
        return claim.graph, len(claim.deleted)

    return read_formula(reader, optimum)


@contextmanager
def within(limits: Limits, data: Data) -> Iterator[Budget]:
    token = BUDGET.set(budget := Budget(limits, len(data)))
    try:
        yield budget
    finally:
        BUDGET.reset(token)


def read_proof(reader: Reader) -> Claim:
    """Read a certificate, and check all of it but that the parts prove enough."""
    claim = read_claim(reader)
    graph = claim.graph
    used = np.zeros(claim.graph.n, np.bool_)
    for number in range(int(reader.ints("number of parts", 0, graph.n, 1)[0])):
        with _step(f"part {number}"):
            n = int(reader.ints("number of vertices", 2, graph.n, 1)[0])
            image = reader.ints("copies", 0, graph.n - 1)
            require(len(image) and len(image) % n == 0, "copies: not a whole number of them")
            require(np.diff(np.sort(image)).all() and not used[image].any(), "copies: a vertex is used twice")
            used[image] = True
            copies = image.reshape(-1, n)
            part = Part(n, reader)
            require((graph.degree[copies] == part.degree).all(), "copies: a vertex has another degree")
            room(4 * len(copies) * len(part.ends))
            graph.column_of(copies[:, part.ends[:, 0]], copies[:, part.ends[:, 1]])
            claim.parts.append((copies, _part_bound(part, reader)))
    reader.end()
    return claim


def read_claim(reader: Reader) -> Claim:
    """The graph and the solution, which are checked, and the lower bound, which is not yet."""
    n, lower_bound = reader.ints("head", 0, max(MOST_VERTICES, MOST_EDGES), 2).tolist()
    graph = StatedGraph(n, reader.ints("edges", 0, n - 1))
    deleted = reader.ints("solution", 0, len(graph.ends) - 1)
    require((np.diff(deleted) > 0).all(), "solution: the edges are not in rising order")
    final = graph.degree - np.bincount(graph.ends[deleted].ravel(), minlength=n)
    kept = np.delete(graph.ends, deleted, axis=0)
    require((final[kept[:, 0]] != final[kept[:, 1]]).all(), "solution: a kept edge has ends of equal degree")
    return Claim(graph, deleted, lower_bound, [])


def _part_bound(part: Part, reader: Reader) -> int:
    """The root's bound plus the gains of disjoint windows, rounded up to whole deletions."""
    is_clique = check_classes(part, reader.tick)
    root = Root(part)
    used = np.zeros(part.n, np.bool_)
    total = root.bound
    kinds = reader.ints("kinds of window", SWEEP, _LAST_KIND[reader.version])
    for number, kind in enumerate(kinds.tolist()):
        with _step(f"window {number}"):
            order = reader.ints("vertices", 0, part.n - 1)
            vertices = np.sort(order)
            require(len(order) and np.diff(vertices).all() and not used[order].any(), "none, or one twice")
            used[order] = True
            if kind == CORES:
                require(used.all() and not number, "cores need the whole part")
                total = DELETION * count_cores(part, reader)
            elif kind == TABLES:
                require(used.all() and not number, "tables need the whole part")
                programme = TableProgramme(part, reader)
                total = DELETION * programme.bound(reader.ints("schedule", JOIN, len(part.ends) - 1))
            elif kind == TREE:
                total += SearchTree(root, vertices).gain(reader)
            else:
                sweep = Sweep(root, is_clique, order.tolist())
                limits = reader.ints("limits", 0, HIGHEST_LIMIT, len(sweep.steps))
                total += sweep.gain(limits, lambda step, cost: reader.tick())
    return max(0, -(-total // DELETION))


@contextmanager
def _step(name: str) -> Iterator[None]:
    try:
        yield
    except Invalid as error:
        raise type(error)(f"{name}: {error}") from None
