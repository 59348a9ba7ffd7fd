"""UCINET's DL: a header of keywords, `DATA:`, and then matrices, lists of edges or lists of neighbours."""

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import each_edge_once, one_sided
from irregulator.formats.sources.cell_table import is_number
from irregulator.formats.sources.naming import exact_label, two_sides
from irregulator.formats.sources.source import Source

_WORD = r'"[^"\n]*+"|\'[^\'\n]*+\'(?![^\s,])|[^\s,]++'
_KEYWORD = r"""(?ixm)"[^"\n]*+" | (?<![^\s,:])(?:
      (?P<key>n[rcm]?(?=(?:\s*+=\s*+|[ \t]++)\d++\b)|format|diag)(?:onal)?[\s=:]++(?P<value>\w{1,18})\b
    | (?:(?P<axis>row|col|matrix|level)\w*+[ \t]++)?
      (?:(?P<embedded>labels[\s:=]++|(?=embedded))embedded\b(?:\s*+:)?|labels[ \t]*+(?::|$)))"""
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el": "edgelist", "nl": "nodelist"}
_Lines = Iterator[tuple[int, list[str]]]


class _Axis(dict[str, int]):
    """The rows or the columns. The data names them by label if those are embedded, or else from 1."""

    def __init__(self, source: Source, header: dict[str, Any], name: str) -> None:
        self.size: int = header.get(f"n{name[0]}", header.get("n", -1))
        self.is_embedded = f"{name} embedded" in header
        given = header.get(f"{name} labels", [])
        if self.size < len(given):
            raise source.error("the header needs N, or NR and NC, and no more labels than it counts")
        source.check("vertices", self.size)
        if len({*given}) == len(given):
            self.update((label, v) for v, label in enumerate(given))
        self._folded = {label.lower(): v for label, v in self.items()}
        self._source = source

    def __missing__(self, label: str) -> int:
        """The index of a label that is new, or is spelled anew.

        UCINET turns labels into capitals, so its data need not spell them as its header does.
        """
        if label.lower() in self._folded:
            return self._folded[label.lower()]
        if len(self) == self.size:
            raise self._source.error(f"it counts {self.size} vertices, and {quoted(label)} is one more")
        return self.setdefault(label, len(self))

    def index(self, word: str, line: int) -> int:
        if not self.is_embedded and not (word.isdecimal() and len(word) < 19 and 0 < int(word) <= self.size):
            raise self._source.expected(f"a vertex from 1 to {self.size}", line)
        return self[word] if self.is_embedded else int(word) - 1

    def labels(self) -> Sequence[Hashable]:
        """The names, with numbers for the vertices that have none."""
        names = dict.fromkeys(map(exact_label, self))
        spare = (v for v in range(1, 2 * self.size + 1) if v not in names)
        return [*names, *islice(spare, self.size - len(names))] if names else range(1, self.size + 1)


def read(source: Source) -> Iterator[LabelledGraph]:
    """Read one graph for each matrix. The labels are common to all, so all are read first."""
    text = source.text
    if not (data := re.search(r"(?im)(?<![^\s,:])data[ \t]*+:|^[ \t]*+data[ \t]*+$", text)):
        raise source.error("truncated: there is no 'DATA:' line")
    header = _header(source, text[: data.start()])
    lines = enumerate(map(_words, text[data.end() :].split("\n")), text.count("\n", 0, data.end()) + 1)
    rows = _Axis(source, header, "row")
    columns = _Axis(source, header, "col")
    is_two_mode = header["format"].endswith("2") or rows.size != columns.size
    if "list" in header["format"]:
        matrices = _lists(source, header["format"], lines, rows, columns if is_two_mode else rows)
    else:
        matrices = _matrices(source, header, lines, rows, columns)
        is_two_mode |= bool(rows and columns) and {*map(str.lower, rows)}.isdisjoint(map(str.lower, columns))
    if len(matrices) != header["nm"]:
        raise source.miscount("matrices", header["nm"], len(matrices))
    for matrix in matrices:
        entries = np.array(matrix).reshape(-1, 3)
        arcs = entries[entries[:, 2] != 0, :2].astype(np.int64)
        weighted = not np.isin(entries[:, 2], (0, 1)).all()
        if is_two_mode:
            source.notice("two-mode data, so the rows and the columns are different vertices")
            yield source.graph(*two_sides(rows.labels(), columns.labels(), arcs), weighted=weighted)
            continue
        if columns and "list" not in header["format"]:  # They may stand in another order than the rows.
            arcs[:, 1] = np.array([*map(rows.__getitem__, columns), *range(len(columns), rows.size)])[
                arcs[:, 1]
            ]
        directed = header["format"] == "fullmatrix" and one_sided(rows.size, arcs) is not None
        pairs = each_edge_once(rows.size, arcs)
        yield source.graph(rows.labels(), pairs, weighted=weighted, directed=directed)


