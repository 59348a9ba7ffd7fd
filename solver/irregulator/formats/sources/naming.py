"""Vertices that a file names rather than numbers: their indices, and their labels."""

import re
import unicodedata
from array import array
from collections.abc import Hashable, Sequence

import numpy as np

from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats.simple import sorted_distinct
from irregulator.formats.sources.source import Source, quoted

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
# Spreadsheets and numpy write the vertex 1 as 1.0, 1,00 or 1.000e+00.
_WHOLE = re.compile(r"([+-]?[0-9]{1,99})(?:[.,]0*)?")
_EXPONENT = re.compile(r"[+-]?[0-9](?:\.[0-9]{1,30})?[eE]\+?[0-9]{1,2}")


class Names(dict[Hashable, int]):
    """The index of each name in order of appearance, and the edges so far as a flat array of ends."""

    def __init__(self, source: Source) -> None:
        self.source, self.ends = source, array("q")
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

    def declare(self, name: Hashable) -> bool:
        """Add a vertex, and say whether this is its first declaration."""
        before = len(self._declared)
        self._declared.add(self[name])
        return len(self._declared) > before

    def undeclared(self) -> tuple[Hashable, int] | None:
        """A name that only edges use, and the number of the first such edge."""
        if len(self._declared) == len(self):
            return None
        name = next(name for name, index in self.items() if index not in self._declared)
        return name, self.ends.index(self[name]) // 2

    @property
    def pairs(self) -> Ints:
        return np.array(self.ends, np.int64).reshape(-1, 2)

    def typed(self) -> tuple[Sequence[Hashable], Ints]:
        """The labels and pairs, for names that people typed and may have spelled in several ways."""
        mode, spelling = self.source.options.get("labels"), {}
        index: dict[Hashable, int] = {}
        labels: list[Hashable] = []
        merged = array("q")
        for name in map(str, self):
            number = None if mode == "text" else whole_number(name)
            key = as_seen(name) if number is None else number
            if key not in index:
                index[key], spelling[key] = len(labels), name
                padded = name.startswith(("0", "+")) and name[1:].isdigit() and mode != "numbers"
                labels.append(name if number is None or padded else number)
            elif number is not None and mode is None:
                raise self.source.error(
                    f"{quoted(spelling[key])} and {quoted(name)} are the same number; "
                    "pass --labels numbers if they are one vertex, or --labels text if they are two"
                )
            merged.append(index[key])
        notice_lookalikes(self.source, labels)
        return labels, np.array(merged, np.int64)[self.pairs]

    def exact_graph(self, *, weighted: bool = False, directed: bool = False) -> LabelledGraph:
        """The graph, for names that are exact text. Those that spell an integer become one."""
        labels = [exact_label(str(name)) for name in self]
        return self.source.graph(labels, self.pairs, weighted=weighted, directed=directed)

    def graph(self, *, weighted: bool, directed: bool) -> LabelledGraph:
        """The graph, for names that are exact."""
        return self.source.graph(list(self), self.pairs, weighted=weighted, directed=directed)


def notice_lookalikes(source: Source, labels: Sequence[Hashable]) -> None:
    """Labels that differ only in case, width or a full stop stay apart, but may well be one vertex."""
    if not any(isinstance(label, str) for label in labels):
        return
    text = unicodedata.normalize("NFKC", "\0".join(map(str, labels))).casefold()
    folded = text.removesuffix(".").replace(".\0", "\0").split("\0")
    if not (count := len(folded) - len(set(folded))):
        return
    first: dict[str, Hashable] = {}
    for key, label in zip(folded, labels, strict=False):
        if first.setdefault(key, label) != label:
            more = f", and likewise {count - 1} more" * (count > 1)
            has_stop = str(label).endswith(".") != str(first[key]).endswith(".")
            how = "by a full stop" if has_stop else "in letter case or width"
            cause = f"{quoted(first[key])} and {quoted(label)} differ only {how}"
            return source.notice(f"{cause}; kept them as two vertices{more}")


def as_seen(name: str) -> str:
    """One spelling for all names that look alike, whatever their kinds of space and accent."""
    return " ".join(unicodedata.normalize("NFC", name.replace("\u200b", "")).split())


def exact_label(name: str) -> int | str:
    """The integer that prints as this name, or else the name."""
    return int(name) if _INTEGER.fullmatch(name) else name


def whole_number(name: str) -> int | None:
    """The integer that this name spells in any usual way."""
    if match := _WHOLE.fullmatch(name):
        # 1,000 and 1.000 may be a thousand.
        return None if name.endswith((",000", ".000")) and match[1] != "0" else int(match[1])
    if _EXPONENT.fullmatch(name) and float(name).is_integer() and abs(float(name)) < 2**53:
        return int(float(name))
    return None


def numbered(ids: Ints) -> tuple[Sequence[Hashable], Ints]:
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
