"""Text as a table: which mark separates its cells, and the cells of each line."""

import csv
import io
import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice

import numpy as np

from irregulator.formats.sources.rows import scan
from irregulator.formats.sources.source import Source
from irregulator.formats.sources.table import PLAIN_BELOW, Table, from_rows, is_number, with_array, with_rows

COLON = ":"

# Titles and headers are among the first lines, and these show the separator.
_TOP = 200
_GROUP = r""""(?:[^"]|"")*+"|(?<!\S)'[^']*+'(?!\S)|\([^()]*+\)|\[[^][]*+\]|\{.*"""
# A quoted label, a tuple or a dict as networkx prints them, a trailing comment, or a plain word.
_WORD = re.compile(rf"(?:{_GROUP})(?!\S)|[#%](?:\s.*|$)|\S+")
_SPECIAL = re.compile(r"""["'(\[{#%/=]""")
# A spreadsheet's errors, such as #N/A and #REF!, are cells.
_COMMENT = re.compile(r"\s*(?:#(?!N/A|NV\b|[A-Z/0]{3,8}[!?])|%|//)")
_DECLARED = re.compile(r'"?sep=([,;|\t])')  # As a file tells Excel its separator.
# A vertex and its colon. Without a space after it, as in 12:30, only numbers may follow.
_HEAD = re.compile(r"""\s*+("(?:[^"]|"")*+"|\([^()]*+\)|[^\s:,;"]++)\s*+:(?=[\s\[]|$|(?<=\d:)[\d ,]++$)""")
_SPACED_HEAD = re.compile(r"(?m)^\s*+([^\W\d][\w.']*+(?: [\w.']++)*+) ?:(?=[ \[]*+(?:[^\W\d]|['\"\]]|$))")
_ARROW = r"(?:<?-{1,3}>|=>|[\u2192\u2194])|\s(?:-{1,3}|[\u2013\u2014])\s"
# A comma comes late, since it also occurs in decimal numbers and in names.
_MARKS = {"\t": r"[^\s,;] *\t", ";": ";(?=.)", "|": r"\|", ",": ",(?=.)", _ARROW: _ARROW}
_IS_SEPARATOR = np.isin(np.arange(256), [*b",;| \t\n"])
_ALIGNED = r"\s{2,}"
_DECIMAL_COMMA = re.compile(r"\s*\S+ +\S+ +-?\d+,\d+\s*")
# networkx writes the attributes of an edge as a dict.
_EDGE_DATA = re.compile(r"\{(?:'[^'\n]*+': [^\n]*)?\}$", re.MULTILINE)


