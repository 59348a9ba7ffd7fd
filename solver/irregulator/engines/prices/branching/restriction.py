"""The relaxation restricted to one window, as branch and bound takes it.

The window keeps its stars, and the rows and cycles that lie inside it. All other factors stay priced as they
are. So the window's optimum, less what the relaxation's bound already counts for it, is a gain.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Flags, Floats, Ints, IntTable
from irregulator.engines.prices.branching.batch import Model
from irregulator.engines.prices.branching.nodes import Window
from irregulator.engines.prices.branching.rings import ABSENT, Rings
from irregulator.engines.prices.ragged import all_of, gather, offsets, spread
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.edges import edge_rows
from irregulator.engines.prices.relaxation.rows import RowFactors, Rows

_UNIT_ROUNDOFF = 2.0**-24
# The roundings of a term besides those in its entry's and its star's sums: conversions and compensated sums.
_OTHER_ROUNDINGS = 10


class Restriction(NamedTuple):
    """With the multipliers at the root, what the bound counts for the window, and the edges inside."""

    model: Model
    window: Window
    root: Floats
    counted: float
    edges: Ints


def restrict(relaxation: Relaxation, vertices: Ints, twin: Ints) -> Restriction:
    """Restrict the relaxation to these vertices, which must be sorted."""
    stars = relaxation.stars
    cycles = relaxation.cycles
    inside = np.zeros(len(stars.top), np.bool_)
    inside[vertices] = True
    base, entries = gather(stars.base, vertices)
    edges = np.flatnonzero(inside[relaxation.edges.ends].all(axis=0))
    chosen = np.flatnonzero(all_of(cycles.corners.start, inside[cycles.corners.vertex]))
    rows, multiplier = _rows_inside(relaxation, inside, edges, chosen)
    rings, ring_price = Rings.of(cycles, chosen, entries, len(multiplier))
    row = spread(np.diff(rows.start))[0]
    entry = np.searchsorted(entries, rows.entry)
    priced = np.append(entry, rings.entry[rings.entry != ABSENT])
    prices = np.append(rows.coefficient * multiplier[row], ring_price[rings.entry != ABSENT])
    cost = relaxation.price[entries] - np.bincount(priced, prices, len(entries))
    counted = (
        relaxation.minimum[vertices].sum() - multiplier[~rows.is_equation].sum() + cycles.least[chosen].sum()
    )

    degree, top = stars.degree[vertices], stars.top[vertices]
    # A term passes through at most this many roundings on its way into a bound.
    unit = _UNIT_ROUNDOFF * (np.bincount(priced).max(initial=0) + degree.max() + _OTHER_ROUNDINGS)
    error = unit * (1 + np.bincount(row, np.abs(rows.coefficient)))
    coefficient, limit, error = (
        column.astype(np.float32) for column in (rows.coefficient, ~rows.is_equation, error)
    )
    pairs = np.where(stars.pairs[vertices], base[:-1] + (top + 1) * (degree + 1), 0)
    model = Model(
        degree,
        top,
        base,
        pairs,
        offsets(top + 1),
        rows.start,
        entry,
        coefficient,
        limit,
        error,
        rings,
        2 * unit,
    )
    slots, owners = relaxation.edges.slots.T[edges], relaxation.edges.ends.T[edges]
    ends = np.searchsorted(entries, stars.base[owners] + 1 + slots - stars.start[owners])
    window = Window(
        cost.astype(np.float32), unit * (np.abs(cost).sum() + 1), unit, ends, _twin_pairs(twin[vertices])
    )
    return Restriction(model, window, np.append(multiplier, ring_price), float(counted), edges)


def _rows_inside(relaxation: Relaxation, inside: Flags, edges: Ints, cycles: Ints) -> tuple[Rows, Floats]:
    """Return the rows all of whose vertices are inside, and their multipliers.

    An edge that only crossing cycles cover gets its inequalities back.
    """
    stars = relaxation.stars
    corners = relaxation.cycles.corners
    whole = relaxation.edges
    covered = np.isin(edges, stars.edge[corners.onward[gather(corners.start, cycles)[1]]])
    rows, block = edge_rows(stars, whole.slots[0, edges], covered)
    edge, place = spread(np.diff(whole.block)[edges])
    multiplier = np.zeros(block[-1])
    multiplier[block[edge] + place] = whole.multiplier[whole.block[edges][edge] + place]
    parts = [rows]
    multipliers = [multiplier]
    for kind in relaxation.factors:
        if isinstance(kind, RowFactors) and kind is not whole:
            start, vertex = kind.members()
            chosen = np.flatnonzero(all_of(start, inside[vertex]))
            parts.append(kind.rows.select(chosen))
            multipliers.append(kind.multiplier[chosen])
    return reduce(Rows.then, parts), np.concatenate(multipliers)


def _twin_pairs(twin: Ints) -> IntTable:
    """Pair each vertex with the next one of its class."""
    by_class = np.argsort(twin, kind="stable")
    pairs: IntTable = np.column_stack((by_class[:-1], by_class[1:]))[np.diff(twin[by_class]) == 0]
    return pairs
