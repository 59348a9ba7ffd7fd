"""Signs that a table's first two columns are not the ends of the user's edges, or that a row is no edge."""

import math
import re
from collections.abc import Hashable, Sequence
from operator import lt

import numpy as np

from irregulator.core.graph import Ints
from irregulator.formats.guessing.counter_column import counts_layers, counts_or_times
from irregulator.formats.guessing.evidence import Sureness
from irregulator.formats.guessing.table_layout import HEADER_OR_EDGE
from irregulator.formats.readers.table import Layout
from irregulator.formats.sources.headings import names_the_ends
from irregulator.formats.sources.source import Source, quoted

_CLOCK = r"\d{4}[-/]\d\d?[-/]\d\d?.*|\d\d?[/.]\d\d?[/.]\d{4}.*|\d\d?:\d\d.*"
# Seconds since 1970, from 1973 on, against ids that are plainly of another kind.
_LEAST_TIMESTAMP, _LARGEST_ID = 10**8, 10**7
# Five ids are a multiple of 5 or more apart by chance in about one file in 400.
_FEWEST_TICKS, _LEAST_STEP = 5, 5


def refuse_unlikely_edges(source: Source, labels: Sequence[Hashable], pairs: Ints, layout: Layout) -> None:
    """For a table that neither the user nor its own header has vouched for."""
    if len(pairs) < 2 or (layout.header and names_the_ends(layout.header.cells)):
        return
    anyway = "if these are the edges, pass --format edgelist"
    ends = ",".join(str(column + 1) for column in layout.columns)
    counter = counts_or_times(layout.body) if layout.columns == (0, 1) and not layout.named else None
    stray = _stray_column(labels, pairs, layout) if layout.extra_columns else None
    if stray is None and (
        counter == Sureness.EVIDENT or (layout.columns == (0, 1) and counts_layers(layout.body))
    ):
        stray = 0
    if stray is not None:
        better = f"{layout.columns[1 - stray] + 1},{layout.columns[1] + 2}"
        cause = f"column {layout.columns[stray] + 1} looks like a time, a layer or a row number"
        raise source.error(f"{cause}; pass --columns {better}, or --columns {ends} if it holds vertices")
    binary = {str(label).lower() for label in labels[:5]} <= {"0", "1", "true", "false"}
    loops = int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
    if (binary and len(pairs) + loops > 2) or (layout.header and _is_series(layout.header.cells)):
        cause = "this looks like a matrix that is not square, and not like a list of edges"
        advice = "list the pairs of a two-mode matrix, or pass --format incidence for an incidence matrix"
        raise source.error(f"{cause}; {advice}; {anyway}")
    if 2 * loops > len(pairs):
        cause = f"{loops} of its {len(pairs)} rows would be loops"
        raise source.error(f"{cause}; pass --format matrix, or --columns for other ends; {anyway}")
    if counter:
        source.notice("took column 1 for vertices; if it is a time or a row number, pass --columns 2,3")
    if _may_be_one_star(source, layout):
        source.notice("took line 1 for a comment; if it names the centre of a star in LGL, pass --format lgl")


def question_numbered_header(source: Source, pairs: Ints, layout: Layout) -> None:
    """pandas names its columns 0, 1 and so on unless told otherwise, and that row passes for an edge."""
    if layout.header or source.options.get("header") is not None or len(pairs) < 2 or not layout.body:
        return
    (line, first), rest = layout.body[0], pairs[1:]
    if line != 1 or first != [str(i) for i in range(len(first))] or source.data[1:2] == b" ":
        return
    (zero, one), shown = pairs[0], quoted(",".join(first))
    at_zero = rest[(rest[:, 0] == zero) | (rest[:, 1] == zero)]
    if (at_zero == one).any():
        return  # The edge is there either way.
    # A path or a tree in order of growth starts with this edge by the same rule that gives its others.
    grows = len(first) == 2 and np.array_equal(pairs[:, 1], np.arange(1, len(pairs) + 1))
    odd_weight = len(first) > 2 and all("." in "".join(row.cells[2:3]) for row in layout.body[1:])
    delimited = source.data[1:2] != b"\t"
    # A leaf 0 at vertex 1 is ordinary, so more must speak for pandas: ids of another range, or rows in no
    # order, in which this one would come first only by chance.
    firsts, seconds = ([row.cells[i].zfill(20) for row in layout.body if row.cells[1:]] for i in (0, 1))
    is_ordered = firsts == sorted(firsts) or seconds == sorted(seconds) or all(map(lt, firsts, seconds))
    apart = not (rest == one).any() and not any("2" in row.cells[:2] for row in layout.body[1:])
    stray = (
        delimited
        and not len(at_zero)
        and not grows
        and (apart or (source.extension == "csv" and not is_ordered))
    )
    if not source.format_is_stated and (odd_weight or stray):
        raise source.error(f"{shown} may be the column numbers that pandas writes; {HEADER_OR_EDGE}", line)
    if delimited or not len(at_zero):
        source.notice(f"took {shown} on line 1 for an edge; if pandas wrote it as a header, pass --header")


