"""Text as a table: which mark separates its cells, and the cells of each line."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from irregulator.core.graph import Flags, Floats, Ints
from irregulator.formats.sources.cell_table import PLAIN_BELOW, CellTable, Codes, Comments, is_number
from irregulator.formats.sources.integer_rows import Block, blocks, cut, joined, spelled
from irregulator.formats.sources.source import Source

COLON = ":"

# Titles and headers are among the first lines, and these show the separator.
_TOP = 200
_GROUP = r""""(?:[^"]|"")*+"|(?<!\S)'[^']*+'(?!\S)|\([^()]*+\)|\[[^][]*+\]|\{.*"""
# A quoted label, a tuple or a dict as networkx prints them, a trailing comment, or a plain word.
_WORD = rf"(?:{_GROUP})(?!\S)|[#%](?:\s.*|$)|\S+"
_SPECIAL = frozenset("\"'([{#%/=")
# A spreadsheet's errors, such as #N/A and #REF!, are cells.
_COMMENT = re.compile(r"\s*(?:#(?!N/A|NV\b|[A-Z/0]{3,8}[!?])|%|//)")
_DECLARED = re.compile(r'"?sep=([,;|\t])')  # As a file tells Excel its separator.
# A vertex and its colon. Without a space after it, as in 12:30, only numbers may follow.
_HEAD = re.compile(r"""\s*+("(?:[^"]|"")*+"|\([^()]*+\)|[^\s:,;"]++)\s*+:(?=[\s\[]|$|(?<=\d:)[\d ,]++$)""")
_SPACED_HEAD = re.compile(r"(?m)^\s*+([^\W\d][\w.']*+(?: [\w.']++)*+) ?:(?=[ \[]*+(?:[^\W\d]|['\"\]]|$))")
_ARROW = r"(?:<?-{1,3}>|=>|[\u2192\u2194])|\s(?:-{1,3}|[\u2013\u2014])\s"
# A comma comes late, since it also occurs in decimal numbers and in names.
_MARKS = {"\t": r"[^\s,;] *\t", ";": ";(?=.)", "|": r"\|", ",": ",(?=.)", _ARROW: _ARROW}
_ALIGNED = r"\s{2,}"
_POWERS_OF_TEN = 10.0 ** np.arange(19)


def text_table(source: Source) -> CellTable:
    """The cells of a text, with its comments aside. Below the top, numpy cuts lines that need no parsing."""
    separator = _separator([line[:500] for _, line in islice(content_lines(source), _TOP)])
    data = _without_attributes(source.data) if separator != COLON and b"{" in source.data else source.data
    comments: Comments = []
    details = {"separator": separator, "comments": comments, "had_data": b"{'" in source.data[:65536]}
    codes = Codes("text")
    start = sum(map(len, islice(io.BytesIO(data), _TOP)))
    marks = [*_SPECIAL, *" " * (separator == "\t")]  # Spaces may stand in for the tabs between numbers.
    is_plain = start < len(data) and separator in (None, *",;|\t")
    is_plain = is_plain and all(data.find(ord(mark), start) < 0 for mark in marks)
    lines = (data[: start - 1] if is_plain else data).decode().split("\n")
    top = codes.of_lines(_lines(source, lines, separator, comments))
    rest = (
        _plain_cells(source, block, separator, codes) for block in (blocks(data, start) if is_plain else ())
    )
    return codes.table(joined(chain([top], rest)), **details)


def content_lines(source: Source) -> Iterator[tuple[int, str]]:
    """The lines that are neither comments nor empty rows, and their numbers."""
    for number, line in enumerate(map(bytes.decode, io.BytesIO(source.data)), 1):
        if line.strip(",; \t\f\n") and not _COMMENT.match(line):
            yield number, line.removesuffix("\n")


def words(line: str) -> list[str]:
    """The cells of a line that white space separates."""
    if _SPECIAL.isdisjoint(line):
        return line.split()
    found = re.findall(_WORD, line)
    if len(found) > 1 and found[-1][:2].rstrip() in ("#", "%"):
        found.pop()
    return [_unquoted(word) for word in found]


