"""One row for each graph, as CSV or JSON Lines."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from irregulator.core.errors import InputError
from irregulator.core.models import Pairs, json_label
from irregulator.survey.solving.solved import NO_BLOCK, Solved

RowsFormat = Literal["csv", "jsonl"]

_COLUMNS = (
    "format_version", "source", "line", "graph6", "status", "vertex_count", "edge_count", "size",
    "lower_bound", "deleted_edges", "error",
)  # fmt: skip
_PAIRS: TypeAdapter[Pairs] = TypeAdapter(Pairs)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_compact = json.JSONEncoder(separators=(",", ":")).encode


def rows_format_for(path: Path, chosen: str | None) -> RowsFormat:
    name = chosen or path.suffix.lower().lstrip(".")
    if name not in ("csv", "jsonl", "ndjson"):
        raise InputError(f"{path}: name the rows file .csv or .jsonl, or pass --rows-format csv or jsonl")
    return "csv" if name == "csv" else "jsonl"


class RowStyle(NamedTuple):
    """Which columns the rows have.

    `rooted` rows have format 2 and name their roots. `timed` ones end with their seconds.

    Rows that continue those of release 0.4.1 or before are `renumbered`: even a labelled graph has a graph6.
    """

    rooted: bool
    timed: bool
    renumbered: bool


def rows_writer(format: RowsFormat, style: RowStyle) -> tuple[Callable[[Solved], bytes], bytes]:
    """The function from a batch to its rows, and the header."""
    columns = (*_COLUMNS, *["roots"] * style.rooted, *["seconds"] * style.timed)
    if format == "csv":
        return lambda solved: _csv(_rows(solved, style)), _csv([columns])
    return lambda solved: _json_lines(columns, _rows(solved, style)), b""


def _rows(solved: Solved, style: RowStyle) -> Iterator[list[Any]]:
    batch = solved.batch
    table = solved.answers.table.tolist()
    seconds = solved.answers.own_seconds.round(6).tolist()
    graph6 = solved.graph6 if style.renumbered else solved.graph6_in_labels
    for index in solved.entries():
        row: list[Any] = [2 if style.rooted else 1, solved.source(index), batch.first + index]
        vertex_count, edge_count, size, lower_bound, _, _ = table[index]
        if error := solved.error(index):
            row += None, "error", None, None, None, None, None, str(error)
        elif size == NO_BLOCK:
            row += graph6(index), "no block", vertex_count, edge_count, None, None, None, None
        else:
            status = "optimal" if size == lower_bound else "feasible"
            edges = solved.deleted_edges(index)
            if index in batch.objects:
                edges = _PAIRS.dump_python(edges, mode="json")
            row += graph6(index), status, vertex_count, edge_count, size, lower_bound, edges, None
        if style.rooted:
            row.append(json_label(solved.roots(index)) if size >= 0 else None)
        if style.timed:
            row.append(None if error else seconds[index])
        yield row


def _json_lines(columns: Sequence[str], rows: Iterable[list[Any]]) -> bytes:
    return "".join(_compact(dict(zip(columns, row, strict=True))) + "\n" for row in rows).encode()


def _csv(rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def as_text(cell: str) -> str:
    """Mark a cell as text by an apostrophe, where a spreadsheet would take it for a formula."""
    return f"'{cell}" if cell.startswith(_FORMULA_STARTS) else cell


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return as_text(value)
    return _compact(value) if isinstance(value, list) else value
