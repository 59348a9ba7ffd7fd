"""Whether a text is an adjacency matrix, and where its names and entries stand."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile, takewhile

from irregulator.formats.guessing.evidence import Claim, Sample, Sureness
from irregulator.formats.readers.adjacency_matrix import TOTAL, TRUTH, Sheet
from irregulator.formats.sources.cells import content_lines, is_number, is_preamble, split_cells
from irregulator.formats.sources.headings import names_the_ends
from irregulator.formats.sources.naming import as_seen

# A table of edges has at most a weight and a time beside its ends, so only so small a square can be both.
_WIDEST_TABLE = 4


def claims(sample: Sample) -> Iterator[Claim]:
    sheet = find_sheet(sample)
    if sureness := (sheet and _of_sheet(sample, sheet)) or _of_bare_numbers(sample):
        yield Claim("matrix", sureness, "an adjacency matrix, since it is square")


def find_sheet(sample: Sample) -> Sheet | None:
    """The layout, if names stand above the entries, beside them or both. One that is square is preferred."""
    sheets = list(_sheets(sample))
    square = (sheet for sheet in sheets if sheet.same_names or _is_square(sample, sheet))
    return next(square, sheets[0] if sheets else None)


def _sheets(sample: Sample) -> Iterator[Sheet]:
    delimiter = None if sample.lines and sample.lines[0].startswith("[,1]") else sample.delimiter
    rows = [(n, split_cells(text, delimiter)) for n, text in sample.numbered[:12] if not is_preamble(text)]
    rows = list(dropwhile(lambda row: sum(map(bool, row[1])) < 2, rows))  # Titles.
    if len(rows) < 2:
        return
    (line, top), body = rows[0], [cells for _, cells in rows[1:]]

    def vouched(sheet: Sheet, names: list[str]) -> bool:
        """Names that are numbers may be entries or edges, so they need a simple graph beside them."""
        if not all(map(is_entry, names)):
            return True
        if len(set(names)) < len(names) or len(names) < 3:
            return False
        binary = _counts_up(names) and _is_binary(sheet.body)
        return binary or (
            _is_square(sample, sheet) and (_counts_up(names) or _is_simple(_values(sheet.body)))
        )

    corner = len(top) == len(body[0]) and not is_entry(top[0])
    columns = _names(top[1:] if corner else top if len(top) == len(body[0]) - 1 else [])
    starts = [as_seen(row[0]) for row in body[:5]]
    beside_names = len(columns) > 1 and len(body) > 1 and _are_entries(body[:5], 1, len(columns))
    # With the same names on both axes it is a matrix even if a cell is damaged, which the reader then names.
    if (
        not beside_names
        and len(starts) > 2
        and starts == columns[: len(starts)]
        and not any(map(is_entry, starts))
    ):
        yield Sheet(delimiter, line, columns, True, True, [["0"] * len(columns)])
    if beside_names and len(set(starts)) == len(starts):
        if all(map(is_number, columns)) and not delimiter:
            same = len(columns) > 2 and starts == columns[: len(starts)]
        else:
            same = set(starts) <= set(columns)
        entries = [row[1 : len(columns) + 1] for row in body]
        sheet = Sheet(delimiter, line, columns, True, same, list(takewhile(_holds_entries, entries)))
        if same or not top[0] or vouched(sheet, columns):
            yield _without_totals(sheet)
    size = len(names := _names(top))
    if size > 2 and all(names) and len({*map(is_entry, names)}) == 1 and _are_entries(body, 0, size):
        sheet = Sheet(delimiter, line, names, False, False, [row[:size] for row in body])
        yield from [_without_totals(sheet)] if vouched(sheet, names) else []
    if size > 3 and _are_entries(whole := [top, *body], 1, size - 1):
        sheet = Sheet(delimiter, line - 1, [], True, False, [row[1:size] for row in whole])
        yield from [sheet] if vouched(sheet, [row[0] for row in whole]) else []


def _without_totals(sheet: Sheet) -> Sheet:
    """A last column that is named like a total, and is the sum of each row, is no vertex."""
    rows = _values(sheet.body[: len(sheet.columns) - 1])
    if (
        not TOTAL.fullmatch(sheet.columns[-1])
        or not rows
        or any(abs(sum(row[:-1]) - row[-1]) > 1e-6 for row in rows)
    ):
        return sheet
    return sheet._replace(
        columns=sheet.columns[:-1], body=[row[:-1] for row in sheet.body[: len(rows)]], has_totals=True
    )


def is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in TRUTH


def may_be_matrix(rows: Sequence[Sequence[float]]) -> bool:
    """Whether a small square has something that weighted edges seldom have, and a matrix mostly does."""
    size = len(rows)
    if any(entry % 1 for row in rows for entry in row[:2]) and any(0 in row for row in rows):
        return True
    symmetric = all(rows[i][j] == rows[j][i] for i in range(size) for j in range(i))
    loop_and_zero = any(row[0] == row[1] for row in rows) and any(0 in row[2:] for row in rows)
    hollow = not any(rows[i][i] for i in range(size))
    return size > 2 and (hollow or loop_and_zero or (symmetric and any(0 in row for row in rows)))


def may_be_numbered_table(names: Sequence[object], rows: Sequence[Sequence[float]]) -> bool:
    """pandas numbers both axes from 0, so a table of two or three edges looks like a matrix with loops."""
    if len(names) > 3 or list(map(str, names)) != list("012"[: len(names)]):
        return False
    loops = any(any(row[i : i + 1]) for i, row in enumerate(rows))
    return loops and any(entry not in (0, 1) for row in rows for entry in row)


def _of_sheet(sample: Sample, sheet: Sheet) -> Sureness | None:
    size, entries = len(sheet.body[0]), _values(sheet.body)
    if sheet.same_names:
        return Sureness.FITS if may_be_numbered_table(sheet.columns, entries) else Sureness.EVIDENT
    if size < 2 or names_the_ends(sheet.columns):
        return None
    square = _is_square(sample, sheet)
    if size > 2 and len(sheet.body) > 2 and _is_binary(sheet.body) and (square or size > _WIDEST_TABLE):
        return Sureness.EVIDENT
    if not square or size < 3 or any(len(row) < size for row in entries):
        return None
    if _is_simple(entries) or (size > _WIDEST_TABLE and not any(row[i] for i, row in enumerate(entries))):
        return Sureness.EVIDENT
    return Sureness.FITS if may_be_matrix(entries) else None


def _of_bare_numbers(sample: Sample) -> Sureness | None:
    lines = sample.lines
    if all(not line.strip("01") for line in lines):
        # The first line may also be a vertex, or an order such as 11.
        is_row = lines[0] != "1" and all(len(line) <= len(lines[0]) for line in lines[1:2])
        return Sureness.EVIDENT if is_row else Sureness.FITS
    delimiter = sample.delimiter if sample.delimiter != "\t" or "\t" in lines[0] else None
    size = len(lines[0].strip(",;").split(delimiter))
    rows = [[cell.strip() for cell in line.strip(",;").split(delimiter)] for line in lines[: min(size, 8)]]
    if size < 2 or not all(is_entry(cell) for row in rows for cell in row[:100]):
        return None
    if any(len(row) != size for row in rows[:-1]) or len(rows[-1]) > size:
        return None
    entries = _values([row[:100] for row in rows])
    if size > _WIDEST_TABLE:  # A METIS header is shorter, too.
        hollow = not any(row[i] for i, row in enumerate(entries) if i < len(row))
        return Sureness.EVIDENT if hollow or _is_binary(rows) else None
    if len(rows[-1]) < size or len(rows) < 2:
        return None
    if size == 2 and entries == [[0, 1], [1, 0]]:
        # This gives the same edge either way, but a larger matrix may follow.
        return (
            Sureness.EVIDENT if all(set(line) <= set("01 \t,;") for line in lines) or not lines[2:] else None
        )
    if size > 2 and _is_binary(rows):
        return Sureness.EVIDENT if len(lines) <= size or _is_binary(sample.rows) else Sureness.FITS
    # A Seidel matrix and one of distances get a question of their own.
    if len(lines) == size > 2 and _is_simple(entries) and any(1 in map(abs, row) for row in entries):
        return Sureness.EVIDENT
    named = sample.source.extension in ("mat", "adj")
    return Sureness.FITS if len(lines) == size and (may_be_matrix(entries) or (named and size > 2)) else None


def _is_square(sample: Sample, sheet: Sheet) -> bool:
    size = len(sheet.body[0])
    if sample.is_whole:
        return size == sum(line > sheet.top for line, _ in sample.numbered)
    # A table of edges is far narrower than the sample is long, and need not be counted.
    wide = 2 * size > len(sample.lines)
    return wide and size == sum(line > sheet.top for line, _ in content_lines(sample.source))


def _is_simple(rows: list[list[float]]) -> bool:
    """Whether the square at the top left is symmetric, with a zero diagonal."""
    size = min(len(rows), *map(len, rows))
    return all(rows[i][j] == rows[j][i] and not rows[i][i] for i in range(size) for j in range(i + 1))


def _holds_entries(cells: list[str]) -> bool:
    return all(not cell or is_entry(cell) for cell in cells)


def _names(cells: list[str]) -> list[str]:
    return [as_seen(name) for name in dropwhile(lambda cell: not cell, reversed(cells))][::-1]


def _counts_up(names: list[str]) -> bool:
    return any(names == [str(i + base) for i in range(len(names))] for base in (0, 1))


def _are_entries(rows: list[list[str]], start: int, size: int) -> bool:
    """The last row may have been cut short."""
    long_enough = all(len(row) >= start + size for row in rows[:-1] or rows)
    return long_enough and all(_holds_entries(row[start : start + size]) for row in rows)


def _values(rows: list[list[str]]) -> list[list[float]]:
    return [[float(TRUTH.get(cell.lower(), cell).replace(",", ".") or 0) for cell in row] for row in rows]


def _is_binary(rows: list[list[str]]) -> bool:
    cells = {cell for row in rows for cell in row}
    return all(re.fullmatch(r"|[01](?:[.,]0*)?(?:e\+00)?|true|false", cell.lower()) for cell in cells)
