"""Lines of text as rows of cells, whichever way the cells are separated and quoted."""

import csv
import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice

from irregulator.core.errors import InputError
from irregulator.formats.sources.source import Source

COMMENTS = ("#", "%", "//")
SAMPLE_ROWS = 200
SHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]{3,8}[!?])(?![^\s,;|])")
ADJACENCY_LIST_MARK = "# adjacency list"
WITH_COLON = re.compile(r'("(?:[^"]|"")*+"|\([^()]*+\)|[^\s:,;"]++)\s*+:(?=[\s\[]|$|\d++(?:[\s,]|$))')

# Small, so that a look at the first lines costs little.
_BLOCK = 1 << 14
_NUMBER = re.compile(r"[+-]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++)(?:[eE][+-]?[0-9]++)?")
_GROUP = r""""(?:[^"]|"")*+"|(?<!\S)'[^']*+'(?!\S)|\([^()]*+\)|\{.*"""
_GROUPS = re.compile(_GROUP)
# A quoted label, a tuple or a dict as networkx prints them, a trailing comment, or a plain word.
_WORD = re.compile(rf"(?:{_GROUP})(?!\S)|[#%](?:\s.*|$)|\S+")
_SPECIAL = re.compile(r"""["'({#%]""")
_PLAIN_LABEL = re.compile(r"(?!(?:NA|NaN|nan|NULL|None)$)-?\w[\w.-]*")
_SPACED_NUMBERS = re.compile(r"\s*\S+ +\S+ +-?\d+,\d+\s*")
_DECLARED = re.compile(r'"?sep=(.)"?')


def is_preamble(line: str) -> bool:
    """Whether this is the line by which a file tells Excel its delimiter."""
    return _DECLARED.match(line) is not None


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with a decimal point or comma."""
    return _NUMBER.fullmatch(cell) is not None


def all_lines(text: str) -> Iterator[str]:
    """The lines of a text, without a list of them all."""
    start = 0
    while (end := text.find("\n", start + _BLOCK)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, and their numbers."""
    return ((number, line) for number, line in enumerate(all_lines(text), 1) if line.strip())


def content_lines(source: Source) -> Iterator[tuple[int, str]]:
    """The lines that are neither comments nor empty rows."""
    lines = numbered_lines(source.text)
    return (item for item in lines if item[1].strip(",;\t ") and not item[1].lstrip().startswith(COMMENTS))


def sample_lines(source: Source) -> list[tuple[int, str]]:
    """The first of the `content_lines`."""
    return list(islice(content_lines(source), SAMPLE_ROWS))


def split_cells(line: str, delimiter: str | None) -> list[str]:
    """The cells of one line, of which there is at least one."""
    if delimiter is None:
        return words(line) or [""]
    try:
        cells = next(csv.reader([line], delimiter=delimiter)) if '"' in line else line.split(delimiter)
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def delimiter_of(sample: list[tuple[int, str]]) -> str | None:
    """The character that separates cells in most of these lines, or None for white space."""
    if sample and (declared := _DECLARED.match(sample[0][1])) and declared[1] in ",;|\t":
        return declared[1]
    lines = [_GROUPS.sub("_", line[:500]) for _, line in sample]
    if all(is_number(word) and "," not in word for line in lines for word in line.split()):
        # Tabs and spaces may be mixed, or repeated for alignment. Only an empty first cell needs the tab.
        ragged = len({len(line.split()) for line in lines}) > 1
        return "\t" if ragged and any(line.startswith("\t") or "\t\t" in line for line in lines) else None
    # A comma comes last, since it also occurs in decimal numbers and in names.
    for delimiter in "\t;|,":
        holding = [line for line in lines if delimiter in (line.strip() if delimiter == "\t" else line)]
        if delimiter == "," and all(map(_SPACED_NUMBERS.fullmatch, holding)):
            break
        if delimiter == "\t" and sum(",\t" in line or ";\t" in line for line in holding) == len(lines):
            continue
        if 2 * len(holding) > len(lines) or (2 * len(holding) == len(lines) and delimiter in lines[-1]):
            return delimiter
    return None


def words(line: str) -> list[str]:
    """The cells of a line that white space separates."""
    if not _SPECIAL.search(line):
        return line.split()
    found = _WORD.findall(line)
    if len(found) > 1 and found[-1][:2].rstrip() in ("#", "%"):
        found.pop()
    return [_unquoted(word) for word in found]


def cell_rows(source: Source, delimiter: str | None) -> Iterator[tuple[int, list[str], str | None]]:
    """Each row that holds something: its line number, its cells, and its text if it starts like a comment."""
    if delimiter is None:
        for number, line in numbered_lines(source.text):
            is_comment = line.lstrip().startswith(COMMENTS)
            yield (number, line.split(), line.strip()) if is_comment else (number, words(line), None)
        return
    lines = enumerate(all_lines(source.text), 1)
    for number, line in lines:
        if number == 1 and is_preamble(line):
            continue
        if line.lstrip().startswith(COMMENTS) and not SHEET_ERROR.match(line):
            yield number, [cell.strip() for cell in line.split(delimiter)], line.strip()
            continue
        cells = (
            _quoted_cells(source, number, line, lines, delimiter) if '"' in line else line.split(delimiter)
        )
        if len(cells) == 1 and delimiter == "\t":
            cells = words(line)
        if any(cells := [cell.strip() for cell in cells]):
            yield number, cells, None


def label_texts(labels: Sequence[Hashable]) -> list[str]:
    """Each label as a cell that reads back as the same vertex."""
    texts = [str(label) for label in labels]
    if len(set(texts)) < len(texts) or any(not t or t != t.strip() or not t.isprintable() for t in texts):
        raise InputError("this format needs labels that are distinct, printable text; use json")
    return [t if _PLAIN_LABEL.fullmatch(t) else '"' + t.replace('"', '""') + '"' for t in texts]


def _unquoted(word: str) -> str:
    if len(word) >= 2 and word[0] == word[-1] and word[0] in "\"'":
        return word[1:-1].replace('""', '"').strip()
    return word


def _quoted_cells(
    source: Source, number: int, line: str, following: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    """The cells of a row with quotes, which takes more lines while a quote is open."""

    def lines() -> Iterator[str]:
        yield line + "\n"
        yield from (text + "\n" for _, text in following)
        raise source.error("truncated: a quote that opens on this line is never closed", number)

    try:
        return next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise source.error(f"bad quoting ({error})", number) from None