def _without_attributes(data: bytes) -> bytes:
    """The text without the dict that networkx writes after an edge. If a weight is 0, the weights stay."""
    if re.search(rb"'weight': 0(?:\.0)?[,}]", data):
        weighted = rb"(?m)\{(?=['}])(?:[^\n]*?'weight': (-?\d++(?:\.\d++)?(?:e[-+]\d++)?))?[^\n]*\}$"
        return re.sub(weighted, lambda found: b"%#g" % float(found[1] or 1), data)
    return re.sub(rb"(?m)\{(?:'[^'\n]*+': [^\n]*)?\}$", b"", data.replace(b" {}\n", b"\n"))


def _separator(lines: list[str]) -> str | None:
    """The mark or pattern that most of these lines hold, or None for white space."""
    if lines and (declared := _DECLARED.match(lines[0])):
        return declared[1]
    # Invariants with colons may follow a matrix, and there may be more of them than rows.
    numeric = [line for line in lines if re.match(r"\s*-?\d", line)]
    if _most([bool(_HEAD.match(line) or _SPACED_HEAD.match(line)) for line in numeric or lines]):
        return COLON
    bare = [re.sub(_GROUP, "_", line) for line in lines]
    if all(is_number(word) and "," not in word for line in bare for word in line.split()):
        # Tabs and spaces may be mixed, or repeated for alignment. Only an empty cell needs the tab.
        is_ragged = len({len(line.split()) for line in bare}) > 1
        is_tabbed = all("\t" in line and " " not in line for line in bare)
        has_gaps = any(line.startswith("\t") or "\t\t" in line for line in bare)
        return "\t" if (has_gaps and is_ragged) or (is_tabbed and not has_gaps) else None
    # Of several marks, the one that is most evenly spread separates. The others stand within cells.
    lines = [line for line in bare if not re.fullmatch(r"\s*\S+ +\S+ +-?\d+,\d+\s*", line)]
    counts = {mark: [len(re.findall(pattern, line)) for line in lines] for mark, pattern in _MARKS.items()}
    if marks := [mark for mark in _MARKS if 2 * len(lines) >= len(bare) and _most(counts[mark])]:
        return min(marks, key=lambda mark: (mark != "\t", len({*counts[mark]})))
    widths = [len(re.split(_ALIGNED, line.strip())) for line in bare]
    is_aligned = _most([width > 1 for width in widths]) and len({*widths} - {1}) == 1
    return _ALIGNED if is_aligned and re.search(r"[^\W\d] \S", "\n".join(bare[1:])) else None


def _most(holds: Sequence[int]) -> bool:
    """Whether it holds for most lines. Of two, the first may be a title."""
    return 2 * sum(map(bool, holds)) + any(holds[-1:]) > len(holds)


def _lines(
    source: Source, lines: list[str], separator: str | None, comments: Comments
) -> Iterator[list[str]]:
    """The cells of each line. A comment has none."""
    if separator and separator in ",;|\t":
        yield from _csv_lines(source, lines, separator, comments)
        return
    heads = (_SPACED_HEAD.match(line) for line in lines[:_TOP] if separator == COLON and line[-1:] != ":")
    has_spaced_names = any(head and " " in head[1] for head in heads)
    for number, line in enumerate(lines, 1):
        if _COMMENT.match(line):
            comments.append((number, line.split()))
            yield []
        elif separator == COLON:
            yield _listed(line, has_spaced_names)
        else:
            yield _patterned(line, separator) if separator else words(line)


def _csv_lines(source: Source, lines: list[str], mark: str, comments: Comments) -> Iterator[list[str]]:
    """The cells of each row of CSV. A row takes more lines while a quote is open."""
    done = 0

    def without_comments() -> Iterator[str]:
        for number, line in enumerate(lines, 1):
            if number == done + 1 and _COMMENT.match(line):
                comments.append((number, line.split(mark)))
                line = ""
            elif mark == "\t" and mark not in line and all(map(is_number, line.split())):
                line = mark.join(line.split())
            yield "\n" if number < _TOP and _DECLARED.match(line) else line + "\n"
        if done < len(lines):
            raise source.error("truncated: a quote that opens on this line is never closed", done + 1)

    rows = csv.reader(without_comments(), delimiter=mark, skipinitialspace=True)
    try:
        for cells in rows:
            yield cells
            while (done := done + 1) < rows.line_num:
                yield []
    except csv.Error as error:
        raise source.error(f"bad quoting ({error})", done + 1) from None


