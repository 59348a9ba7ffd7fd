"""A file of graph6 or sparse6, one graph a line, bare or in a table."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import graph6
from irregulator.formats.sources.cells import content_lines, split_cells
from irregulator.formats.sources.source import Source

_LISTED = re.compile(r"""\s*+[\[(]?(?:\s*+b?(['"])[:?-~]++\1\s*+,?)++[\])]?\s*+""")
_INVARIANT = re.compile(r"[A-Z][\w -]++: (?:Yes|No|[-\d.eE]++|[Ii]nfinity|undefined|Comput[\w ]++)\s*+")


class Columns(NamedTuple):
    """From the line `first` on, the graph is in one column of each row, and its name in some others."""

    first: int
    delimiter: str | None
    graph: int
    names: list[int]


def read(source: Source) -> Iterator[LabelledGraph]:
    for number, line in source.lines():
        if not line.strip() or graph6.HEADER.fullmatch(line.strip()):
            continue
        try:
            n, pairs = graph6.decode_pairs(line, source.limits)
        except InputError as error:
            raise source.error(str(error), number) from None
        yield source.graph(range(n), pairs)


def read_table(source: Source, columns: Columns) -> Iterator[LabelledGraph]:
    for number, line in content_lines(source):
        if number < columns.first or not (cells := cells_of(line, columns.delimiter)):
            continue
        is_list = _LISTED.fullmatch(line) and not columns.names
        name = " ".join(cells[i] for i in columns.names if i < len(cells))
        try:
            for string in cells if is_list else [[*cells, ""][min(columns.graph, len(cells))]]:
                n, pairs = graph6.decode_pairs(string.encode(), source.limits)
                yield replace(source.graph(range(n), pairs), name=name)
        except InputError as error:
            raise source.error(str(error), number) from None


def cells_of(line: str, delimiter: str | None) -> list[str]:
    """Without quotes, which are no characters of graph6. A line that states an invariant has no cells."""
    if line.lstrip().startswith(("b'", 'b"')):  # As networkx gives it.
        line = re.sub(r""">>\w+6<<|(?<!\\)((?:\\\\)*)\\n(?=['"])""", r"\1", line)
    if _LISTED.fullmatch(line):
        return [_unescaped(string) for string in re.findall(r"""['"]([:?-~]++)['"]""", line)]
    if _INVARIANT.fullmatch(line) or line.strip() in ("[", "]"):
        return []
    cells = split_cells(line, delimiter) if delimiter else line.split()
    return [cell.strip("\"'") for cell in cells[: cells.index("#") if "#" in cells else None]]


def _unescaped(string: str) -> str:
    """Python doubles a backslash within quotes."""
    with suppress(InputError):
        graph6.decode_pairs(string.encode())
        return string
    return string.replace("\\\\", "\\")


def write_dense(source: LabelledGraph) -> Iterator[str]:
    yield graph6.encode(source.graph)


def write_sparse(source: LabelledGraph) -> Iterator[str]:
    yield graph6.encode_sparse(source.graph)
