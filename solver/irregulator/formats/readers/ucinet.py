"""UCINET's DL: a header of keywords, `DATA:`, and then matrices, lists of edges or lists of neighbours."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import each_edge_once, one_sided
from irregulator.formats.sources.naming import Names, exact_label, two_sides
from irregulator.formats.sources.source import Source
from irregulator.formats.sources.table import is_number

_WORD = re.compile(r'"[^"\n]*+"|\'[^\'\n]*+\'(?![^\s,])|[^\s,]++')
_DATA = re.compile(r"(?<![^\s,:])data[ \t]*+:|^[ \t]*+data[ \t]*+$", re.IGNORECASE | re.MULTILINE)
_KEYWORD = re.compile(
    r"""(?<![^\s,:])(?:
      (?P<count>n[rcm]?)(?:\s*+=\s*+|[ \t]++)(?P<number>\d{1,18})\b
    | format[\s=:]++(?P<format>\w++)
    | diag(?:onal)?[\s=:]++(?P<diagonal>present|absent)
    | (?:(?P<axis>row|col|matrix|level)\w*+[ \t]++)?labels
      (?:[\s:=]++(?P<embedded>embedded)\b\s*+:?|[ \t]*+:|[ \t]*+$)
    | (?P<bare>embedded)\b:?
    )|"[^"\n]*+" """,
    re.IGNORECASE | re.VERBOSE | re.MULTILINE,
)
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el": "edgelist", "nl": "nodelist"}
_LAYOUT = re.compile(r"fullmatrix|(?:upper|lower)half|(?:edge|node)list[12]?|nodelist1b")


@dataclass
class _Header:
    counts: dict[str, int] = field(default_factory=dict)
    layout: str = "fullmatrix"
    has_diagonal: bool = True
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)

    def size(self, axis: str) -> int:
        return self.counts.get(f"n{axis[0]}", self.counts.get("n", -1))


def read(source: Source) -> Iterator[LabelledGraph]:
    """Each of several matrices is a graph of its own."""
    text = source.text
    if not (data := _DATA.search(text)):
        raise source.error("truncated: there is no 'DATA:' line")
    header, line = _header(source, text[: data.start()]), text.count("\n", 0, data.end()) + 1
    rows = ((number, _words(row)) for number, row in enumerate(text[data.end() :].split("\n"), line))
    filled = ((number, words) for number, words in rows if words)
    count = header.counts.get("nm", 1)
    if "list" in header.layout:
        yield from _from_lists(source, header, filled, count)
        return
    words = (word for _, row in filled for word in row if word != "!")
    graphs = [_from_matrix(source, header, words) for _ in range(count)]
    if (more := next(words, None)) is not None:
        raise source.error(f"there is more data than the header promises, starting with {quoted(more)}")
    yield from graphs


def _words(text: str) -> list[str]:
    if '"' not in text and "'" not in text:
        return text.replace(",", " ").split()
    return [word[1:-1] if word[0] == word[-1] in "\"'" and word[1:] else word for word in _WORD.findall(text)]


def _header(source: Source, text: str) -> _Header:
    header, keywords = _Header(), [match for match in _KEYWORD.finditer(text) if match[0][0] != '"']
    if not keywords or text[: keywords[0].start()].strip(" \t\n,:").lower() != "dl":
        raise source.error("expected 'DL' and then 'N = VERTICES'", 1)
    for keyword, end in zip(keywords, [*(later.start() for later in keywords[1:]), len(text)], strict=True):
        axis, rest = (keyword["axis"] or "").lower(), _words(text[keyword.end() : end])
        if keyword["count"]:
            header.counts[keyword["count"].lower()] = int(keyword["number"])
        elif keyword["format"]:
            name = keyword["format"].lower()
            header.layout = _SHORT[name[:2]] + name[2:] if name[:2] in _SHORT else name
        elif keyword["diagonal"]:
            header.has_diagonal = keyword["diagonal"].lower() == "present"
        elif keyword["embedded"] or keyword["bare"]:
            header.embedded.update([axis] if axis else ["row", "col"])
        else:
            header.labels.update(dict.fromkeys([axis] if axis else ["row", "col"], rest))
            continue
        if rest:
            line = text.count("\n", 0, keyword.end()) + 1
            raise source.error(f"{quoted(rest[0])} is not a keyword of DL", line)
    if not _LAYOUT.fullmatch(header.layout):
        raise source.error(
            f"DL's format {quoted(header.layout)} is not read; export it as FULLMATRIX or EDGELIST1"
        )
    for axis in ("row", "col"):
        if header.size(axis) < 0:
            raise source.error("the header gives no number of vertices: N, or NR and NC")
        source.check("vertices", header.size(axis))
        if len(header.labels.get(axis, ())) > header.size(axis):
            raise source.error(f"the header has more labels than its {header.size(axis)} vertices")
    if not 1 <= header.counts.get("nm", 1) <= len(source.text):
        raise source.error(f"truncated: the header promises {header.counts['nm']} matrices")
    return header


