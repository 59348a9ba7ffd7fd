"""The pattern that the optima of a family repeat, as a stretch from the middle of a long member."""

import math

import numpy as np

from irregulator.drawing import composition
from irregulator.drawing.scene import Scene
from irregulator.formulas.cells import Cell
from irregulator.formulas.formula import Formula
from irregulator.formulas.proving import as_labelled

# Two turns of a pattern show that it repeats. A short one gets more, and a long one fills the page once.
_FEWEST_CELLS = 8
_MOST_CELLS = 30
_MOST_VERTICES = 500
# How far the middle of a cell bulges, in cells, so that an edge between its ends passes by the others.
_BULGE = 0.45


def scene(formula: Formula, with_title: bool, with_legend: bool) -> Scene:
    """Draw a stretch of the formula's pattern. The cells are columns, and any hubs stand below them."""
    cell = formula.proof.shape.cell
    pattern = min((p for p in formula.proof.patterns if p.stretch), key=lambda p: (p.turn, p.cells))
    turn = pattern.turn
    turns = max(math.ceil(_FEWEST_CELLS / turn), 1 + (2 * turn <= _MOST_CELLS))
    count = max(1, min(turns * turn, _MOST_VERTICES // cell.size))
    # With whole copies on either side, the degrees that are shown are those of the pattern.
    spare = math.ceil(max(cell.reach, 1) / len(pattern.stretch))
    long = pattern.lengthened(2 * spare + turns)
    first = cell.before + (pattern.stretch.start + spare * len(pattern.stretch)) * cell.size
    hubs = np.unique(cell.spokes[:, 0])
    shown = np.append(hubs, first + np.arange(count * cell.size))
    places = _places(cell, count)
    bottom = min(y for _, y in places) - max(2.0, count / 4)
    below = [((count - 1) * (i + 1) / (len(hubs) + 1), bottom) for i in range(len(hubs))]
    deleted = turn * formula.step // formula.period
    cells = f"{turn} cells" if turn > 1 else "cell"
    title = f"Pattern: {composition.counted(deleted, 'edge')} deleted in every {cells}"
    panel = composition.Panel(title, long.edges(cell))
    look = composition.Arrangement(
        dict(zip(shown.tolist(), below + places, strict=True)), "auto", False, with_title, with_legend
    )
    return composition.compose(as_labelled(cell.graph(long.cells)), shown, [panel], look, None)


def _places(cell: Cell, count: int) -> list[tuple[float, float]]:
    """Place the vertices of `count` cells, each cell in a column.

    A vertex with a link to itself s cells on takes s rows in turn, so that those links do not overlap.
    """
    rows = np.ones(cell.size, np.int64)
    a, b, s = cell.links.T
    np.maximum.at(rows, a[a == b], s[a == b])
    top = np.cumsum(rows) - rows
    bulge = _BULGE * bool((abs(a - b)[s == 0] > 1).any())
    shift = bulge * np.sin(np.linspace(0, np.pi, cell.size))
    return [(i + shift[v], -float(top[v] + i % rows[v])) for i in range(count) for v in range(cell.size)]
