"""graph6 strings with something around them: comments, quotes, invariants, or a table of names and numbers.

Many short words decode as graph6, so one string proves nothing. A column in which every cell does is a check.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, tee
from typing import NamedTuple

from irregulator.core.intake.headings import key, surely_names_the_ends
from irregulator.core.labels import LabelledGraph
from irregulator.formats import graph6
from irregulator.formats.readers.graph6_stream import graph_of
from irregulator.formats.sources.cell_table import is_number
from irregulator.formats.sources.source import Source
from irregulator.formats.sources.splitting import content_lines

_HEADING = re.compile(r".*(?:graph6|sparse6|g6|canonical).*|graph|code")
_NAME = re.compile(r".*(?:name|id|label|title|number|no|nr|index)|")
_INVARIANT = re.compile(r"[A-Z][\w -]++: (?:Yes|No|[-\d.eE]++|[Ii]nfinity|undefined|Comput[\w ]++)\s*+")
# So many rows show the column. The reader names a damaged string below them.
_ROWS = 20


Row = tuple[int, list[str]]


class _Columns(NamedTuple):
    """Where a table has its graphs.

    Below `top` rows, the graph is in one column, and its name in some others.
    """

    top: int
    graph: int
    names: list[int]
    is_sure: bool


def readings(rows: Iterator[Row]) -> list[str]:
    """The formats that fit, if one column holds graphs. Strings such as Bo may also be names of vertices."""
    if (found := _columns([cells for _, cells in islice(rows, _ROWS)])) is None:
        return []
    return ["graph6-table"] if found.is_sure else ["graph6-table", "edgelist"]


def read(source: Source, rows: Iterator[Row] | None = None) -> Iterator[LabelledGraph]:
    """The graphs in these rows of a sheet, or else in the text."""
    sample, rows = tee(rows or text_rows(source))
    if (found := _columns([cells for _, cells in islice(sample, _ROWS)])) is None:
        raise source.error("no column holds a graph6 string in each row")
    del sample  # It would keep all rows.
    for line, cells in islice(rows, found.top, None):
        string = cells[found.graph] if found.graph < len(cells) else ""
        name = " ".join(cells[i] for i in found.names if i < len(cells))
        yield replace(graph_of(source, string.encode(), line), name=name)


def text_rows(source: Source) -> Iterator[Row]:
    """The cells of each line. A graph6 string holds no quote or separator, but may hold | and brackets."""
    for number, line in content_lines(source):
        if not _INVARIANT.fullmatch(line):
            line = re.sub(r"(?<=\w): ", "\t", line.partition(" # ")[0].strip())
            separator = next((mark for mark in "\t;," if mark in line), " ")
            cells = re.findall(f'(?:^|{separator}) *+("[^"]*+"|[^{separator}]*+)', line)
            yield number, [cell.strip(" \"'") for cell in cells]


def _columns(sample: list[list[str]]) -> _Columns | None:
    """Where these first rows have their graph6 strings, if just one column can hold them."""
    for top in range(min(len(sample), 3)):
        rows = sample[top:]
        header = sample[top - 1] if top and len(sample[top - 1]) == len(rows[0]) else []
        places = range(min(len(rows[0]), 100))
        fits = [i for i in places if all(row[i:] and _decodes(row[i]) for row in rows)]
        headed = [i for i in places if header and _HEADING.fullmatch(key(header[i]))]
        named = [i for i in headed if any(row[i:] and _decodes(row[i]) for row in rows[:2])]
        if len(named or fits) != 1 or surely_names_the_ends(header):
            continue
        column = (named or fits)[0]
        strings = {row[column] for row in rows if row[column:]}
        others = [i for i in places if i != column]
        if any(cell in strings for row in rows for cell in row[:column] + row[column + 1 :]):
            return None
        is_unlike_names = any(not s.isalpha() or (len(s) > 4 and not s[1:].islower()) for s in strings)
        is_sure = bool(named) or is_unlike_names or not (others or top)
        # A row with a number is a damaged entry, which must not be skipped as a heading.
        if not top or (is_sure and (named or not any(map(is_number, header)))):
            names = [i for i in others if not header or _NAME.fullmatch(key(header[i]))]
            return _Columns(top, column, names, is_sure)
    return None


def _decodes(cell: str) -> bool:
    return len(cell) > 1 and graph6.resembles(cell.encode()) and graph6.decodes(cell.encode())
