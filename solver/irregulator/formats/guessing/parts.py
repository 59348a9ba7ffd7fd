"""Texts that hold more than one graph's data: several graphs, titles, counts, remarks or invariants.

Such a text is cut into *parts*, and each is read as a file of its own. That is claimed only if the parts make
sense alone, since a blank line or a comment may as well stand in the middle of one graph.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, pairwise

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats.catalogue import load
from irregulator.formats.guessing.bare_counts import stands_apart
from irregulator.formats.guessing.evidence import Claim, Sample, Sureness
from irregulator.formats.sources.cells import COMMENTS, numbered_lines, words
from irregulator.formats.sources.headings import names_the_ends
from irregulator.formats.sources.source import Source, quoted

_, FITS, EVIDENT = Sureness
_NUMBERS = re.compile(r"\s*+[-+]?\d[\d\s,;:.eE+-]*+(?:\{.*)?")
# genreg lists automorphisms, which look like neighbours, between a graph's girth and its group's order.
_GENREG = re.compile(r"Taillenweite:[^A-Za-z]*+(?=Ordnung)")
_NUMBERED_TITLE = re.compile(
    r"\W*(?:graph|g|network|instance|example|case)[\W_]*(?:no\W*)?\d+\b.*", re.IGNORECASE
)
# Only these have no way of their own to start a new graph after a blank line.
_ONE_GRAPH_ONLY = ("pace", "triangle", "lad", "neighbours")
_AS_ONE = Claim("edgelist", FITS, "the edges of one graph")


@dataclass
class Part:
    """`first` is the number of its first line, and `title` the last line of words above it."""

    first: int
    title: str
    lines: list[str] = field(default_factory=list)
    format: str | None = None

    def source(self, whole: Source, *, is_quiet: bool = False) -> Source:
        return whole.part("\n".join([*self.lines, ""]), self.first, is_quiet=is_quiet)


def claims(sample: Sample, rivals: list[Claim]) -> Iterator[Claim]:
    source = sample.source
    if counted := _counted(source):
        yield from (
            [Claim("parts", EVIDENT)]
            if counted[1]
            else [Claim("parts", FITS, "counted lists of edges"), _AS_ONE]
        )
        return
    if source.is_part or not _has_breaks(sample):
        return
    parts, remarks = _cut(sample)
    is_only_above = not remarks or (parts and remarks[-1][0] < parts[0].first)
    if len(parts) == 1 and names_the_ends(_words(parts[0].title)):
        return
    has_evident_rival = any(claim.sureness == EVIDENT for claim in rivals)
    if not parts or (is_only_above and has_evident_rival and len(parts) == 1):
        return
    formats = {_format(source, part) for part in parts[:5]}
    if formats == {None} and len(parts) == 1 and not (has_evident_rival or is_only_above):
        yield Claim("parts", EVIDENT)  # Its reader names the doubt about the data.
    if len(parts) > 1 and formats <= {"edgelist", None}:
        yield from () if has_evident_rival else _of_edge_lists(parts)
        return
    # A vertex with a name, among numbered ones, must not pass for a remark.
    if any(re.fullmatch(r"\w+ ?:[\d\s,]*", text) and _touches(line, parts) for line, text in remarks):
        return
    if len(formats) == 1 and not formats & {"edgelist", None} and (remarks or formats <= {*_ONE_GRAPH_ONLY}):
        yield Claim("parts", EVIDENT, is_whole=True)


def read(source: Source) -> Iterator[LabelledGraph]:
    parts, remarks = (counted[0], []) if (counted := _counted(source)) else _cut(Sample(source))
    if remarks:
        more = f" and {len(remarks) - 1} more lines of words" * (len(remarks) > 1)
        source.notice(f"skipped {quoted(remarks[0][1])} on line {remarks[0][0]}{more}")
    if len(parts) > 1 and not source.format_is_stated:
        source.notice(f"read it as {len(parts)} graphs")
    for part in parts:
        yield from load("reading.graphs_in")(part.source(source), part.format)


def _has_breaks(sample: Sample) -> bool:
    """A quick look that spares a long and plain file the loop over its lines."""
    data, top = sample.source.data, sample.lines[0].encode()
    body = np.frombuffer(data, np.uint8, offset=max(data.find(top), 0))
    starts = body[:1].tobytes() + body[1:][body[:-1] == ord("\n")].tobytes().rstrip(b"\n")
    if _is_numeric(sample):
        return not starts.isdigit() and bool(re.search(rb"(?m)^[ \t]*+(?:[^\d\s]|\n\s*+\S)", body.data))
    has_gaps = re.search(rb"[\s,;#%]", starts) and re.search(rb"\n(?:[ \t,;]*+\n|[#%])", body.data)
    return bool(has_gaps) or (names_the_ends(sample.rows[0]) and data.count(top) > 1)


def _is_numeric(sample: Sample) -> bool:
    """Whether the data is numbers, so that any other line is a remark. Invariants may outnumber them."""
    numbers = [line for line in sample.lines if _NUMBERS.fullmatch(line)]
    return bool(numbers) and len(numbers) >= sum(":" not in line for line in sample.lines) / 2


def _cut(sample: Sample) -> tuple[list[Part], list[tuple[int, str]]]:
    """The parts and the remarks. With remarks between or below the data, only those end a part."""
    text = _GENREG.sub(lambda found: "\n" * found[0].count("\n"), sample.source.text)
    lines, is_numeric, top = (
        [row for row in numbered_lines(text) if row[1].strip(",;")],
        _is_numeric(sample),
        sample.lines[0],
    )
    is_header = names_the_ends(sample.rows[0])
    data = {
        n
        for n, line in lines
        if (_NUMBERS.fullmatch(line) if is_numeric else not line.lstrip().startswith(COMMENTS))
    }
    remarks = [
        (n, line.strip()) for n, line in lines if n not in data and not line.lstrip().startswith(COMMENTS)
    ]
    at_remarks, ends = bool(remarks) and remarks[-1][0] > min(data), {n for n, _ in remarks}
    parts, title, is_open, previous = list[Part](), "", False, 0
    for number, line in lines:
        if number not in data:
            title, is_open = (
                title if _NUMBERED_TITLE.match(title) else line,
                is_open and at_remarks and number not in ends,
            )
            continue
        if not is_open or (number > previous + 1 and not at_remarks) or (is_header and line.strip() == top):
            parts.append(Part(number, title))
        parts[-1].lines += [""] * (number - parts[-1].first - len(parts[-1].lines)) + [line]
        title, is_open, previous = "", True, number
    return parts, remarks


def _words(line: str) -> list[str]:
    return words(line.replace(",", " ").replace(";", " "))


def _format(source: Source, part: Part) -> str | None:
    with suppress(InputError):
        return str(load("guessing.detection.format_of")(part.source(source, is_quiet=True)))
    return None


def _touches(line: int, parts: list[Part]) -> bool:
    return any(part.first - 1 <= line <= part.first + len(part.lines) for part in parts)


def _of_edge_lists(parts: list[Part]) -> Iterator[Claim]:
    """Lists are several graphs if their titles say so, and may be if each starts the vertices afresh."""
    if all(_NUMBERED_TITLE.fullmatch(part.title) for part in parts):
        yield Claim("parts", EVIDENT, is_whole=True)
        return
    if names_the_ends(_words(parts[0].title)) and not any(part.title for part in parts[1:]):
        return  # One header stands above one table.
    lists = [[tuple(_words(line)[:2]) for line in part.lines if line] for part in parts]
    if min(map(len, lists)) < 2 or not all(_starts_afresh(*pair) for pair in pairwise(lists)):
        return
    titles = {part.title for part in parts}
    if len(titles) == len(parts) and all(titles):
        yield Claim("parts", EVIDENT, is_whole=True)
    elif max(map(len, lists)) == 2 and len({*chain(*lists)}) == 2 * len(lists):  # Two are sorted by chance.
        yield _AS_ONE._replace(notice="took all lists for one graph; for several, pass --format parts")
    else:
        yield from (
            Claim("parts", FITS, "several graphs, since each list starts the vertices afresh"),
            _AS_ONE,
        )


def _starts_afresh(before: list[tuple[str, ...]], after: list[tuple[str, ...]]) -> bool:
    """Whether both have the least vertex, and either share an edge or are each sorted from it."""
    first, second = ([[(len(end), end) for end in edge] for edge in edges] for edges in (before, after))
    if min(map(min, first)) != min(map(min, second)):
        return False
    is_sorted = all(
        [edge[0] for edge in edges] == sorted(edge[0] for edge in edges) for edges in (first, second)
    )
    return (is_sorted and second[0][0] < first[-1][0]) or not {*before}.isdisjoint(after)


def _counted(source: Source) -> tuple[list[Part], bool] | None:
    """Two or more lists of edges, each below its `n m`, and whether chance cannot explain that."""
    if not re.match(
        rb"(?:\s++|[#%][^\n]*+)*+(?:\d++\s*\n)?\d++[ \t]++(?:[2-9]|\d\d++)[ \t]*+\n", source.head
    ):
        return None
    rows, is_sure = source.rows.without(b"#%"), True
    starts = [int(rows.width[0] == 1)]  # The number of graphs may come first.
    while starts[-1] < len(rows):
        at = starts[-1]
        n, m = (int(rows[at : at + 1].column(i)[0]) for i in (0, 1))
        body = rows[at + 1 : at + 1 + max(m, 0)]
        ends = np.column_stack((body.column(0), body.column(1)))
        if rows.width[at] != 2 or not 2 <= m == len(body) or ends.min() < 0 or not n - 2 <= ends.max() <= n:
            return None
        starts, is_sure = [*starts, at + 1 + m], is_sure and stands_apart(n, m, ends)
    if len(starts) < 3 or (starts[0] and rows.column(0)[0] != len(starts) - 1):
        return None
    lines, numbers = source.text.split("\n"), [*rows.line[starts[:-1]].tolist(), rows.line_count + 1]
    return [Part(a, "", lines[a - 1 : b - 1], "pace") for a, b in pairwise(numbers)], is_sure
