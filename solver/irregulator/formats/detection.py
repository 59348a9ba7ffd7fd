"""Which format a text is in. The content decides; the extension only breaks ties."""

import re
from collections.abc import Callable

import numpy as np

from irregulator.core.errors import InputError
from irregulator.formats import adjacency_list, adjacency_matrix, bare_counts, graph6
from irregulator.formats.cells import delimiter_of, is_number, sample_lines
from irregulator.formats.rows import Rows
from irregulator.formats.source import Source

_FLAGS = re.IGNORECASE | re.DOTALL
_TOP = rb"(?:\s++|[#%][^\n]*+)*+"
_DOCUMENTS = {
    "graphml": re.compile(rb"\s*<(?:[?!]|(?:\w+:)?(?:graphml|gexf|html|svg|graph)\b)", _FLAGS),
    "gml": re.compile(_TOP + rb'(?:\w++\s++(?:"[^"]*+"|[\d.]++)\s++){0,20}graph\s*\[', _FLAGS),
    "json": re.compile(rb"(?:\s++|//[^\n]*+)*+[\[{]"),
}
_MARKED = {
    "mtx": re.compile(rb"\s*%+\s*MatrixMarket", _FLAGS),
    "pajek": re.compile(_TOP + rb"\*\s*(?:vertices|network)\b", _FLAGS),
    "dimacs": re.compile(
        rb"(?:\s++|[c#%][^\n]*+)*+p[ \t]+(?:[a-z]+[ \t]+\d+[ \t]+\d|edges?[ \t]+\d)", _FLAGS
    ),
}
_DOT = re.compile(rb'(?:\s++|//[^\n]*+)*+(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"|\w+)?\s*\{', _FLAGS)
_BRACKETED_ROW = re.compile(r"\s*\[+[-+\d.e\s]*\d\.?\s+[-+\d.e\s]*\]*\s*")


def from_head(source: Source) -> str | None:
    """graph6 or a format that is not made of lines, which have to be known before the rest is read."""
    lines = source.head.split()
    if not lines:
        return None
    if _is_graph6(source, [line for line in source.head.split(b"\n")[:50] if line.strip()]):
        return "graph6"
    return next((name for name, start in _DOCUMENTS.items() if start.match(source.head)), None)


def from_text(source: Source, scanned: Callable[[], Rows], guess: str | None) -> str:
    """The format of the whole text, given what `from_head` guessed. `scanned` returns its rows."""
    data = source.data
    if not data.strip():
        raise source.error("it is empty")
    if guess == "json":
        return "matrix" if _BRACKETED_ROW.fullmatch(sample_lines(source)[0][1][:200]) else "json"
    # A slow pipe may have shown too little of itself for the first guess.
    marks = {**_DOCUMENTS, **_MARKED}
    if found := guess or next((name for name, start in marks.items() if start.match(data)), None):
        return found
    if _DOT.match(data):
        raise source.error("DOT is not supported; convert it with Graphviz's gv2gml")
    lines = [line.strip() for _, line in sample_lines(source)]
    if not lines:
        return "edgelist"
    if all(line.lower().split()[:1] in (["c"], ["p"], ["e"]) for line in lines) and (
        source.extension in ("col", "clq", "dimacs", "gr") or re.fullmatch(r"e \d+ \d+", lines[-1])
    ):
        return "dimacs"
    if source.options.get("columns") or source.options.get("header") is False:
        return "edgelist"
    if _has_colons(lines):
        return "adjlist"
    if adjacency_matrix.is_labelled(source) or _is_bare_matrix(source, lines):
        return "matrix"
    if source.extension == "adjlist" or re.match(rb"#.*\n# GMT ", data):
        return "adjlist"
    words = [line.split() for line in lines]
    uncommented = next((row for row in words if row[:1] != ["c"]), [])
    if 2 <= len(uncommented) <= 4 and all(word.isdecimal() for word in uncommented):
        with_c = source.extension == "gr" and words[0][0] == "c"
        if with_c or uncommented is words[0]:
            return bare_counts.format_of(source, scanned(), b"#%c" if with_c else b"#%")
    return "edgelist"


def _is_graph6(source: Source, lines: list[bytes]) -> bool:
    if not lines:
        return False
    if graph6.HEADER.match(lines[0].lstrip()):
        return True
    alike = sum(map(graph6.resembles, lines))
    if source.extension in ("g6", "s6", "graph6", "sparse6"):
        return alike > 0 and 2 * alike >= len(lines) - 1 and _first_decodes(lines, or_if=alike == len(lines))
    return 2 * alike > len(lines) and _first_decodes(lines, or_if=source.head.lstrip()[:1] not in b"[{")


def _first_decodes(lines: list[bytes], or_if: bool) -> bool:
    """Whether an early line is a graph. `[` and `{` start both JSON and graphs on 28 and 60 vertices."""
    if or_if or any(len(line) > 40 and graph6.resembles(line) for line in lines[:3]):
        return True
    for line in lines[:3]:
        try:
            graph6.decode_pairs(line)
        except InputError:
            continue
        return True
    return False


def _has_colons(lines: list[str]) -> bool:
    heads = [adjacency_list.WITH_COLON.match(line) for line in lines]
    if not heads[0] or 2 * sum(map(bool, heads)) <= len(lines):
        return False
    # Labels such as 12:30 have a colon too, but then it is not only in the first of a line.
    return not any(
        head and ":" in line[head.end() :] and '"' not in line
        for head, line in zip(heads, lines, strict=True)
    )


def _is_bare_matrix(source: Source, lines: list[str]) -> bool:
    if all(re.fullmatch("[01]+", line) for line in lines):
        return True
    delimiter = delimiter_of(list(enumerate(lines)))
    size = len(lines[0].strip(",;").split(delimiter))
    rows = [[cell.strip() for cell in line.strip(",;").split(delimiter)] for line in lines[: min(size, 8)]]
    if not all(is_number(cell) for row in rows for cell in row[:100]):
        return False
    if any(len(row) != size for row in rows[:-1]) or len(rows[-1]) > size:
        return False
    if size > 4:  # An edge list has no zero diagonal, and a METIS header is shorter.
        zeros = all(float(row[i].replace(",", ".")) == 0 for i, row in enumerate(rows) if i < len(row))
        return zeros or all(cell in ("0", "1") for row in rows for cell in row)
    if len(rows[-1]) < size or size < 2:
        return False
    entries = np.array([[float(cell.replace(",", ".")) for cell in row] for row in rows])
    if len(rows) < size or (size > 2 and len(lines) > size):
        return size > 2 and len(rows) > 1 and bool(np.isin(entries, (0, 1)).all())
    if (
        size == 2
    ):  # A matrix of two vertices gives the same edges as its rows do, but a larger one may follow.
        return entries.tolist() == [[0, 1], [1, 0]] and (len(lines) == 2 or _starts_matrices(lines))
    return adjacency_matrix.is_matrix_not_edges(source, entries, "--format edgelist")


def _starts_matrices(lines: list[str]) -> bool:
    return all(set(line) <= set("01 \t,;") for line in lines)
