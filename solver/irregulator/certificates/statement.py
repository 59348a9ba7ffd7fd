"""A relaxation in integers. Heights are rounded down and slopes up, so that each inequality stays true."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from irregulator.certificates.encoding import encoded
from irregulator.core.graph import Floats, Graph, Ints
from irregulator.engines.prices.relaxation.cuts import Cuts
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.factors import Members
from irregulator.kernels.cap_rules import CAP_RULES
from irregulator.kernels.symmetry.group import Group
from irregulator_checker.part import DELETION, ONE

PER_DELETION = DELETION // ONE
"""A multiplier that the solver calls 1."""
# A product that should be whole is taken to be so.
_NOISE = 1e-7
# The checker maps this many vertices and edges in a tenth of a second.
_MOST_IMAGES = 1_600_000


def statement(relaxation: Relaxation, twin: Ints) -> bytes:
    """The arrays of a part from its edges to its automorphisms."""
    graph = relaxation.graph
    factors = _StatedFactors(graph)
    for kind in relaxation.factors:
        kind.write_to(factors)
    _, first, label = np.unique(twin, return_index=True, return_inverse=True)
    return encoded(
        factors.ends,
        relaxation.stars.top,
        relaxation.stars.pairs > 0,
        first[label],
        *(np.concatenate(column) for column in zip(*factors.classes, strict=True)),
        np.diff(factors.cycles.start),
        factors.cycles.vertex,
        np.rint(np.concatenate([*factors.of_edges, *factors.of_classes, *factors.of_cycles]) * PER_DELETION),
        *(array for rule in CAP_RULES for array in rule.witness(graph, factors.caps)),
        _symmetries(graph) if factors.has_whole_class else [],
    )


class _StatedFactors:
    """Collects what the kinds of factor write, in the three forms of the file: edges, classes and cycles.

    `classes` holds tables of sizes, degrees, members, heights and slopes. They stay in the order of the
    kinds, in which a search tree has their multipliers too.
    """

    ends: Ints

    def __init__(self, graph: Graph) -> None:
        self._degree = graph.degree
        self.classes: list[tuple[NDArray[Any], ...]] = []
        self.cycles = Members.none()
        self.of_edges: list[Floats] = []
        self.of_classes: list[Floats] = []
        self.of_cycles: list[NDArray[np.float32]] = []
        self.caps: list[tuple[int, int]] = []
        self.has_whole_class = False

    def add_edges(self, ends: Ints, multiplier: Floats) -> None:
        self.ends = ends
        self.of_edges = [multiplier]

    def add_cuts(self, cuts: Cuts, multiplier: Floats) -> None:
        first = cuts.start[:-1]
        degree = self._degree[cuts.vertex[first]] - cuts.level[first]
        height = np.floor(cuts.height * ONE + _NOISE)
        slope = np.ceil(cuts.slope * ONE - _NOISE)
        self.classes.append((np.diff(cuts.start), degree, cuts.vertex, height, slope))
        self.of_classes.append(multiplier)

    def add_class(self, degree: int, vertex: Ints, weight: Ints, most: int, multiplier: float) -> None:
        height = weight * ONE // most
        self.classes.append((np.array([len(vertex)]), np.array([degree]), vertex, height, 0 * height))
        self.of_classes.append(np.array([multiplier]))
        self.has_whole_class = True
        if weight.max() == 1:
            self.caps.append((degree, most))

    def add_cycles(self, cycles: Members, price: NDArray[np.float32]) -> None:
        self.cycles = Members.joined([self.cycles, cycles])
        self.of_cycles.append(price)


def _symmetries(graph: Graph) -> list[tuple[int, ...]]:
    """Automorphisms that shorten the checker's search for classes. It forms no products of its own."""
    if graph.degree.min() == graph.vertex_count - 1:
        return []
    generators = Group.of(graph).generators.tolist()
    found = [tuple(range(graph.vertex_count))]
    known = set(found)
    for element in found:
        if len(found) * (graph.vertex_count + graph.edge_count) > _MOST_IMAGES:
            break
        products = {tuple(generator[v] for v in element) for generator in generators} - known
        known |= products
        found += sorted(products)
    return found[1:]
