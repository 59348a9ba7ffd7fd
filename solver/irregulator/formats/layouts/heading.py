"""What stands around a list of edges: titles, a header, counts or a closing remark.

A row is taken off the list only if it cannot be an edge of it. If it can, that is a question.
"""

import re
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Flags, Ints
from irregulator.core.intake.headings import end_columns, names_the_ends, shape, surely_names_the_ends
from irregulator.formats.layouts.counts import below_counts
from irregulator.formats.sources.cell_table import BLANK, CellTable, is_number
from irregulator.formats.sources.source import Source

MOST_TITLES = 20
# So many rows show what kind of cells a column has.
_SAMPLE = 200
_ABOUT_THE_GRAPH = re.compile(r"(?i)\b(?:graph|edges|network)(?: |$)")


class Heading(NamedTuple):
    """The rows of edges, the names of their columns, and the number of vertices if the input gives it."""

    body: CellTable
    names: list[Any]
    order: int = 0


def heading(source: Source, table: CellTable) -> Heading:
    """Take the rows that are no edges off a table."""
    stated = table.has_header or source.options.get("header")
    if stated is False or not len(table):
        return Heading(table, [])
    if table.origin == "text":
        table = _without_remarks(source, table)
        if counted := below_counts(source, table):
            return Heading(counted[0], [], counted[1])
    # numpy and SNAP write the header as a comment.
    above = [cells for line, cells in table.comments if line < table.line[0]][-1:]
    names = above[0][-table.width[0] :] if above and len(above[0]) <= table.width[0] + 1 else []
    if not stated and end_columns(names) and not end_columns(table.cells(0)):
        return Heading(table, names)
    body = table.dropping(table.repeats_top())
    return Heading(body, table.cells(0)) if stated or _is_header(source, table, body) else Heading(table, [])


def _without_remarks(source: Source, table: CellTable) -> CellTable:
    for _ in range(MOST_TITLES):
        is_title = len(table) > 1 and _is_title(table)
        if not is_title and (len(table) < 3 or not _is_closing_remark(table)):
            break
        row = 0 if is_title else -1
        source.notice(f"skipped {quoted(table.shown(row))} on line {table.number(row)}")
        if count := re.match(r"(?i)(?:n|nodes|vertices) ?[:=] ?(\d{1,18})\b", table.shown(row)):
            table = table.but(order=int(count[1]))
        table = table[1:] if is_title else table[:-1]
    return table


def _is_title(table: CellTable) -> bool:
    """Whether the first row is words that are neither an edge nor the header."""
    cells = [cell for cell in table.cells(0) if cell != ""]
    if all(map(is_number, cells[:2])) or end_columns(cells):
        return False
    if len(cells) == 1:  # Unless it is an edge that was typed with the wrong separator.
        parts = re.split(r"[\s,;|]+", table.shown(0))
        return len(parts) != 2 or not all(part.isdecimal() or part in table.words.values() for part in parts)
    if _recurs(table.codes(0)[:2], table.dropping(table.repeats_top())):
        return False
    if any(surely_names_the_ends(table.cells(row)) for row in range(min(len(table), MOST_TITLES))):
        return True
    middle = len(table) // 2
    has_other_width = table.width[0] != table.width[middle]
    if _is_numbered(table, middle):
        return bool(has_other_width or not _is_numbered(table, 1) or _ABOUT_THE_GRAPH.search(table.shown(0)))
    # Above names, such a row may as well be an edge with a label of two words.
    is_set_off = table.line[1] > table.line[0] + 1 or str(cells[-1]).endswith(":")
    return bool(has_other_width and is_set_off)


def _is_closing_remark(table: CellTable) -> bool:
    """Whether the last row closes the list, is a total without ends, or is other words below numbers."""
    first, second = [*table.cells(-1), ""][:2]
    if first == second:
        return bool(closers(table).sum() == 1)
    if first == "" or is_number(first) or is_number(second):
        return False
    middle = len(table) // 2
    is_total = second == "" and str(first).lower() in ("total", "sum")
    return is_total or (table.width[-1] != table.width[middle] and _is_numbered(table, middle))


