"""Files that start with bare numbers, which may be an edge or the counts of PACE, METIS or a matrix."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.formats.catalogue import is_named, load
from irregulator.formats.guessing.evidence import Claim, Sample, Sureness
from irregulator.formats.simple import one_sided
from irregulator.formats.sources.rows import Rows
from irregulator.formats.sources.source import Source, quoted

_, FITS, EVIDENT = Sureness
_KONECT_OR_SNAP = re.compile(rb"\s*%\s*(sym|asym|bip)\b|(#.*\n)*?#\s*Nodes:")
# Fewer rows are in order by chance.
_FEWEST_IN_ORDER = 6
_AS_EDGE = Claim("edgelist", FITS, "an edge list whose first row is an edge", "--no-header")


def claims(sample: Sample) -> Iterator[Claim]:
    """The formats whose header fits the rest of the file, or nearly does."""
    source = sample.source
    with_c = source.extension == "gr" and sample.lines[0].split()[:1] == ["c"]
    top = next((words for line in sample.lines if (words := line.split())[:1] != ["c"] or not with_c), [])
    if not 1 <= len(top) <= 4 or not all(word.isdecimal() and len(word) < 100 for word in top):
        return
    rows = source.rows.without(b"#%c" if with_c else b"#%")
    if not len(rows) or _KONECT_OR_SNAP.match(source.head):
        return
    fields = rows.text(0).split()
    if len(fields) != len(top) or not all(word.isdigit() for word in fields):
        return
    counts, body = [int(word) for word in fields], rows[1:]
    yield from (by_vertex := [*_below_order(source, rows)] if counts[0] == len(body) > 1 else [])
    if any(claim.sureness == EVIDENT for claim in by_vertex):
        return
    if len(counts) == 1:
        yield from _lone_count(source, rows, counts[0])
    elif metis := _metis(source, rows, counts):
        yield from metis
    elif body.column(0).max(initial=0) <= counts[0] and (body.width[:-1] == body.width[:1]).all():
        ends = np.column_stack((body.column(0), body.column(1)))
        if ends.max(initial=0) > counts[0]:
            return
        if len(counts) == 2:
            yield from _pace(source, rows, counts[0], counts[1], ends)
        elif len(counts) == 3 and counts[0] == counts[1]:
            yield from _sparse_matrix(source, rows, counts[0], counts[2], ends)


def stands_apart(n: int, m: int, ends: Ints) -> bool:
    """Whether the row `n m` is unlike the edges below it, so that its counts are not right by chance."""
    # As a vertex, an m past all the others would be a leaf whose id stands apart.
    if m > max(n, ends.max()) + 1:
        return True
    is_sorted = (np.diff(ends[:, 0]) >= 0).all() and n > ends[0, 0] + 1
    return len(ends) >= _FEWEST_IN_ORDER and bool(
        is_sorted or n not in ends or (n > m and (ends[:, 0] < ends[:, 1]).all())
    )


def _lone_count(source: Source, rows: Rows, n: int) -> Iterator[Claim]:
    """The number of vertices on a line of its own, perhaps with the number of edges on the next."""
    body = rows[2:] if len(rows) > 2 and rows.width[1] == 1 else rows[1:]
    if source.options.get("header") or not len(body) or not 2 <= body.width.min() == body.width.max() <= 3:
        return
    ends = np.column_stack((body.column(0), body.column(1)))
    if ends.min() < 0 or n < 2 or is_named("adjlist", source.extension):
        return
    fits, only_count = ends.max() - (ends.min() > 0) < n, len(body) == len(rows) - 1
    reading = f"the number of vertices, {n}, above a list of edges"
    if only_count and n == len(body) and not (fits and ends.max() + (ends.min() == 0) == n):
        yield Claim("edgelist", FITS if fits else Sureness.GUESS, "edges below their number", "--header")
        yield from [Claim("pace", FITS, reading)] if fits else []
    elif fits:
        notice = f"took {n} on line {rows.number(0)} for the number of vertices"
        yield Claim("pace", FITS, reading, notice=notice)


def _below_order(source: Source, rows: Rows) -> Iterator[Claim]:
    """One row for each vertex, below their number: LAD, a matrix, or neighbours."""
    body, n = rows[1:], len(rows) - 1
    values, widths = body.fields()[2], {*body.width.tolist()}
    notice = f"took {quoted(rows.text(0).strip())} on line {rows.number(0)} for the counts"
    if rows.width[0] == 1 and (body.column(0) == body.width - 1).all() and values.max() < n:
        is_like_edges = widths in ({2}, {3}) and not is_named("lad", source.extension)
        yield Claim("lad", FITS if is_like_edges else EVIDENT)
    elif rows.width[0] == 2 and (n > 3 or rows.column(1)[0] == n) and widths in ({1}, {n}):
        below = source.part(source.text.split("\n", rows.number(0))[-1], rows.number(0) + 1, is_quiet=True)
        with suppress(InputError):
            if load("guessing.detection.format_of")(below) == "matrix":
                yield Claim("matrix", EVIDENT, notice=notice, skips=rows.number(0))
                return
    # Below two counts, neighbours from 1 are METIS.
    if 0 <= (first := values.min()) <= 2 - rows.width[0] and values.max() == n - 1 + first:
        lists = (part.tolist() for part in np.split(values, np.cumsum(body.width)[:-1]))
        # The sums spare a long list of edges the loop over its rows.
        if values.sum() == body.width @ (first + np.arange(n)) and load("readers.neighbour_rows.mutual_arcs")(
            lists
        ):
            reading = "the neighbours of one vertex a row, below their number"
            yield Claim("neighbours", FITS if widths == {2} else EVIDENT, reading, notice=notice)


def _metis(source: Source, rows: Rows, counts: list[int]) -> list[Claim]:
    """A damaged file is claimed too, so that the reader names the fault."""
    (n, m), body, named = counts[:2], rows[1:], is_named("metis", source.extension)
    widths = set(body.width[:-1][:1000].tolist() or body.width.tolist())
    evident = [Claim("metis", EVIDENT)]
    if len(body) > n:
        return evident if named and len(widths) > 1 else []
    try:
        pairs = load("readers.metis.parse")(source, source.rows)[1]
    except InputError:
        if len(widths) > 1:  # Too varied to be edges, unless some of them have weights.
            varied = not widths <= {2, 3} and body[:1000].fields()[2].min() > 0
            return evident if named else [Claim("metis", FITS)] if varied else []
        if body.column(0).max(initial=0) > n or len(body) == m:
            return []
        is_regular = len(counts) == 3 and counts[2] == 0 and {2 * m} == {n * width for width in widths}
        return evident if named or is_regular else []
    if named:
        return evident
    # A few weighted edges can pass for METIS by chance, but only for METIS with loops or missing lines.
    if not len(body):
        return evident if source.rows.line_count - rows.number(0) >= n else []
    if (pairs[:, 0] == pairs[:, 1]).any() and (n == 1 or (body.width == len(counts)).all()):
        return []
    if len(counts) > 2 or (body.width != 2).any():
        return evident
    return [] if source.extension == "gr" else [Claim("metis", FITS), Claim("pace", FITS)]


def _sparse_matrix(source: Source, rows: Rows, n: int, entries: int, ends: Ints) -> Iterator[Claim]:
    if len(ends) == entries or source.extension in ("smat", "mtx"):
        from_one = ends.max(initial=0) == n or (source.extension == "mtx" and ends.min(initial=1) > 0)
        yield Claim("mtx" if from_one else "smat", EVIDENT)
    elif entries > len(ends) > 0:
        reading = f"a truncated matrix with the header {quoted(rows.text(0))}"
        yield from (Claim("smat", FITS, reading, "the whole file"), _AS_EDGE)


def _pace(source: Source, rows: Rows, n: int, m: int, ends: Ints) -> Iterator[Claim]:
    if source.extension == "gr" or source.options.get("header"):
        yield Claim("pace", EVIDENT)
        return
    if not len(ends) or ends[:-1].min(initial=0) < 0 or n < 2:
        return
    shown = quoted(rows.text(0).strip())
    counted = len(ends) == m or (len(ends) == 2 * m and n < 2**31 and one_sided(n + 1, ends) is None)
    is_loop, is_beyond = n == m and len(ends) > 1, min(m, n - 1) > ends.max() and m > len(ends) > 5
    if counted and (rows.width[1] != 2 or stands_apart(n, m, ends)):
        notice = f"took {shown} on line {rows.number(0)} for the numbers of vertices and edges"
        yield Claim("pace", EVIDENT, notice=notice)
    elif counted:
        reading = f"edges below the numbers of vertices and edges, {shown}"
        yield from (Claim("pace", FITS, reading, "--header"), _AS_EDGE)
    elif m > n + 1 or is_loop or is_beyond:
        state = "truncated" if len(ends) < m else "too long"
        reading = f"{state}, with {len(ends)} edges below the header {shown}"
        yield from (Claim("pace", FITS, reading, "a mended file"), _AS_EDGE)