def text_table(source: Source) -> Table:
    """The cells of a text. Its comments are kept aside."""
    text = source.text
    separator = _separator([line[:500] for _, line in islice(content_lines(text), _TOP)])
    comments: list[tuple[int, list[str]]] = []
    details = {"separator": separator, "comments": comments, "had_data": "{'" in text[:65536]}
    if separator != COLON and "{" in text:
        text = _EDGE_DATA.sub("", text.replace("{}\n", "\n"))
    *top, rest = text.split("\n", _TOP)
    if len(top) == _TOP and '"' not in top[-1] and _has_plain_numbers(data := rest.encode(), separator):
        head = from_rows(_rows(source, top, separator, comments), "text", **details)
        # Decimals lose their spelling, which matters in a column that the user may have picked.
        are_picked = source.options.get("columns") or source.options.get("split")
        table = _with_integers(head, data, separator)
        if table or (not are_picked and (table := _with_decimals(head, data, separator))):
            return table
        comments.clear()
    return from_rows(_rows(source, text.split("\n"), separator, comments), "text", **details)


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are neither comments nor empty rows, and their numbers."""
    for number, found in enumerate(re.finditer(r"(?m)^.*", text), 1):
        if found[0].strip(",; \t\f") and not _COMMENT.match(found[0]):
            yield number, found[0]


def words(line: str) -> list[str]:
    """The cells of a line that white space separates."""
    if not _SPECIAL.search(line):
        return line.split()
    found = _WORD.findall(line)
    if len(found) > 1 and found[-1][:2].rstrip() in ("#", "%"):
        found.pop()
    return [_unquoted(word) for word in found]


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
    lines = [line for line in bare if not _DECIMAL_COMMA.fullmatch(line)]
    counts = {mark: [len(re.findall(pattern, line)) for line in lines] for mark, pattern in _MARKS.items()}
    if marks := [mark for mark in _MARKS if 2 * len(lines) >= len(bare) and _most(counts[mark])]:
        return min(marks, key=lambda mark: (mark != "\t", len({*counts[mark]})))
    widths = [len(re.split(_ALIGNED, line.strip())) for line in bare]
    is_aligned = _most([width > 1 for width in widths]) and len({*widths} - {1}) == 1
    return _ALIGNED if is_aligned and re.search(r"[^\W\d] \S", "\n".join(bare[1:])) else None


def _most(holds: Sequence[int]) -> bool:
    """Whether it holds for most lines. Of two, the first may be a title."""
    return 2 * sum(map(bool, holds)) + any(holds[-1:]) > len(holds)


def _rows(
    source: Source, texts: list[str], separator: str | None, comments: list[tuple[int, list[str]]]
) -> Iterator[tuple[int, Sequence[Hashable]]]:
    lines = enumerate(texts, 1)
    heads = (_SPACED_HEAD.match(line) for line in texts[:_TOP] if separator == COLON and line[-1:] != ":")
    has_spaced_names = any(head and " " in head[1] for head in heads)
    mark = separator if separator in (*",;|\t",) else None
    for number, line in lines:
        if separator == mark and not _SPECIAL.search(line) and (mark is None or mark in line):
            yield number, line.split(mark)
        elif _COMMENT.match(line):
            comments.append((number, line.split(mark)))
        elif separator == COLON:
            yield number, _listed(line, has_spaced_names)
        elif separator is None or (mark == "\t" and all(map(is_number, line.split())) and mark not in line):
            yield number, words(line)
        elif mark is None:
            yield number, _patterned(line, separator)
        elif not _DECLARED.match(line):
            yield number, _quoted_cells(source, number, line, lines, mark)


def _patterned(line: str, separator: str) -> list[str]:
    """The cells of `Ann Lee -> Bo Ray`, or of aligned columns. What follows a numbered end is data."""
    cells = [_unquoted(cell.strip()) for cell in re.split(separator, line.strip().rstrip(",;"))]
    return [*cells[:-1], *words(cells[-1])] if re.match(r"\d+\s", cells[-1]) else cells


def _listed(line: str, has_spaced_names: bool) -> list[str]:
    """The cells of `v: a b c` or of `v: [a, b, c]`. A line without a colon is one cell."""
    if not (head := _HEAD.match(line) or _SPACED_HEAD.match(line)):
        return [line]
    rest = re.sub(r"^[\[{]|[\]}]?[,;]?$", "", line[head.end() :].strip())
    is_parted = has_spaced_names or re.search(r"^[^\"(]*[^\W\d], ?\w", rest)
    cells = re.findall(rf"\s*({_GROUP}|[^,;]+)" if is_parted else rf"{_GROUP}|[^\s,;]+", rest)
    return [*map(_unquoted, (head[1], *cells))]


def _unquoted(word: str) -> str:
    if len(word) >= 2 and word[0] == word[-1] and word[0] in "\"'":
        return word[1:-1].replace('""', '"')
    return word


def _quoted_cells(
    source: Source, number: int, line: str, following: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """The cells of a row with quotes, which takes more lines while a quote is open."""

    def lines() -> Iterator[str]:
        yield line + "\n"
        yield from (text + "\n" for _, text in following)
        raise source.error("truncated: a quote that opens on this line is never closed", number)

    try:
        return next(csv.reader(lines(), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise source.error(f"bad quoting ({error})", number) from None


def _has_plain_numbers(data: bytes, separator: str | None) -> bool:
    """Whether numpy can read these lines: they hold only numbers, and none is padded as 007 is."""
    if separator not in (None, *",;|\t") or data[:1000].translate(None, b"0123456789.eE+-,;| \t\n"):
        return False
    characters = np.frombuffer(data, np.uint8)
    zeros = np.flatnonzero(characters[:-1] == ord("0"))
    firsts = zeros[_IS_SEPARATOR[characters[zeros - 1]] | (zeros == 0)]
    return (
        bool(len(data) and not data.isspace())
        and not (characters[firsts + 1] - np.uint8(ord("0")) < 10).any()
    )


def _with_integers(head: Table, data: bytes, separator: str | None) -> Table | None:
    """The table with these lines below it, if they hold only digits and no cell is blank."""
    mark = (separator or " ").encode()
    if data.translate(None, b"0123456789\n" + (mark if separator else b" \t")):
        return None
    rows = scan(data.replace(mark, b" "))
    has_blanks = separator and data.count(mark) != len(rows.values) - len(rows)
    is_exact = 0 <= rows.values.min(initial=0) <= rows.values.max(initial=0) < PLAIN_BELOW
    return with_rows(head, rows, _TOP) if is_exact and not has_blanks else None


def _with_decimals(head: Table, data: bytes, separator: str | None) -> Table | None:
    """The same for equally long lines of two integers and then weights, with no blank line between them."""
    data = data.rstrip()
    weights = len(data.split(b"\n", 1)[0].split(separator.encode() if separator else None)) - 2
    try:
        kinds = [("ends", np.int64, 2), ("weights", np.float64, (weights,))]
        rows = np.loadtxt(io.BytesIO(data), kinds, None, separator, ndmin=1)
    except ValueError:
        return None
    numbers = np.column_stack((rows["ends"], rows["weights"]))
    is_exact = len(rows) == data.count(b"\n") + 1 and 0 <= rows["ends"].min() <= numbers.max() < PLAIN_BELOW
    return with_array(head, numbers, _TOP) if is_exact else None
