"""Tables that hold more than one graph's data: several graphs, with titles, counts or invariants between."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from irregulator.core.graph import Flags
from irregulator.formats.layouts import frames
from irregulator.formats.layouts.counts import stands_apart
from irregulator.formats.layouts.heading import closers
from irregulator.formats.sources.cell_table import CellTable
from irregulator.formats.sources.splitting import COLON

_NUMBERED_TITLE = re.compile(r"(?i)\W*(?:graph|g|network|instance|example|case)[\W_]*(?:no\W*)?\d+\b.*")
_TITLE_WORD = r"(?i)(?:graph|network|instance|example)(?: ?\d+:?)?"


class Cut(NamedTuple):
    """The parts of a table and the rows between them. `are_counted` says that each starts with `n m`."""

    parts: list[CellTable]
    remarks: CellTable
    are_counted: bool = False


def cut(table: CellTable) -> Cut:
    """The parts between counts, or else between remarks, or else between blank lines and headers."""
    if starts := _counted_starts(table):
        return Cut([table[a:b] for a, b in pairwise(starts)], table[:0], are_counted=True)
    is_remark = _remarks(table) | closers(table)
    data = table.dropping(is_remark)
    if not len(data):
        return Cut([], table)
    is_start = np.roll(is_remark, 1)[~is_remark][1:]
    if not is_start.any():
        is_start = (np.diff(data.line) > 1) | data.repeats_top()[1:]
    if 2 * is_start.sum() > len(data):  # Blank lines between all rows part nothing.
        is_start[:] = False
    starts = (np.flatnonzero(is_start) + 1).tolist() or _stacked_starts(data)
    return Cut([data[a:b] for a, b in pairwise([0, *starts, len(data)])], table[is_remark])


def readings_of_lists(table: CellTable, found: Cut) -> list[str]:
    """The formats that fit several lists of edges. A blank line or a comment may as well stand in one."""
    if found.are_counted:
        is_sure = all(stands_apart(part.cells(0)[0], len(part) - 1, part[1:].pairs()) for part in found.parts)
        return ["parts"] if is_sure else ["parts", "edgelist"]
    remarks = [*map(found.remarks.shown, range(len(found.remarks)))]
    titles = {*remarks, *(" ".join(cells) for _, cells in table.comments)}
    if len(found.parts) < 2:
        return []
    if len(found.parts) in (len([*filter(_NUMBERED_TITLE.fullmatch, titles)]), closers(table).sum()):
        return ["parts"]
    if table.width.max() < 2 or not any(_starts_afresh(*pair) for pair in pairwise(found.parts)):
        return []
    # The sections of one graph may have titles too, but do not repeat one another's edges.
    is_sure = len(titles) == len(found.parts) and all(_share_an_edge(*pair) for pair in pairwise(found.parts))
    return ["parts"] if is_sure else ["parts", "edgelist"]


def _share_an_edge(before: CellTable, after: CellTable) -> bool:
    return not {*map(frozenset, before.pairs().tolist())}.isdisjoint(map(frozenset, after.pairs().tolist()))


def _remarks(table: CellTable) -> Flags:
    """Rows that start with a word where the data is numbers, and titles such as `Graph 2` among names."""
    first = table.column(0)
    is_word = table.is_word(first)
    # Lists with colons may have a named vertex among numbered ones. Their invariants come after a gap.
    is_one_list = table.separator == COLON and (np.diff(table.line) == 1).all()
    if not is_word.any() or is_one_list:
        is_remark: Flags = is_word & (table.width == 1) & (table.line < table.line[np.argmin(is_word)])
    elif is_word.all() or table.is_word(table[~is_word].column(1)).any():
        is_short = (table.width <= 2) & ~table.is_word(table.column(1))
        is_remark = is_short & table.matches(np.where(is_short, first, 0), _TITLE_WORD)
    else:
        # genreg lists automorphisms, which look like neighbours, between a girth and the order of the group.
        girths, orders = (table.matches(first, word).cumsum() for word in ("Taillenweite", "Ordnung"))
        is_remark = is_word | (girths > orders)
    return is_remark


def _starts_afresh(before: CellTable, after: CellTable) -> bool:
    """Whether two lists share an edge, or start from one vertex and are each sorted or without gaps."""
    # The codes of names count down from the first.
    first, second = abs(before.pairs()), abs(after.pairs())
    if min(len(first), len(second)) < 2 or first.min() != second.min():
        return min(len(first), len(second)) > 4 and before.codes(0)[0] < 0 and _share_an_edge(before, after)
    are_sorted = all(len(ends) > 2 and (np.diff(ends[:, 0]) >= 0).all() for ends in (first, second))
    are_gapless = all(len(np.unique(ends)) == np.ptp(ends) + 1 for ends in (first, second))
    are_gapless &= before.codes(0).min() >= 0 or min(len(first), len(second)) > 4
    return _share_an_edge(before, after) or (second[0, 0] < first[-1, 0] if are_sorted else are_gapless)


def _counted_starts(table: CellTable) -> list[int]:
    """The first rows of two or more lists that are each below their `n m`, and then the end."""
    starts = [int(table.width[0] == 1)]  # The number of graphs may come first.
    while (at := starts[-1]) < len(table):
        n, m = table[at : at + 1].pairs()[0]
        ends = table[at + 1 : at + 1 + m].pairs()
        if table.width[at] != 2 or not 0 < m == len(ends) or ends.min() < 0 or not n - 2 <= ends.max() <= n:
            return []
        starts.append(at + 1 + m)
    is_several = len(starts) > 2 and (not starts[0] or table.cells(0) == [len(starts) - 1])
    return starts if is_several else []


def _stacked_starts(table: CellTable) -> list[int]:
    """Where each further matrix starts, if the table is adjacency matrices with nothing between them."""
    size = int(table.width[0]) if table.width[0] > 1 else len(table.shown(0))
    if not 2 < size < len(table) or len(table) % size:
        return []
    for start in range(0, len(table), size):
        square = frames.framed(table[start : start + size])
        if not (square and square.is_square() and square.is_binary() and square.is_simple()):
            return []
    return [*range(size, len(table), size)]