def _words(text: str) -> list[str]:
    if '"' not in text and "'" not in text:
        return text.replace(",", " ").split()
    return [w[1:-1] if w[0] == w[-1] in "\"'" and w[1:] else w for w in re.findall(_WORD, text)]


def _header(source: Source, text: str) -> dict[str, Any]:
    """The value of each keyword. Those for labels are such as "row labels" and "col embedded"."""
    header: dict[str, Any] = {"format": "fullmatrix", "nm": 1, "diag": "present"}
    keywords = [match for match in re.finditer(_KEYWORD, text) if match[0][0] != '"']
    if not keywords or text[: keywords[0].start()].strip(" \t\n,:").lower() != "dl":
        raise source.expected("'DL' and then 'N = VERTICES'", 1)
    for keyword, end in zip(keywords, [*(later.start() for later in keywords[1:]), len(text)], strict=True):
        rest = _words(text[keyword.end() : end])
        kind = "labels" if keyword["embedded"] is None else "embedded"
        if rest and (keyword["key"] or kind == "embedded"):
            raise source.error(f"{quoted(rest[0])} is not a keyword of DL", text.count("\n", 0, end) + 1)
        if key := (keyword["key"] or "").lower():
            header[key] = int(keyword["value"]) if key[0] == "n" else keyword["value"].lower()
        else:
            header |= {f"{axis} {kind}": rest for axis in (keyword["axis"] or "row col").lower().split()}
    layout = header["format"] = _SHORT.get(header["format"][:2], header["format"][:2]) + header["format"][2:]
    if not re.fullmatch(r"fullmatrix|(?:upper|lower)half|(?:edge|node)list[12]?|nodelist1b", layout):
        raise source.error(f"DL's format {quoted(layout)} is not read; export it as FULLMATRIX or EDGELIST1")
    return header


def _matrices(
    source: Source, header: dict[str, Any], lines: _Lines, rows: _Axis, columns: _Axis
) -> list[Any]:
    """The row, the column and the value of each entry of each matrix. Line ends mean nothing here."""
    words = [word for _, line in lines for word in line if word != "!"][::-1]
    skip = header["diag"] != "present"
    if rows.size != columns.size and (skip or header["format"] != "fullmatrix"):
        raise source.error("only a square matrix has halves and a diagonal")
    matrices: list[list[float]] = []
    try:
        while words and rows.size and columns.size and len(matrices) < header["nm"]:
            matrices.append([])
            heads = [columns[words.pop()] for _ in range(columns.size * columns.is_embedded)]
            for v in range(rows.size):
                tail = rows[words.pop()] if rows.is_embedded else v
                halves = {"upperhalf": range(v, columns.size), "lowerhalf": range(v + 1)}
                for w in halves.get(header["format"], range(columns.size)):
                    if (w != v or not skip) and (word := words.pop()) != "0":
                        matrices[-1] += tail, heads[w] if heads else w, _number(source, word)
    except IndexError:
        raise source.error(f"truncated: the data ends before its {rows.size} rows do") from None
    if words:
        raise source.error(f"there is more data than the header promises, starting with {quoted(words[-1])}")
    if any(axis.is_embedded and len(axis) < axis.size for axis in (rows, columns)):
        raise source.error("two rows or two columns have one label")
    return matrices or [[]] * (rows.size * columns.size == 0)


def _number(source: Source, word: str) -> float:
    if not is_number(word):
        raise source.error(f"{quoted(word)} is not a number")
    return float(word)


def _lists(source: Source, layout: str, lines: _Lines, rows: _Axis, columns: _Axis) -> list[Any]:
    """The entries of each matrix that is given as lists. A line with only ! or | ends a matrix."""
    matrices: list[list[float]] = [[]]
    position = 0
    words: list[str] = []
    for line, words in filter(lambda item: item[1], lines):
        if words in (["!"], ["|"]):
            matrices.append([])
            position = 0
            continue
        # In nodelist1b each vertex comes in turn, with its degree in place of its name.
        if layout == "nodelist1b" and (words[0] != str(len(words) - 1) or position >= rows.size):
            raise source.expected("a number of neighbours, and then so many", line)
        tail = position if layout == "nodelist1b" else rows.index(words[0], line)
        position += 1
        if "edge" in layout and len(words) == 1 and source.is_unfinished(line):
            raise source.expected("both ends of an edge", line)
        weight = float(words[2]) if "edge" in layout and words[2:] and is_number(words[2]) else 1
        for word in words[1:2] if "edge" in layout else words[1:]:
            matrices[-1] += tail, columns.index(word, line), weight
    return matrices[:-1] if words in (["!"], ["|"]) else matrices
