"""Tables whose first column may count rows or steps of time within the range of the ids.

No gap then sets it apart, and `time u v` has the shape of a sorted list of `u v weight`. What can tell them
apart is that two ends are never equal and come from one set of ids, while a weight has a scale of its own.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import gcd

from irregulator.formats.guessing.evidence import Sureness
from irregulator.formats.readers.table import Row

# Fewer rows show any pattern by chance.
_FEWEST_ROWS = 6


def counts_or_times(body: Sequence[Row]) -> Sureness | None:
    """How sure it is that the ends are columns 2 and 3. FITS is a sign that ordinary edges may show too."""
    rows = _triples(body)
    if (
        rows
        and all(b != c and a == i + rows[0][0] <= i + 1 for i, (a, b, c) in enumerate(rows))
        and len(rows) < _FEWEST_ROWS
    ):
        return Sureness.FITS
    if len(rows) < _FEWEST_ROWS:
        return None
    first, second, third = ({row[column] for row in rows} for column in range(3))
    if min(len(first), len(third)) < 3 or any(b == c for _, b, c in rows):
        return None
    steps = {later[0] - row[0] for row, later in pairwise(rows)}
    if not steps <= {0, gcd(*steps)}:
        return None
    ids, shared = second | third, second & third
    span = max(ids) - min(ids) + 1
    if span > 4 * len(ids):
        # Weights would not hit scattered ids time and again, and the true first ends would.
        alike = len(shared) > 2 and 3 * len(shared) >= len(ids) and 4 * len(first & ids) < len(first)
        return Sureness.EVIDENT if alike else None
    if 4 * len(third) < len(second) or 4 * max(third) < 3 * max(second):
        return None
    # A list that is sorted by a program has one orientation throughout, or both for each edge.
    arcs = {(a, b) for a, b, _ in rows}
    upward, downward = all(a <= b for a, b in arcs), all(a >= b for a, b in arcs)
    ends_ascend = all(b < c for _, b, c in rows)
    if upward or (downward and not ends_ascend) or all((b, a) in arcs for a, b in arcs):
        return None
    has_loops = any(a == b for a, b in arcs)
    return Sureness.EVIDENT if has_loops and ends_ascend and span == len(ids) else Sureness.FITS


def counts_layers(body: Sequence[Row]) -> bool:
    """Whether a few values in the first column group the edges in the next two, as in a multiplex network."""
    rows = _triples(body)
    first, second, third = ({row[column] for row in rows} for column in range(3))
    if len(rows) < _FEWEST_ROWS or 2 * len(first) > len(second | third) or any(b == c for _, b, c in rows):
        return False
    is_grouped = sum(row[0] != later[0] for row, later in pairwise(rows)) < len(first)
    has_repeats = 5 * len({row[:2] for row in rows}) < 4 * len(rows) == 4 * len({*rows})
    return is_grouped and has_repeats and len(third) > 2 and not second.isdisjoint(third)


def _triples(body: Sequence[Row]) -> list[tuple[int, int, int]]:
    cells = [row.cells[:3] for row in body]
    if not all(len(row) == 3 and all(cell.isdecimal() and len(cell) < 19 for cell in row) for row in cells):
        return []
    return [(int(a), int(b), int(c)) for a, b, c in cells]
