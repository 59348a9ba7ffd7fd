"""One row for each graph, as CSV or JSON Lines."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import TypeAdapter

from irregulator.core.errors import InputError
from irregulator.core.models import Pairs
from irregulator.survey.solving.solved import Solved

RowsFormat = Literal["csv", "jsonl"]

_COLUMNS = (
    "format_version", "source", "line", "graph6", "status", "vertex_count", "edge_count", "size",
    "lower_bound", "deleted_edges", "error",
)  # fmt: skip
_VERSION = 1
_PAIRS: TypeAdapter[Pairs] = TypeAdapter(Pairs)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_compact = json.JSONEncoder(separators=(",", ":")).encode


def rows_format_for(path: Path, chosen: str | None) -> RowsFormat:
    name = chosen or path.suffix.lower().lstrip(".")
    if name not in ("csv", "jsonl", "ndjson"):
        raise InputError(f"{path}: name the rows file .csv or .jsonl, or pass --rows-format csv or jsonl")
    return "csv" if name == "csv" else "jsonl"


def rows_writer(format: RowsFormat, timed: bool) -> tuple[Callable[[Solved], bytes], bytes]:
    """The function from a batch to its rows, and the header. With `timed`, a row ends with its seconds."""
    columns, rows = ((*_COLUMNS, "seconds"), _timed_rows) if timed else (_COLUMNS, _rows)
    if format == "csv":
        return lambda solved: _csv(rows(solved)), _csv([columns])
    return lambda solved: _json_lines(columns, rows(solved)), b""


def _timed_rows(solved: Solved) -> Iterator[list[Any]]:
    seconds = solved.answers.own_seconds.round(6).tolist()
    for index, row in zip(solved.entries(), _rows(solved), strict=True):
        yield [*row, None if solved.error(index) else seconds[index]]


def _rows(solved: Solved) -> Iterator[list[Any]]:
    batch, table = solved.batch, solved.answers.table.tolist()
    for index in solved.entries():
        name = getattr(batch.objects.get(index), "name", "")
        place = [_VERSION, ": ".join(filter(None, (batch.source, name))), batch.first + index]
        if error := solved.error(index):
            yield [*place, None, "error", None, None, None, None, None, str(error)]
            continue
        vertex_count, edge_count, size, lower_bound, _, _ = table[index]
        status, edges = "optimal" if size == lower_bound else "feasible", solved.deleted_edges(index)
        if index in batch.objects:
            edges = _PAIRS.dump_python(edges, mode="json")
        yield [*place, solved.graph6(index), status, vertex_count, edge_count, size, lower_bound, edges, None]


def _json_lines(columns: Sequence[str], rows: Iterable[list[Any]]) -> bytes:
    return "".join(_compact(dict(zip(columns, row, strict=True))) + "\n" for row in rows).encode()


def _csv(rows: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from taking a file's name for a formula."""
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return _compact(value) if isinstance(value, list) else value