def _from_matrix(source: Source, header: _Header, words: Iterator[str]) -> LabelledGraph:
    height, width, skip = header.size("row"), header.size("col"), not header.has_diagonal

    def take(count: int) -> list[str]:
        if len(taken := list(islice(words, count))) < count:
            raise source.error(f"truncated: the data ends before its {height} rows of {width} do")
        return taken

    if height != width and (skip or header.layout != "fullmatrix"):
        raise source.error("only a square matrix has halves and a diagonal")
    columns = take(width) if "col" in header.embedded else header.labels.get("col", [])
    rows = [] if "row" in header.embedded else header.labels.get("row", [])
    parts, weighted = [np.empty((0, 2), np.int64)], False
    for v in range(height if width else 0):
        rows += take(1) if "row" in header.embedded else []
        halves = {"upperhalf": (v + skip, width), "lowerhalf": (0, v + 1 - skip)}
        first, last = halves.get(header.layout, (0, width - skip))
        entries = np.array([_number(source, word) for word in take(last - first)])
        heads = np.flatnonzero(entries) + first
        weighted |= bool((entries[heads - first] != 1).any())
        heads += (heads >= v) * (skip and header.layout == "fullmatrix")
        parts.append(np.column_stack((np.full(len(heads), v), heads)))
    arcs = np.concatenate(parts)
    if height != width or (rows and columns and {*map(str.lower, rows)}.isdisjoint(map(str.lower, columns))):
        return _two_mode(source, header, rows, columns, arcs, weighted)
    if rows and columns and [*map(str.lower, rows)] != [*map(str.lower, columns)]:
        if sorted(rows) != sorted(columns) or not len(set(rows)) == len(rows) == height:
            raise source.error("the labels of the rows are not those of the columns")
        place = {name: v for v, name in enumerate(rows)}
        arcs[:, 1] = np.array([place[name] for name in columns])[arcs[:, 1]]
    directed = header.layout == "fullmatrix" and one_sided(height, arcs) is not None
    labels = _labels(source, rows or columns, height)
    return source.graph(labels, each_edge_once(height, arcs), weighted=weighted, directed=directed)


def _number(source: Source, word: str) -> float:
    if word not in ("0", "1") and not is_number(word):
        raise source.error(f"{quoted(word)} is not a number")
    return float(word)


def _from_lists(
    source: Source, header: _Header, rows: Iterator[tuple[int, list[str]]], count: int
) -> Iterator[LabelledGraph]:
    """A line with only ! or | ends a matrix. The labels are common to all, so all are read first."""
    two_mode = header.layout.endswith("2") or header.size("row") != header.size("col")
    tails = _Axis(source, header, "row")
    heads = _Axis(source, header, "col") if two_mode else tails
    matrices: list[list[int]] = [[]]
    weighted, position = False, 0
    for line, words in rows:
        ends = matrices[-1]
        if words in (["!"], ["|"]):
            matrices.append([])
            position = 0
            continue
        if header.layout == "nodelist1b":  # Each vertex in turn, with its degree in place of its name.
            if words[0] != str(len(words) - 1) or position >= tails.size:
                raise source.error("expected a number of neighbours, and then so many", line)
            tail, position = position, position + 1
        else:
            tail = tails.index(words[0], line)
        others = [heads.index(word, line) for word in words[1 : 2 if "edge" in header.layout else None]]
        if "edge" in header.layout and len(words) > 2:
            value = float(words[2]) if is_number(words[2]) else None
            weighted |= value not in (0, 1)
            others = others if value != 0 else []
        elif "edge" in header.layout and not others and not source.text.endswith("\n"):
            raise source.error("truncated: an edge has only one end", line)
        for head in others:
            ends += (tail, head)
    if len(matrices) > count and not matrices[-1]:
        matrices.pop()
    if len(matrices) != count:
        cause = f"the header promises {count} matrices, and the file has {len(matrices)}"
        raise source.error("truncated: " * (len(matrices) < count) + cause)
    for ends in matrices:
        arcs = np.array(ends, np.int64).reshape(-1, 2)
        if two_mode:
            yield _two_mode(source, header, tails.labels, heads.labels, arcs, weighted)
        else:
            labels = _labels(source, tails.labels, tails.size)
            yield source.graph(labels, each_edge_once(tails.size, arcs), weighted=weighted)


class _Axis:
    """The rows or the columns of a list, which the data names by label or by number from 1."""

    def __init__(self, source: Source, header: _Header, axis: str) -> None:
        self._source, self.size, self._embedded = source, header.size(axis), axis in header.embedded
        self._given, self._names = header.labels.get(axis, []), Names(source)
        for label in self._given:
            self._names.declare(label)
        self._folded = {label.lower(): label for label in self._given}

    @property
    def labels(self) -> list[str]:
        return list(map(str, self._names)) if self._embedded else self._given

    def index(self, word: str, line: int) -> int:
        if not self._embedded:
            if not (word.isdecimal() and len(word) < 19 and 1 <= int(word) <= self.size):
                raise self._source.error(f"expected a vertex from 1 to {self.size}, not {quoted(word)}", line)
            return int(word) - 1
        # UCINET turns labels into capitals, so its data need not spell them as its header does.
        index = self._names[word if word in self._names else self._folded.get(word.lower(), word)]
        if index >= self.size:
            cause = f"the header promises {self.size} vertices, and {quoted(word)} is one more"
            raise self._source.error(cause, line)
        return index


def _labels(source: Source, names: list[str], size: int) -> list[Hashable] | range:
    """The names if they are distinct, with numbers for the vertices that have none."""
    if not names or len(set(names)) < len(names):
        return range(1, size + 1)
    labels: list[Hashable] = [exact_label(name) for name in names]
    taken = set(labels)
    return labels + list(islice((v for v in range(1, 2 * size + 1) if v not in taken), size - len(labels)))


def _two_mode(
    source: Source, header: _Header, rows: list[str], columns: list[str], arcs: Ints, weighted: bool
) -> LabelledGraph:
    source.check("vertices", header.size("row") + header.size("col"))
    left, right = _labels(source, rows, header.size("row")), _labels(source, columns, header.size("col"))
    source.notice("two-mode data, so the rows and the columns are different vertices")
    return source.graph(*two_sides(left, right, arcs), weighted=weighted)