def _may_be_one_star(source: Source, layout: Layout) -> bool:
    """LGL with one `# vertex` line. Each neighbour comes once, is named like the centre, and has a weight."""
    head = re.match(rb"# (\w+)\n[^#\n]", source.data)
    rows = [row.cells for row in layout.body]
    if not head or layout.header or not all(len(row) == 2 and row[1].isdecimal() for row in rows):
        return False
    names = [head[1].decode(), *(row[0] for row in rows)]
    return len({*names}) == len(names) and len({*map(str.isdecimal, names)}) == 1


def _stray_column(labels: Sequence[Hashable], pairs: Ints, layout: Layout) -> int | None:
    """Which of the two columns, if either, stands apart from its partner while the next column does not."""
    after = layout.columns[1] + 1
    if not all(len(row.cells) > after for row in layout.body):
        return None
    *ends, third = ([row.cells[column] for row in layout.body] for column in (*layout.columns, after))
    for stray in (0, 1):
        suspect, partner = ends[stray], ends[1 - stray]
        if all(re.fullmatch(_CLOCK, cell) for cell in suspect) and not re.fullmatch(_CLOCK, partner[0]):
            return stray
        if not all(cell.isdecimal() and len(cell) < 19 for cell in (*partner, *third)) or len({*third}) < 2:
            continue
        try:
            times = [float(cell) for cell in suspect]
        except ValueError:
            continue
        ids = {int(cell) for cell in (*partner, *third)}
        ordered, far = times in (sorted(times), sorted(times)[::-1]), min(times) > 10 * max(ids)
        if ordered and stray == 0 and min(times) > _LEAST_TIMESTAMP and max(ids) < _LARGEST_ID:
            return stray
        # Two ends are never equal, and a weight or a rating now and then equals an id.
        if any(map(str.__eq__, partner, third)):
            continue
        if ordered and stray == 0 and _ticks(set(times), {*map(int, partner)}, {*map(int, third)}):
            return stray
        # Weights and ratings are also far less varied than ids.
        if (
            4 * len({*third}) >= len({*partner})
            and (ordered or far)
            and _is_stray(labels, pairs, stray, {*third})
        ):
            return stray
    return None


def _ticks(times: set[float], second: set[int], third: set[int]) -> bool:
    """Whether sorted numbers advance in steps that the ids do not, or lie well outside their range."""
    if len(times) < _FEWEST_TICKS or not all(time.is_integer() for time in times):
        return False
    first, ids = min(times), second | third
    least, last = min(ids), max(ids)
    step = math.gcd(*(int(time - first) for time in times))
    off_beat = len(second) == 1 or any((v - min(second)) % step for v in second)
    if step >= _LEAST_STEP and off_beat and len(third) > 2 and (len(second) > 1 or first > last):
        return True
    if max(times) < least:  # Row numbers beside larger ids.
        return 4 * len(second & third) >= len(ids)
    return 2 * len(second & third) >= len(ids) and 3 * sum(time > last for time in times) >= len(times)


def _is_stray(labels: Sequence[Hashable], pairs: Ints, stray: int, third: set[str]) -> bool:
    """The test on the whole of both columns, since the top of a sorted list shows few of its vertices."""
    suspect, partner = (np.bincount(pairs[:, end], minlength=len(labels)) > 0 for end in (stray, 1 - stray))
    sizes, shared = (int(suspect.sum()), int(partner.sum())), int((suspect & partner).sum())
    loops = int(np.count_nonzero(pairs[:, 0] == pairs[:, 1]))
    # Steps of time from 0 or 1 overlap the ids, and then betray themselves by loops.
    steps = stray == 0 and loops > 0 and len(pairs) >= 8
    if sizes[0] < 2 or (2 * shared >= min(sizes) and not steps):
        return False
    known = {str(labels[v]) for v in np.flatnonzero(partner).tolist()}
    if 2 * len(third & known) < len(third):
        return False
    if 2 * shared >= min(sizes):
        return 2 * len(third & known) >= len(third | known)
    own = [str(labels[v]) for v in np.flatnonzero(suspect).tolist()]
    # A bipartite graph also keeps its columns apart, but numbers its sides without a gap.
    ids = {*own, *known}
    if not all(name.isdecimal() and len(name) < 19 for name in ids):
        return True
    numbers = [int(name) for name in ids]
    return max(map(int, own)) > max(map(int, known)) and max(numbers) - min(numbers) >= len(ids) + len(third)


def _is_series(header: list[str]) -> bool:
    """Whether the names run V1, V2, V3 or A, B, C, for more columns than a table of edges has."""
    names = [name.lower() for name in header if name][-50:]
    stems = {name.rstrip("0123456789") for name in names}
    return len(names) > 4 and (len(stems) == 1 or "".join(names[:26]) in "abcdefghijklmnopqrstuvwxyz")
