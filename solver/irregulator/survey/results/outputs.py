"""The files that a survey writes beside its summary, and the rules for where they may go."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.formats import Limits
from irregulator.formats.atomic import is_special
from irregulator.survey.results.appending import Mark, Output
from irregulator.survey.results.graph6_lines import graph6_lines
from irregulator.survey.results.rows import RowsFormat, rows_format_for, rows_output
from irregulator.survey.solving.selection import Thresholds, left_unresolved
from irregulator.survey.solving.solved import Solved

Target: TypeAlias = str | os.PathLike[str] | None

_STANDARD_OUTPUT = Path("/dev/stdout")


def is_standard_output(target: Target) -> bool:
    return target is not None and os.fspath(target) in ("-", "/dev/stdout", "/dev/fd/1")


@dataclass(frozen=True)
class Outputs:
    """What the caller asked to have written."""

    rows: Target
    rows_format: RowsFormat | None
    row_seconds: bool
    select: Target
    thresholds: Thresholds
    unresolved: Target
    decide: bool

    def __post_init__(self) -> None:
        if self.select is None and (given := self.thresholds.given()):
            raise InputError(f"{next(iter(given))} needs a file for the graphs; name one with select")
        if self.rows is None and self.row_seconds:
            raise InputError("row_seconds needs a file for the rows; name one with rows")
        if self.decide and self.thresholds.max_size is not None:
            raise InputError(
                "decide does not go with max_size, since a solution cannot show that I is above it"
            )
        if self.decide and not self.thresholds.given():
            raise InputError("decide needs a threshold; give min_size, min_excess or min_ratio")
        if self.decide and self.rows is not None:
            raise InputError("decide does not go with rows, which need the optimum of every graph")

    def settings(self) -> dict[str, Any]:
        """What a resumed run must share. None is off, as in a checkpoint that is older than the setting."""
        return {
            "rows": None if self.rows is None else self._rows_format,
            "row_seconds": self.row_seconds or None,
            "select": None if self.select is None else True,
            **dict.fromkeys(Thresholds._fields),
            **self.thresholds.given(),
            "unresolved": None if self.unresolved is None else True,
            "decide": self.decide or None,
        }

    @property
    def _rows_format(self) -> RowsFormat:
        is_piped = is_standard_output(self.rows)
        return rows_format_for(Path(self.rows or ""), self.rows_format or ("csv" if is_piped else None))

    def own_files(self, graphs: object, checkpoint: Path | None) -> set[Path]:
        """The files that the survey writes, which must overwrite neither the input nor each other."""
        paths = {"rows": None, "checkpoint": checkpoint}
        for name, target in (("rows", self.rows), ("select", self.select), ("unresolved", self.unresolved)):
            if target is not None:
                paths[name] = _STANDARD_OUTPUT if is_standard_output(target) else Path(target)
        own: dict[Path, str] = {}
        for name, path in paths.items():
            if path is None:
                continue
            if checkpoint is not None and is_special(path):
                raise InputError(f"a checkpoint and its outputs must be ordinary files, but {path} is not")
            other = "the input" if _is_input(graphs, path) else own.setdefault(path.resolve(), name)
            if other != name:
                raise InputError(f"{other} and {name} must be different files, but both are {path}")
        return set(own)

    def opened(self, marks: Mapping[str, Mark], limits: Limits) -> dict[str, Output]:
        """Each output under the name of its mark in a checkpoint."""

        def graphs(target: str | os.PathLike[str], mark: Mark, chosen: Callable[[Solved], Ints]) -> Output:
            path = None if is_standard_output(target) else Path(target)
            return Output(path, "graphs", mark, lambda done: graph6_lines(done.batch, chosen(done), limits))

        outputs = {}
        if self.rows is not None:
            path = None if is_standard_output(self.rows) else Path(self.rows)
            outputs["rows"] = rows_output(path, self._rows_format, self.row_seconds, marks["rows"])
        if self.select is not None:
            outputs["select"] = graphs(self.select, marks["select"], self.thresholds.reached)
        if self.unresolved is not None:
            outputs["unresolved"] = graphs(self.unresolved, marks["unresolved"], left_unresolved)
        return outputs


def _is_input(graphs: Any, path: Path) -> bool:
    try:
        named = isinstance(graphs, str | os.PathLike)
        place = (0 if graphs == "-" else graphs) if named else graphs.fileno()
        return path.is_file() and os.path.samestat(os.stat(place), path.stat())
    except (AttributeError, OSError, ValueError):
        return False
