"""A run of consecutive entries of the input."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from irregulator.core.caching import cached_property
from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.labels import LabelledGraph
from irregulator.formats import graph6
from irregulator.survey.sources.decoding import MAX_VERTICES

# The longest graph6 string that is shown: a line of a terminal.
SHOWN_LETTERS = 80

# An entry is a line of graph6 or sparse6, a graph that has been read, or the reason that none could be.
Entry = bytes | LabelledGraph | InputError


@dataclass(frozen=True, eq=False)
class InputBatch:
    """One line of `text` for each entry, so that small graphs reach compiled code as plain bytes.

    An entry that did not come as a line is in `objects` under its index. Its line is then its graph6
    string if it is a small graph, and otherwise empty.
    """

    source: str  # the file's name within a folder, otherwise empty
    first: int  # the first entry's line or position in its source, from 1
    text: bytes
    objects: dict[int, LabelledGraph | InputError] = field(default_factory=dict)
    cut_short: bool = False  # a pipe ended inside this entry, so its writer may have been killed

    @classmethod
    def of(cls, source: str, first: int, entries: list[Entry]) -> InputBatch:
        objects = {index: entry for index, entry in enumerate(entries) if not isinstance(entry, bytes)}
        return cls(source, first, b"".join(_line(entry) + b"\n" for entry in entries), objects)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def starts(self) -> Ints:
        """Where each line begins in `text`, and then the length of `text`."""
        return np.concatenate(([0], np.flatnonzero(np.frombuffer(self.text, np.uint8) == ord("\n")) + 1))

    def line(self, index: int) -> bytes:
        return self.text[self.starts[index] : self.starts[index + 1]].strip()

    def place(self, index: int) -> str:
        """Where an entry is, for messages."""
        place = f"{'graph' if index in self.objects else 'line'} {self.first + index}"
        return f"{self.source}, {place}" if self.source else place

    def split(self, count: int) -> tuple[InputBatch, InputBatch]:
        """The first `count` entries, and the others."""
        at = self.starts[count]
        objects = self.objects.items()
        before = {index: entry for index, entry in objects if index < count}
        after = {index - count: entry for index, entry in objects if index >= count}
        return (
            replace(self, text=self.text[:at], objects=before),
            replace(self, first=self.first + count, text=self.text[at:], objects=after),
        )


def _line(entry: Entry) -> bytes:
    if isinstance(entry, LabelledGraph) and entry.graph.vertex_count <= MAX_VERTICES:
        return graph6.encode(entry.graph).encode()
    return entry if isinstance(entry, bytes) else b""
