"""Files that start with bare numbers, which may be an edge or the counts of PACE, METIS or a matrix."""

import re

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.formats import metis
from irregulator.formats.rows import Rows
from irregulator.formats.simple import one_sided
from irregulator.formats.source import Source, quoted
from irregulator.formats.table_layout import HEADER_OR_EDGE

_KONECT_OR_SNAP = re.compile(rb"\s*%\s*(sym|asym|bip)\b|(#.*\n)*?#\s*Nodes:")


def format_of(source: Source, scanned: Rows, comments: bytes) -> str:
    """The format whose header fits the rest of the file, or an error if two do or one nearly does."""
    rows = scanned.without(comments)
    words = rows.text(0).split() if len(rows) else []
    if not 2 <= len(words) <= 4 or not all(word.isdigit() and len(word) < 100 for word in words):
        return "edgelist"
    if _KONECT_OR_SNAP.match(source.head):
        return "edgelist"
    counts, body = [int(word) for word in words], rows[1:]
    if _is_metis(source, scanned, rows, counts):
        return "metis"
    ends = np.column_stack((body.column(0), body.column(1)))
    if ends.max(initial=0) > counts[0] or (body.width[:-1] != body.width[:1]).any():
        return "edgelist"
    if len(counts) == 2:
        return _pace_or_edges(source, rows, *counts, ends=ends)
    if len(counts) == 3 and counts[0] == counts[1]:
        return _matrix_or_edges(source, rows, counts[0], counts[2], ends)
    return "edgelist"


def _is_metis(source: Source, scanned: Rows, rows: Rows, counts: list[int]) -> bool:
    """Whether the file is METIS, sound or not. The reader then names any fault."""
    (n, m), body, named = counts[:2], rows[1:], source.extension in ("graph", "metis")
    widths = set(body.width[:-1][:1000].tolist() or body.width.tolist())
    if len(body) > n:
        return named and len(widths) > 1
    try:
        pairs = metis.parse(source, scanned)[1]
    except InputError:
        if len(widths) > 1:  # Too varied to be edges, unless some of them have weights.
            return named or (not widths <= {2, 3} and body[:1000].fields()[2].min() > 0)
        if body.column(0).max(initial=0) > n or len(body) == m:
            return False
        is_regular = len(counts) == 3 and counts[2] == 0 and {2 * m} == {n * width for width in widths}
        return named or is_regular
    if named:
        return True
    # A few weighted edges can pass for METIS by chance, but only for METIS with loops or missing lines.
    if not len(body):
        return scanned.line_count - rows.number(0) >= n
    if (pairs[:, 0] == pairs[:, 1]).any() and (body.width == len(counts)).all():
        return False
    if len(counts) > 2 or (body.width != 2).any():
        return True
    if source.extension == "gr":
        return False
    cause = f"{quoted(rows.text(0))} may be a METIS header, the counts of an edge list, or an edge"
    raise source.error(f"{cause}; pass --format metis, --format pace or --format edgelist", rows.number(0))


def _matrix_or_edges(source: Source, rows: Rows, n: int, entries: int, ends: Ints) -> str:
    if len(ends) == entries or source.extension in ("smat", "mtx"):
        from_one = ends.max(initial=0) == n or (source.extension == "mtx" and ends.min(initial=1) > 0)
        return "mtx" if from_one else "smat"
    if entries > len(ends) > 0:
        cause = (
            f"truncated, if {quoted(rows.text(0))} is a matrix's header; if it is an edge, pass --no-header"
        )
        raise source.error(cause, rows.number(0))
    return "edgelist"


def _pace_or_edges(source: Source, rows: Rows, n: int, m: int, *, ends: Ints) -> str:
    if source.extension == "gr" or source.options.get("header"):
        return "pace"
    if not len(ends) or ends[:-1].min(initial=0) < 0:
        return "edgelist"
    top, shown = rows.number(0), quoted(rows.text(0).strip())
    counted = len(ends) == m or (len(ends) == 2 * m and n < 2**31 and one_sided(n + 1, ends) is None)
    # As a vertex, an m past n + 1 would be a leaf whose id stands apart from all the others.
    if counted and (m > n + 1 or rows.width[1] != 2):
        source.notice(f"took {shown} on line {top} for the numbers of vertices and edges")
        return "pace"
    if counted:
        raise source.error(f"{shown} may be the numbers of vertices and edges; {HEADER_OR_EDGE}", top)
    is_loop, stands_apart = n == m and len(ends) > 1, min(m, n - 1) > ends.max() and m > len(ends) > 5
    if m > n + 1 or is_loop or stands_apart:
        state = "truncated" if len(ends) < m else "too long"
        cause = f"{shown} looks like a header, and then the file is {state}, with {len(ends)} edges"
        raise source.error(f"{cause}; if it is an edge, pass --no-header", top)
    return "edgelist"
