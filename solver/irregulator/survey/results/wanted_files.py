"""The files that a survey writes beside its summary."""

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
from irregulator.outputs import Kind, claim
from irregulator.survey.results.appending import Output, OutputMark
from irregulator.survey.results.graph6_lines import graph6_lines
from irregulator.survey.results.rows import RowsFormat, RowStyle, rows_format_for, rows_writer
from irregulator.survey.solving.selection import Thresholds, left_unresolved
from irregulator.survey.solving.solved import Solved

Target: TypeAlias = str | os.PathLike[str] | None

# The name under which standard output is claimed. Windows has none, so another device stands in for it.
_STANDARD_OUTPUT = Path(os.devnull if os.name == "nt" else "/dev/stdout")


def is_standard_output(target: Target) -> bool:
    return target is not None and os.fspath(target) in ("-", "/dev/stdout", "/dev/fd/1")


@dataclass(frozen=True)
class WantedFiles:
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

    def __bool__(self) -> bool:
        """Whether anything is to be written."""
        return any(target is not None for target in (self.rows, self.select, self.unresolved))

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
        """Claim the files that the survey writes, and return them. Their content is left to `opened`."""
        targets = [target for target in (self.rows, self.select, self.unresolved) if target is not None]
        paths = [_STANDARD_OUTPUT if is_standard_output(target) else Path(target) for target in targets]
        claim([graphs], (checkpoint, Kind.SURVEY_CHECKPOINT), *((path, None) for path in paths))
        if checkpoint is not None:
            paths.append(checkpoint)
            for path in filter(is_special, paths):
                raise InputError(f"a checkpoint and its outputs must be ordinary files, but {path} is not")
        return {path.resolve() for path in paths}

    def opened(
        self, graphs: object, marks: Mapping[str, OutputMark], limits: Limits, style: RowStyle
    ) -> dict[str, Output]:
        """Each output under the name of its mark in a checkpoint."""
        outputs = {}

        def add(name: str, kind: Kind, content: Callable[[Solved], bytes], header: bytes = b"") -> None:
            target = getattr(self, name)
            path = None if is_standard_output(target) else Path(target)
            outputs[name] = Output(path, kind, graphs, marks[name], content, header)

        def lines(chosen: Callable[[Solved], Ints]) -> Callable[[Solved], bytes]:
            return lambda solved: graph6_lines(solved.batch, chosen(solved), limits)

        if self.rows is not None:
            add("rows", Kind.ROWS, *rows_writer(self._rows_format, style))
        if self.select is not None:
            add("select", Kind.SELECTION, lines(self.thresholds.reached))
        if self.unresolved is not None:
            add("unresolved", Kind.SELECTION, lines(left_unresolved))
        claim([graphs], *((out.path, out.kind) for out in outputs.values() if not out.is_resumed))
        return outputs