def closers(table: CellTable) -> Flags:
    """The rows `0 0` or `-1 -1`, if the table ends in one and no edge has such an end."""
    if table.cells(-1)[:2] not in ([0, 0], ["-1", "-1"]) or table.width.max() > 3:
        return np.zeros(len(table), np.bool_)
    tails, heads = (table.pairs() == table.codes(-1)[0]).T
    is_closer: Flags = tails & np.array_equal(tails, heads)
    return is_closer


def _is_numbered(table: CellTable, row: int) -> bool:
    return not table.is_word(table.codes(row)[:2]).any()


def _recurs(cells: Ints, body: CellTable) -> bool:
    """Whether one of these cells is a word that the body has too."""
    words = cells[body.matches(cells, r"(?s).*\w.*")]
    # The rows share their cells, and a quick count among all of them spares most lists the search.
    is_twice = len(words) and np.isin(body.values, words).sum() > len(words)
    return bool(is_twice and np.isin(words, body.fields()[2]).any())


def _is_header(source: Source, table: CellTable, body: CellTable) -> bool:
    """Whether the first row is a header. If it may be one or an edge, this raises a doubt."""
    names = table.cells(0)
    is_sure = surely_names_the_ends(names)
    if not len(body):
        return is_sure
    if len(names) > 2 and names[0] == "" and BLANK not in body.column(0):
        return True  # The corner above the index of pandas or R.
    if not table.is_word(table.codes(0)).any():
        return table.origin == "text" and _is_header_of_pandas(source, table, body)
    if _recurs(table.codes(0), body):
        may_be_header = is_sure
    else:
        top = body[:_SAMPLE]
        vertices = [top.cell(code) for code in top.pairs().ravel().tolist()]
        is_alien = _is_unlike_its_columns(table.codes(0), top)
        has_numbers = any(map(is_number, names))
        if names_the_ends(names, vertices) or (is_alien and not has_numbers):
            return True
        # An edge that meets no other is plain only if it has a weight, or ends such as v7 and v9.
        numbered = {shape(vertex) for vertex in vertices if re.search(r"\d", str(vertex))}
        is_like_the_others = numbered.issuperset(map(shape, names[:2])) and not end_columns(names)
        may_be_header = is_alien if has_numbers else not is_like_the_others
    if may_be_header and table.origin == "text":
        raise source.first_row_doubt(table.shown(0), "may be a header or an edge", table.number(0))
    return False


def _is_unlike_its_columns(cells: Ints, body: CellTable) -> bool:
    """Whether a word of this row stands above numbers, or past the ends above a few kinds."""
    for count, column in enumerate(np.flatnonzero(body.is_word(cells))[:MOST_TITLES].tolist()):
        below = body.column(column)
        are_numbers = not body.is_word(below).any() and (below != BLANK).any()
        if are_numbers or (count >= 2 and 3 * len(np.unique(below)) <= len(below)):
            return True
    return False


def _is_header_of_pandas(source: Source, table: CellTable, body: CellTable) -> bool:
    """Whether the first row is the 0, 1 of unnamed columns. That is also how a list in order starts."""
    is_declared = table.comments or source.extension in ("edges", "edgelist")
    if is_declared or table.cells(0) != [*range(max(table.width[0], 2))]:
        return False
    ends = body.pairs()
    if table.is_word(ends).all():
        return True
    largest_so_far = np.maximum.accumulate(table.pairs().ravel())
    meets_ids_in_turn = (np.diff(largest_so_far) <= 1).all()
    if table.separator is None and source.extension != "csv":  # pandas writes no spaces unasked.
        is_edge = 0 in ends or bool(meets_ids_in_turn)
    else:
        is_in_order = meets_ids_in_turn or (np.diff(ends[:, 0]) >= 0).all()
        is_edge = 0 in ends and bool(is_in_order and table.width[0] == 2)
    if not is_edge:
        raise source.first_row_doubt(table.shown(0), "may be pandas' header or an edge", table.number(0))
    return False
