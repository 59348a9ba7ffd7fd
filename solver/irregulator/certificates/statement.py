"""A relaxation in integers. Heights are rounded down and slopes up, so that each inequality stays true."""

import numpy as np

from irregulator.certificates.encoding import encoded
from irregulator.certificates.spectrum import spectrum
from irregulator.core.graph import Floats, Ints
from irregulator.engines.prices.branching.rings import ABSENT, Rings
from irregulator.engines.prices.ragged import offsets, spread
from irregulator.engines.prices.relaxation.dual import Relaxation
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
    stars, corners = relaxation.stars, relaxation.cycles.corners
    _, first, label = np.unique(twin, return_index=True, return_inverse=True)
    multipliers = (
        _of_edges(relaxation),
        relaxation.cliques.multiplier,
        relaxation.classes.multiplier,
        _of_cycles(relaxation),
    )
    return encoded(
        relaxation.edges.ends.T,
        stars.top,
        stars.pairs > 0,
        first[label],
        *_classes(relaxation),
        np.diff(corners.start),
        corners.vertex,
        np.rint(np.concatenate(multipliers) * PER_DELETION),
        *spectrum(relaxation.graph, relaxation.classes.proved),
        _symmetries(relaxation),
    )


def _classes(relaxation: Relaxation) -> list[Ints]:
    """The clique cuts, and then the rows of the degree classes."""
    cuts, first = relaxation.cliques.cuts, relaxation.cliques.cuts.start[:-1]
    tables = [
        (
            np.diff(cuts.start),
            relaxation.stars.degree[cuts.vertex[first]] - cuts.level[first],
            cuts.vertex,
            np.floor(cuts.height * ONE + _NOISE),
            np.ceil(cuts.slope * ONE - _NOISE),
        )
    ]
    for row in relaxation.classes.proved:
        heights = row.weight * ONE // row.most
        tables.append((np.array([len(heights)]), np.array([row.degree]), row.vertex, heights, 0 * heights))
    return [np.concatenate(column) for column in zip(*tables, strict=True)]


def _symmetries(relaxation: Relaxation) -> list[tuple[int, ...]]:
    """Automorphisms that shorten the checker's search for classes. It forms no products of its own."""
    graph = relaxation.graph
    if not relaxation.classes.proved or graph.degree.min() == graph.vertex_count - 1:
        return []
    generators, found = Group.of(graph).generators.tolist(), [tuple(range(graph.vertex_count))]
    known = set(found)
    for element in found:
        if len(found) * (graph.vertex_count + graph.edge_count) > _MOST_IMAGES:
            break
        products = {tuple(generator[v] for v in element) for generator in generators} - known
        known |= products
        found += sorted(products)
    return found[1:]


def _of_edges(relaxation: Relaxation) -> Floats:
    """With zeros for the inequalities that the solver leaves to a cycle."""
    edges, stars = relaxation.edges, relaxation.stars
    shared = stars.degree[edges.ends].min(axis=0) - (stars.degree - stars.top)[edges.ends].max(axis=0)
    first, (edge, place) = offsets(1 + np.maximum(shared, 0)), spread(np.diff(edges.block))
    multiplier = np.zeros(first[-1])
    multiplier[first[edge] + place] = edges.multiplier
    return multiplier


def _of_cycles(relaxation: Relaxation) -> Floats:
    cycles = relaxation.cycles
    rings, price = Rings.of(cycles, np.arange(len(cycles.pack)), np.zeros(0, np.int64), 0)
    existing: Floats = price[rings.entry != ABSENT]
    return existing
