"""Vertices that a file names rather than numbers: their indices, and their labels."""

import re
from array import array
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from itertools import count, islice

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Ints
from irregulator.core.intake.last_check import folded, suspicion, whole_number
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import sorted_distinct
from irregulator.formats.sources.cell_table import CellTable
from irregulator.formats.sources.source import Answer, Source, as_format

AS_TEXT: Answer = ("every label as it is spelled", {"labels": "text"})
_ANSWERS: dict[str, list[Answer]] = {
    "twins": [("one vertex", {"labels": "merged"})],
    "containers": [as_format("adjlist")],
    "missing": [],
}
_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*+\))*+\)|\[[^][]*+\]")
_STRAY = re.compile(
    r"[][(){}\n]|^[,;:|]|[,;:=|]$|^[-*\u2022] |_-+_|^<\w+$|^\w+>$|^[-=<>\u2013\u2014\u2192\u2194]+$"
)
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


class VertexNames(dict[Hashable, int]):
    """The index of each name in order of appearance, and the edges so far as a flat array of ends."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.ends = array("q")
        self._declared: set[int] = set()

    def __missing__(self, name: Hashable) -> int:
        index = self[name] = len(self)
        if index >= self.source.limits.vertices:
            self.source.check("vertices", index + 1)
        return index

    def join(self, u: Hashable, v: Hashable) -> None:
        """Add an edge."""
        self.ends.append(self[u])
        self.ends.append(self[v])

    def join_all(self, ends: Iterable[Hashable]) -> None:
        """Add an edge for each two of these names."""
        self.ends.extend(map(self.__getitem__, ends))

    def declare(self, name: Hashable) -> bool:
        """Add a vertex, and say whether this is its first declaration."""
        before = len(self._declared)
        self._declared.add(self[name])
        return len(self._declared) > before

    def refuse_undeclared(self) -> None:
        """Raise an error for a name that only edges use."""
        if len(self._declared) < len(self):
            name = next(name for name, index in self.items() if index not in self._declared)
            raise self.source.error(f"an edge ends at {quoted(name)}, which is no node's id")

    @property
    def pairs(self) -> Ints:
        return np.array(self.ends, np.int64).reshape(-1, 2)

    def exact_graph(self, *, weighted: bool = False, directed: bool = False) -> LabelledGraph:
        """The graph, for names that are exact text. Those that spell an integer become one."""
        return self.source.graph([*map(exact_label, self)], self.pairs, weighted=weighted, directed=directed)


def vertices(
    source: Source, table: CellTable, ends: Ints, *, are_listed: bool = False, sorts: bool = True
) -> tuple[Sequence[Hashable], Ints]:
    """The labels in these pairs of cells, and the pairs as indices.

    The labels are in order of appearance, or of size if they are plain numbers and it `sorts`.
    """
    is_typed = table.origin != "value"
    if sorts and is_typed and ends.min(initial=0) >= 0 and source.options.get("labels") != "text":
        return numbered(ends)
    least = int(ends.min(initial=0))
    codes, inverse = numbered(ends.ravel() - least)
    first = np.full(len(codes), ends.size)
    np.minimum.at(first, inverse, np.arange(ends.size))
    order = np.argsort(first)
    codes = [codes[i] + least for i in order.tolist()]
    names = [table.cell(code) for code in codes]
    # Below the top of a text, these were taken for weights. With either flag they keep their spelling.
    if table.origin == "text" and any(code < 0 and ~code not in table.words for code in codes):
        raise source.doubt("some vertices are decimals", ("numbers", {"labels": "numbers"}), AS_TEXT)
    if is_typed:
        names = [name if isinstance(name, str) else str(name).removesuffix(".0") for name in names]
    pairs = np.argsort(order)[inverse].reshape(-1, 2)
    return checked(source, names, pairs, are_listed=are_listed, is_typed=is_typed)


def checked(
    source: Source, names: Sequence[Hashable], pairs: Ints, *, are_listed: bool, is_typed: bool = True
) -> tuple[Sequence[Hashable], Ints]:
    """The labels and pairs after the last check. Typed names that spell an integer become one."""
    mode = source.options.get("labels")
    if mode == "text":
        return names, pairs
    labels, pairs = _merged(names, pairs, only_numbers=mode == "numbers") if mode else (names, pairs)
    if not are_listed:
        edges = pairs[pairs[:, 0] != pairs[:, 1]]
        found = suspicion(labels, edges, lambda label: is_typed and label in source.meant)
        if found and not (mode and found.kind == "twins"):
            raise source.doubt(found.cause, *_ANSWERS[found.kind], AS_TEXT)
        if is_typed and (stray := next(filter(partial(_is_stray, source), labels), None)):
            raise source.doubt(f"{quoted(stray)} has a bracket or punctuation of something else", AS_TEXT)
    numbers = [_as_number(label, mode) for label in labels] if is_typed or mode else labels
    return numbers if len({*numbers}) == len(labels) else labels, pairs


def _is_stray(source: Source, label: Hashable) -> bool:
    """Whether a separator, a bullet or half a bracket clings to a label that the file does not quote."""
    text = str(label)
    return not text.isalnum() and bool(_STRAY.search(_BRACKETS.sub("_", text))) and text not in source.meant


def _merged(names: Sequence[Hashable], pairs: Ints, *, only_numbers: bool) -> tuple[Sequence[Hashable], Ints]:
    """The first spelling of each vertex, and the pairs as indices into those."""
    first: dict[Hashable, int] = {}
    keys = [name if only_numbers and type(folded(name)) is not int else folded(name) for name in names]
    firsts = np.array([first.setdefault(key, v) for v, key in enumerate(keys)], np.int64)
    kept = np.array([*first.values()], np.int64)
    return [names[v] for v in kept.tolist()], np.searchsorted(kept, firsts)[pairs]


def in_use(labels: Sequence[Hashable], pairs: Ints) -> tuple[Sequence[Hashable], Ints]:
    """Only the labels that the pairs use."""
    used, pairs = numbered(pairs)
    return [labels[v] for v in used], pairs


def two_sides(
    left: Sequence[Hashable], right: Sequence[Hashable], pairs: Ints
) -> tuple[list[Hashable], Ints]:
    """The labels and pairs of a two-mode graph. If the sides share a label, they get the prefixes L and R."""
    labels = [*left, *right]
    if len({*labels}) < len(labels):
        labels = [*(f"L{label}" for label in left), *(f"R{label}" for label in right)]
    return labels, pairs + np.array([0, len(left)])


def with_isolated(
    source: Source, labels: Sequence[Hashable], pairs: Ints, order: int
) -> tuple[Sequence[Hashable], Ints]:
    """The labels and pairs, with numbers for the vertices that are counted and have no edge."""
    source.check("vertices", order)
    if order <= len(labels):
        return labels, pairs
    first = int(0 not in labels and len(labels) > 0)
    if all(type(label) is int and first <= label < first + order for label in labels):
        return range(first, first + order), np.array(labels, np.int64)[pairs] - first
    taken = {*labels}
    return [*labels, *islice((v for v in count(first) if v not in taken), order - len(labels))], pairs


def exact_label(name: Hashable) -> Hashable:
    """The integer that prints as this name, or else the name."""
    return int(name) if isinstance(name, str) and _INTEGER.fullmatch(name) else name


def numbered(ids: Ints) -> tuple[Sequence[int], Ints]:
    """The distinct non-negative ids in order, and `ids` as indices into them."""
    if not ids.size:
        return [], ids
    low, high = int(ids.min()), int(ids.max())
    if high > 8 * ids.size:
        distinct = sorted_distinct(ids)
        # In slices, so that Ctrl-C need not wait for the whole search.
        slices = np.array_split(ids, 1 + len(ids) // 100_000)
        return distinct.tolist(), np.concatenate([np.searchsorted(distinct, part) for part in slices])
    used = np.zeros(high + 1, np.bool_)
    used[ids] = True
    if used[low:].all():
        return range(low, high + 1), ids - low
    return np.flatnonzero(used).tolist(), (np.cumsum(used) - 1)[ids]


def _as_number(label: Hashable, mode: str | None) -> Hashable:
    if not isinstance(label, str) or (not mode and label.startswith(("0", "+")) and label[1:].isdigit()):
        return label
    number = whole_number(label)
    return label if number is None else number
