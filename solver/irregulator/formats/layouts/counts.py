"""A first row of bare numbers, which may be an edge or the numbers of vertices and edges."""

import numpy as np

from irregulator.core.graph import Ints
from irregulator.formats.sources.cell_table import BLANK, CellTable
from irregulator.formats.sources.source import Source

# Fewer rows are in order by chance.
_FEWEST_IN_ORDER = 6


def below_counts(source: Source, table: CellTable) -> tuple[CellTable, int] | None:
    """The rows below `n m`, `n`, or `n` above `m`, and the number of vertices, if there are counts."""
    height = 2 if len(table) > 2 and (table.width[:2] == 1).all() else 1
    counts = table[:height].fields()[2].tolist()
    body = table[height:]
    if len(counts) > 3 or min(counts) < 0 or not len(body):
        return None
    n = counts[0]
    ends = body.pairs()
    has_ids_up_to_n = bool(ends.min() >= BLANK and ends.max() - (0 not in ends) < n)
    if source.options.get("header"):
        return body, n if has_ids_up_to_n and len(counts) == 2 else 0
    if len(counts) == 1:
        if (has_ids_up_to_n and n != len(body)) or n == len(np.unique(ends)):
            return body, n
        answers = ("that of the edges", {"header": True}), ("that of the vertices", {"format": "pace"})
        raise source.doubt(f"{n} may be the number of edges or of vertices", *answers, line=table.number(0))
    m = counts[1]
    adds_up = m == len(body) and n > 1 and (has_ids_up_to_n or _has_order(ends, n, counts))
    if adds_up and len(counts) == 2 and (body.width[0] != 2 or stands_apart(n, m, ends)):
        source.notice(f"took '{n} {m}' on line {table.number(0)} for the numbers of vertices and edges")
        return body, n
    is_swapped = n == len(body) > 2 and _has_order(ends, m, counts)
    is_halved = has_ids_up_to_n and 2 * m == len(body) > 2 and len(counts) == 2
    is_closed = has_ids_up_to_n and m == len(body) - 1 and not ends[-1].any()
    if adds_up or is_swapped or is_halved or is_closed:
        raise source.first_row_doubt(
            table.shown(0), "may be the numbers of vertices and edges", table.number(0)
        )
    if has_ids_up_to_n and _is_unlike_edges(counts, body, ends):
        cause = "may be the counts of a list that is truncated or too long"
        raise source.first_row_doubt(table.shown(0), cause, table.number(0))
    return None


def stands_apart(n: int, m: int, ends: Ints) -> bool:
    """Whether the row `n m` is unlike the edges below it, so that its counts are not right by chance."""
    # As an edge it would be a loop, or end at a leaf whose id is past all the others.
    if n == m or m > max(n, ends.max()) + 1:
        return True
    is_sorted = (np.diff(ends[:, 0]) >= 0).all() and n > ends[0, 0] + 1
    is_upwards = n > m and (ends[:, 0] < ends[:, 1]).all()
    is_stranger = n not in ends and (np.diff(ends[:, 0]) > 0).any()  # A list may also count down from n.
    return len(ends) >= _FEWEST_IN_ORDER and bool(is_sorted or is_upwards or is_stranger)


def _has_order(ends: Ints, order: int, counts: list[int]) -> bool:
    """Whether the edges have so many vertices. A single edge that meets the first row makes a path."""
    is_path = len(ends) == 1 and np.isin(counts, ends).any()
    return order == len(np.unique(ends)) and not is_path


def _is_unlike_edges(counts: list[int], body: CellTable, ends: Ints) -> bool:
    """Whether the row would be a loop, have an end far past the others, or top rows of another kind."""
    n, m = counts[:2]
    is_above_neighbours = n >= len(body) and np.ptp(body.width) > 1
    is_beyond = m > n + 1 or min(n, m) > ends.max() + 1
    is_odd_pair = len(counts) == 2 and len(body) > 1 and (is_beyond or body.width[0] != 2)
    return bool(n == m or is_above_neighbours or is_odd_pair)