def _patterned(line: str, separator: str) -> list[str]:
    """The cells of `Ann Lee -> Bo Ray`, or of aligned columns. What follows a numbered end is data."""
    cells = [_unquoted(cell.strip()) for cell in re.split(separator, line.strip().rstrip(",;"))]
    return [*cells[:-1], *words(cells[-1])] if re.match(r"\d+\s", cells[-1]) else cells


def _listed(line: str, has_spaced_names: bool) -> list[str]:
    """The cells of `v: a b c` or of `v: [a, b, c]`. A line without a colon is one cell."""
    if not (head := _HEAD.match(line) or _SPACED_HEAD.match(line)):
        return [line]
    rest = line[head.end() :].strip()
    if rest.replace(" ", "").isdecimal():
        return [_unquoted(head[1]), *rest.split()]
    rest = re.sub(r"^[\[{]|[\]}]?[,;]?$", "", rest)
    is_parted = has_spaced_names or re.search(r"^[^\"(]*[^\W\d], ?\w", rest)
    cells = re.findall(rf"\s*({_GROUP}|[^,;]+)" if is_parted else rf"{_GROUP}|[^\s,;]+", rest)
    return [*map(_unquoted, (head[1], *cells))]


def _unquoted(word: str) -> str:
    if len(word) >= 2 and word[0] == word[-1] and word[0] in "\"'":
        return word[1:-1].replace('""', '"')
    return word


def _plain_cells(source: Source, block: Block, mark: str | None, codes: Codes) -> tuple[Ints, Ints]:
    """The codes of some lines, and their widths."""
    begin, end, width = cut(block, mark)
    values = spelled(block, begin, end)
    is_padded = (block.take(begin) == ord("0")) & (end - begin > 1)
    is_word = (values < 0) | (values >= PLAIN_BELOW) | (begin == end) | is_padded
    # A fraction past the first two columns loses its spelling, unless a flag may make it a label.
    are_weights = all(source.options.get(name) is None for name in ("columns", "split", "labels"))
    may_be_weight = np.append(is_word & are_weights, (False, False))
    firsts = np.cumsum(width) - width
    may_be_weight[firsts] = may_be_weight[firsts + 1] = False
    places = np.flatnonzero(may_be_weight)
    if len(places):
        is_fraction, numbers = _fractions(block, begin[places], end[places])
        if is_word.take(firsts + 1, mode="clip").any():  # Only beside plain ends is 2.0 surely no vertex.
            is_fraction &= numbers != np.floor(numbers)
        places = places[is_fraction]
        values[places] = codes.of_numbers(numbers[is_fraction])
        is_word[places] = False
    if is_word.any():
        text = block.tobytes()
        spans = zip(begin[is_word].tolist(), end[is_word].tolist(), strict=True)
        values[is_word] = [codes[text[first:last].decode()] for first, last in spans]
    return values, width


def _fractions(block: Block, begin: Ints, end: Ints) -> tuple[Flags, Floats]:
    """Which of these fields spell a number with a decimal point, such as -0.37, and the number of each."""
    is_negative = block.take(begin) == ord("-")
    begin = begin + is_negative
    point = np.minimum(begin + 1, end)
    whole = block.take(begin).astype(np.int64) - ord("0")
    # A search is spared if each has one digit before its point, or if no other field has a point.
    if ((block.take(point) != ord(".")) | (whole < 0) | (whole > 9)).any():
        points = np.append(np.flatnonzero(block == ord(".")), len(block))
        is_in_turn = len(points) == len(begin) + 1 and (begin <= points[:-1]).all()
        point = np.minimum(points[:-1] if is_in_turn else points[np.searchsorted(points, begin)], end)
        whole = spelled(block, begin, point)
    decimals = spelled(block, np.minimum(point + 1, end), end)
    scale = _POWERS_OF_TEN.take(end - point - 1, mode="clip")
    is_fraction = (whole >= 0) & (decimals >= 0) & (point + 1 < end)
    return is_fraction, (whole * scale + decimals) / np.where(is_negative, -scale, scale)
