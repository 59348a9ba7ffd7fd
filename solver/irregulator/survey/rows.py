"""One row for each graph, as CSV or JSON Lines."""

from __future__ import annotations

import csv
import io
import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from irregulator.core.errors import InputError
from irregulator.core.models import Pairs
from irregulator.formats.atomic import is_special
from irregulator.survey.solved import Solved

RowsFormat = Literal["csv", "jsonl"]

_COLUMNS = (
    "format_version", "source", "line", "graph6", "status", "vertex_count", "edge_count", "size",
    "lower_bound", "deleted_edges", "error",
)  # fmt: skip
_VERSION = 1
_PAIRS: TypeAdapter[Pairs] = TypeAdapter(Pairs)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")
_compact = json.JSONEncoder(separators=(",", ":")).encode


class RowsMark(NamedTuple):
    """How much of the file is accounted for."""

    length: int = 0
    crc32: int = 0


def rows_format_for(path: Path, chosen: str | None) -> RowsFormat:
    name = chosen or path.suffix.lower().lstrip(".")
    if name not in ("csv", "jsonl", "ndjson"):
        raise InputError(f"{path}: name the rows file .csv or .jsonl, or pass --rows-format csv or jsonl")
    return "csv" if name == "csv" else "jsonl"


class RowsFile:
    """Appends after a mark. Whatever a killed run wrote beyond its last checkpoint is cut off first.

    The file is not touched until the first batch has been solved, so a refused run spoils nothing.
    """

    def __init__(self, path: Path, format: RowsFormat, mark: RowsMark) -> None:
        self._path, self._format, self._start = path, format, mark
        self._file: io.FileIO | None = None
        if mark.length and _mark_of(path, mark.length) != mark:
            raise InputError(f"{path} no longer holds the rows that the checkpoint has counted")

    def append(self, mark: RowsMark, solved: Solved | None) -> RowsMark:
        rows = list(_rows(solved)) if solved else []
        data = (_csv(rows, header=not mark.length) if self._format == "csv" else _json_lines(rows)).encode()
        try:
            file, rest = self._opened(), memoryview(data)
            while rest:
                rest = rest[file.write(rest) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(self._path)) from None
        return RowsMark(mark.length + len(data), zlib.crc32(data, mark.crc32))

    def sync(self) -> None:
        """Make the rows durable, as they must be before a checkpoint counts them."""
        if self._file is not None and not is_special(self._path):
            os.fsync(self._file.fileno())

    def close(self, mark: RowsMark) -> None:
        """Close, leaving only whole rows that the summary includes."""
        if self._file is not None:
            with self._file:
                if not is_special(self._path):
                    self._file.truncate(mark.length)

    def _opened(self) -> io.FileIO:
        if self._file is None:
            self._file = io.FileIO(self._path, "a")
            if not is_special(self._path):
                self._file.truncate(self._start.length)
        return self._file


def _mark_of(path: Path, length: int) -> RowsMark:
    done = crc32 = 0
    if path.is_file():
        with path.open("rb") as file:
            while chunk := file.read(min(length - done, 1 << 20)):
                done, crc32 = done + len(chunk), zlib.crc32(chunk, crc32)
    return RowsMark(done, crc32)


def _rows(solved: Solved) -> Iterator[list[Any]]:
    batch, table = solved.batch, solved.answers.table.tolist()
    for index in solved.entries():
        place = [_VERSION, batch.source, batch.first + index]
        if error := solved.error(index):
            yield [*place, None, "error", None, None, None, None, None, str(error)]
            continue
        vertex_count, edge_count, size, lower_bound, _ = table[index]
        status, edges = "optimal" if size == lower_bound else "feasible", solved.deleted_edges(index)
        if index in batch.objects:
            edges = _PAIRS.dump_python(edges, mode="json")
        yield [*place, solved.graph6(index), status, vertex_count, edge_count, size, lower_bound, edges, None]


def _json_lines(rows: list[list[Any]]) -> str:
    return "".join(_compact(dict(zip(_COLUMNS, row, strict=True))) + "\n" for row in rows)


def _csv(rows: list[list[Any]], header: bool) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    if header:
        writer.writerow(_COLUMNS)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from taking a file's name for a formula."""
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return _compact(value) if isinstance(value, list) else value
