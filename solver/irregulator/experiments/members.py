"""The graphs of a table, from names, families, files, folders and Python's objects, each with a name."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from itertools import chain, groupby, islice
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph, labelled
from irregulator.experiments.placed_graphs import PlacedGraph, each_graph
from irregulator.formats import graph6
from irregulator.formats.options import ReadOptions
from irregulator.generators import names
from irregulator.generators.terms import NoSuchGraph
from irregulator.survey.sources.batching import is_folder, notice

# All are read before the first is solved. A longer stream is for a survey.
_MOST_ROWS = 100_000
# A longer graph6 string, of more than 16 vertices, would crowd the numbers out of a row.
_LONGEST_STRING = 24


class TableMember(NamedTuple):
    """A graph that is to have a row in a table.

    A named graph is built only when its turn comes, so it has no `given`.

    `family` is what was asked for, and `series` the part of it that a plot shows as one. In a family,
    `numbers` are the values of its ranges, followed by that of n.
    """

    name: str
    family: str
    series: str
    numbers: tuple[int, ...] = ()
    given: LabelledGraph | None = None

    @property
    def graph(self) -> LabelledGraph:
        return self.given or names.drawn(self.name)[0]


class Gathering(NamedTuple):
    """How to turn the items of a table into its members."""

    lengths: range | None
    format: str | None
    options: ReadOptions
    on_error: Callable[[InputError], object] | None
    own_files: Collection[Path] = ()

    def members(self, items: Any) -> list[TableMember]:
        """List the members of one item, of several, or of a mapping from titles to items."""
        if _is_source(items) or _is_graph(items):
            items = [items]
        if not isinstance(items, Iterable):
            raise InputError(f"expected a list of names, paths or graphs, not {type(items).__name__}")
        titled = items.items() if isinstance(items, Mapping) else ((None, item) for item in items)
        members: list[TableMember] = []
        for position, (title, item) in enumerate(titled, 1):
            found = [*islice(self._of_item(item, str(position)), _MOST_ROWS + 1)]
            members += found if title is None else _retitled(found, str(title))
            if len(members) > _MOST_ROWS:
                raise InputError(f"a table has at most {_MOST_ROWS:,} rows; for more graphs, use a survey")
        if not members:
            raise InputError("there is no graph to tabulate")
        return members

    def is_path(self, item: str) -> bool:
        """Whether the text stands for a file or a folder. A valid name goes first, wherever one is."""
        if item == "-" or not os.path.lexists(item):
            return item == "-"
        try:
            self._replace(options={"on_notice": lambda _: None})._of_family(item)
        except InputError:
            return True
        return False

    def _of_item(self, item: Any, place: str) -> Iterator[TableMember]:
        if isinstance(item, str) and not self.is_path(item):
            yield from self._of_text(item)
        elif _is_source(item):
            yield from self._of_source(item)
        elif _is_family(item := list(item) if isinstance(item, Iterator) else item):
            parts = (self._of_item(part, f"{place}.{number}") for number, part in enumerate(item, 1))
            yield from _joined(chain.from_iterable(parts), f"family {place}")
        else:
            yield _of_object(item, place)

    def _of_text(self, text: str) -> list[TableMember]:
        if os.path.lexists(text):
            notice(f"{text} is taken for a name; for the file or folder, write ./{text}", self.options)
        if not names.is_name(text):
            if graph6.decodes(text.encode(errors="replace")):
                return self._of_family(f"g6:{text}")
            if os.path.splitext(text)[1][1:2].isalpha() or os.path.dirname(text):
                raise InputError(f"{text}: no such file")
        return self._of_family(text)

    def _of_family(self, family: str) -> list[TableMember]:
        """List the members that exist, since ranges may also cover numbers that a family does not take."""
        found = list[TableMember]()
        gaps = list[InputError]()
        for name, numbers in names.numbered_members(family, self.lengths):
            try:
                names.checked(name)
                found.append(TableMember(name, family, family, numbers))
            except NoSuchGraph as error:
                gaps.append(error)
        if not found:
            raise gaps[0]
        if gaps:
            notice(f"left out {len(gaps)} of the names in {family}, since {gaps[0]}", self.options)
        if len(axes := varying(found)) < 2:
            return found
        return [m._replace(series=names.filled(family, m.numbers[: axes[-1]])) for m in found]

    def _of_source(self, source: Any) -> Iterator[TableMember]:
        is_named = isinstance(source, str | os.PathLike) and source != "-"
        family = os.fsencode(source).decode(errors="backslashreplace") if is_named else "stream"
        stream = each_graph(source, self.format, self.options, self.on_error, self.own_files)
        for file, group in groupby(stream, attrgetter("file")):
            found = [*islice(group, _MOST_ROWS + 1)]
            file = file if is_folder(source) else family
            for entry in found:
                name = file if is_named and len(found) == 1 else _name_among_others(entry, file)
                yield TableMember(name, family, family, given=entry.graph)


def varying(members: list[TableMember]) -> list[int]:
    """The places in `numbers` at which the members of one family differ."""
    columns = zip(*(member.numbers for member in members), strict=False)
    return [axis for axis, values in enumerate(columns) if len(set(values)) > 1]


def _name_among_others(entry: PlacedGraph, file: str) -> str:
    if 0 < len(entry.text) <= _LONGEST_STRING:
        return f"g6:{entry.text}"
    return f"{file}: {entry.graph.name}" if entry.graph.name else f"{file}:{entry.line}"


def _is_source(item: object) -> bool:
    return isinstance(item, str | os.PathLike) or hasattr(item, "read")


def _is_graph(item: object) -> bool:
    """Whether it is a graph of some library, as a list of pairs would not be."""
    marks = ("adjacency", "get_edgelist", "edge_list", "shape")
    return isinstance(item, LabelledGraph) or any(hasattr(item, mark) for mark in marks)


def _is_family(item: object) -> bool:
    """Whether it is a list of names, paths or graphs. The rows of an array would be pairs."""
    parts = item if isinstance(item, list | tuple) else ()
    return bool(parts) and all(
        _is_source(part) or (_is_graph(part) and not hasattr(part, "shape")) for part in parts
    )


def _of_object(G: Any, place: str) -> TableMember:
    name = G.name if isinstance(getattr(G, "name", None), str) else ""
    try:
        return TableMember(name or f"graph {place}", name or "graphs", name or "graphs", given=labelled(G))
    except InputError as error:
        raise InputError(f"graph {place}: {error}") from None


def _retitled(members: list[TableMember], title: str) -> list[TableMember]:
    """Give the title to the one graph, or else to the series."""
    if len(members) == 1:
        return [TableMember(title, title, title, given=members[0].graph)]
    is_one_series = all(member.series == members[0].series for member in members)
    return _joined(members, title) if is_one_series else members


def _joined(members: Iterable[TableMember], series: str) -> list[TableMember]:
    """The members as one series. A named graph keeps its family, which says what its numbers are."""
    return [m._replace(series=series, family=series if m.given else m.family) for m in members]
