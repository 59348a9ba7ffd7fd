"""Where the edges of a table are: below which titles and header, and in which two columns."""

import re
from itertools import combinations

from irregulator.formats.readers.table import Layout, Row
from irregulator.formats.sources.cells import SAMPLE_ROWS, cell_rows, delimiter_of, is_number, sample_lines
from irregulator.formats.sources.headings import ALL_NAMES, SURE_NAMES, chosen_columns, key, named_columns
from irregulator.formats.sources.source import Source, quoted

HEADER_OR_EDGE = "pass --header if it is a header, or --no-header if it is an edge"

_WEIGHT_NAME = re.compile(r"w|wt|.*weight.*|value|cost|length|dist.*|capacity|count|time.*|score")
_ARROWS = ("-", "--", "->", "<->", "=>", "\u2013", "\u2014", "\u2192", "\u2194")
_MAX_UNNAMED_COLUMNS = 4


def find_layout(source: Source) -> Layout:
    """The layout, from the first rows and the comments above them."""
    delimiter, rows, comments = delimiter_of(sample_lines(source)), list[Row](), list[Row]()
    for line, cells, comment in cell_rows(source, delimiter):
        if comment is None:
            rows.append(Row(line, cells))
        elif not rows:
            comments = [Row(line, cells)]
        if len(rows) == SAMPLE_ROWS:
            break
    if not rows:
        return Layout(1, (0, 1))
    delimited = delimiter is not None
    top, has_header = _header_position(source, rows, delimited)
    header, body = rows[top] if has_header else None, rows[top + has_header :]
    if top:
        source.notice(f"skipped the title {quoted(' '.join(rows[0].cells).strip())} on line {rows[0].line}")
    if header and not named_columns(header.cells, ALL_NAMES) and not source.options.get("header"):
        source.notice(f"took line {header.line}, {quoted(' '.join(header.cells))}, for a header")
    names = header.cells if header else _names_in_comment(comments, body)
    # R leaves the column of row names out of the header.
    if header and body and all(len(row.cells) == len(names) + 1 for row in body):
        counted = [row.cells[0] for row in body] == [str(i + 1) for i in range(len(body))]
        if counted and len(body) > 1 and all(row.cells[-1] for row in body):
            if not source.options.get("columns"):
                cause = "the rows have one cell more than the header; pass --columns 2,3 or --columns 1,2"
                raise source.error(cause, header.line)
            names = ["", *names]
    columns = _columns(source, names, body, header.line if header else None)
    others = {cell for row in body for i, cell in enumerate(row.cells) if i not in columns}
    unsettled = not header and source.options.get("header") is None
    return Layout(
        first_line=body[0].line if body else rows[-1].line + 1,
        columns=columns,
        delimiter=delimiter,
        header=header,
        doubtful=unsettled and _may_be_header(body, columns),
        # Counts on the very first line of a spaced file have been judged by the detection of formats.
        may_be_counts=unsettled and (delimited or top > 0) and sum(map(bool, body[0].cells)) == 2,
        extra_columns=bool(others - {"", "{}", *_ARROWS}),
        named=bool(names) or bool(source.options.get("columns")),
        body=body,
    )


def _header_position(source: Source, rows: list[Row], delimited: bool) -> tuple[int, bool]:
    """How many rows are titles, and whether the next one is a header."""
    stated, chosen = source.options.get("header"), source.options.get("columns") or ()
    if stated is False:
        return 0, False
    wanted = {key(name) for name in chosen if isinstance(name, str)}
    titles = 0
    while titles < len(rows) - 1 and delimited and _is_title(rows[titles].cells):
        titles += 1
    for position, row in enumerate(rows[:20]):
        if wanted <= set(map(key, row.cells)) if wanted else named_columns(row.cells, SURE_NAMES):
            above = {cell for earlier in rows[:position] for cell in earlier.cells[:2] if cell}
            if above.isdisjoint(cell for later in rows[position + 1 :] for cell in later.cells[:2]):
                return position, True
        if _is_numeric(row):
            break
    if stated:
        return titles, True
    words = next((position for position, row in enumerate(rows) if _is_numeric(row)), 0)
    if words > titles and all(map(_is_numeric, rows[words:])) and _are_headings(rows[titles:words]):
        fits = len(rows[words - 1].cells) in (len(rows[words].cells), len(rows[words].cells) - 1)
        return (words - 1, True) if delimited or (fits and len(rows[words - 1].cells) > 1) else (words, False)
    first, rest = rows[titles].cells, rows[titles + 1 :]
    if delimited and len(first) > 2 and not first[0] and rest and all(row.cells[0] for row in rest):
        return titles, True  # The corner above an index column.
    if rest and not any(map(is_number, first)):
        for column in range(2, len(first)):
            if first[column] and all(is_number(_cell(row, column)) for row in rest):
                return titles, True
    return titles, False


def _are_headings(rows: list[Row]) -> bool:
    """Whether these rows, which stand above rows of numbers, hold nothing that looks like an edge."""
    starts = [cell for row in rows if len(row.cells) == 2 for cell in row.cells if cell]
    if len(rows) > 5 or len(set(starts)) < len(starts):
        return False
    return not any(is_number(cell) for row in rows for cell in row.cells[:2] if len(row.cells) <= 3)


def _columns(source: Source, names: list[str], body: list[Row], line: int | None) -> tuple[int, int]:
    if chosen := source.options.get("columns"):
        return chosen_columns(source, chosen, names, line)
    if named := named_columns(names, ALL_NAMES):
        return named
    if not body:
        return 0, 1
    width = max(len(row.cells) for row in body)
    used = [column for column in range(width) if any(_cell(row, column) for row in body)]
    if len(used) > 2 and names and not _cell(Row(0, names), used[0]):
        del used[0]  # The index that pandas and R write.
    if len(used) > 2 and all(_cell(row, used[1]) in _ARROWS for row in body):
        del used[1]
    if len(used) <= 2:
        return (used[0], used[1]) if len(used) == 2 else (0, 1)
    if names:
        if all(_WEIGHT_NAME.fullmatch(key(_cell(Row(0, names), column))) for column in used[2:]):
            return used[0], used[1]
        cause = f"which two of the columns {quoted(', '.join(names))} are the ends of an edge?"
        hint = "; a matrix needs the same names on both axes" * (len(used) > _MAX_UNNAMED_COLUMNS)
        raise source.error(f"{cause} Pass --columns, as in --columns {_likely(body, used)}{hint}", line)
    for row in body:
        rest = [_cell(row, column) for column in used[2:]]
        data = all(not cell or is_number(cell) or cell.startswith("{") for cell in rest)
        if not data or len(used) > _MAX_UNNAMED_COLUMNS or _has_index(body, used):
            raise source.error(
                f"which two fields of {quoted(' '.join(row.cells))} are the edge? Pass "
                f"--columns, as in --columns {_likely(body, used)}; quote labels with spaces; "
                "or name another --format",
                row.line,
            )
    return used[0], used[1]


def _likely(body: list[Row], used: list[int]) -> str:
    """The two columns that share the most values, as an example for --columns."""
    values = {column: {_cell(row, column) for row in body} for column in used[:8]}
    if _has_index(body, used):
        del values[used[0]]
    first, second = max(combinations(values, 2), key=lambda pair: len(values[pair[0]] & values[pair[1]]))
    return f"{first + 1},{second + 1}"


def _has_index(body: list[Row], used: list[int]) -> bool:
    """Whether the first column only counts the rows, beside two columns that could be the edges."""
    counts = [_cell(row, used[0]) for row in body]
    if len(body) < 4 or not any(counts == [str(i + base) for i in range(len(body))] for base in (0, 1)):
        return False
    second, third = ({_cell(row, column) for row in body} for column in used[1:3])
    return (
        len(second) < len(body) and len(third) > 1 and all(map(str.isdigit, third)) and bool(second & third)
    )


def _names_in_comment(comments: list[Row], body: list[Row]) -> list[str]:
    """The names in a header that is written as a comment, as numpy and SNAP do."""
    for comment in comments[-1:] if body else ():
        for cells in (comment.cells, comment.cells[1:]):
            if len(cells) == len(body[0].cells) and named_columns(cells, SURE_NAMES + 1):
                return cells
    return []


def _may_be_header(body: list[Row], columns: tuple[int, int]) -> bool:
    if len(body) < 2:
        return False
    ends = [_cell(body[0], column) for column in columns]
    if all(map(is_number, ends)):  # pandas calls unnamed columns 0 and 1.
        return not any(is_number(_cell(row, column)) for row in body[1:] for column in columns)
    return not any(is_number(cell) or cell.startswith("{") for cell in body[0].cells)


def _is_title(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) == 1 and not is_number(filled[0]) and (len(cells) == 1 or " " in filled[0])


def _is_numeric(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) >= 2 and is_number(filled[0]) and (is_number(filled[1]) or filled[1] in _ARROWS)


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""
