"""A survey from start to end: read, solve, tally, write the rows and keep the checkpoint."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from itertools import chain
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from irregulator.core.errors import InputError
from irregulator.core.models import Method, Options
from irregulator.formats.atomic import is_special
from irregulator.formats.options import ReadOptions
from irregulator.formats.reading import checked_options
from irregulator.survey.blocks import with_blocks
from irregulator.survey.checkpoint import Checkpoint, Prefix, files_digest, load_or_start, skip_counted
from irregulator.survey.pipeline import solved_batches
from irregulator.survey.rows import RowsFile, RowsFormat, RowsMark, rows_format_for
from irregulator.survey.solved import Solved
from irregulator.survey.sources import Graphs, read_batches
from irregulator.survey.summary import Survey
from irregulator.survey.tally import tallied

_SAVE_SECONDS, _PROGRESS_SECONDS = 1.0, 0.2


def run_survey(
    graphs: Graphs,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    *,
    top: int = 3,
    roots: int = 0,
    rows: str | os.PathLike[str] | None = None,
    rows_format: RowsFormat | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    memory_limit: float | None = None,
    on_progress: Callable[[Survey], object] | None = None,
    on_error: Callable[[InputError], object] | None = None,
    format: str | None = None,
    **reading: Unpack[ReadOptions],
) -> Survey:
    """Solve a family of graphs in constant memory, and return its histogram and its extremal graphs.

    Parameters
    ----------
    graphs, time_limit, workers, seed, method, client, memory_limit, format, **reading
        As in `solve_many`.
    top
        How many extremal graphs to list.
    roots
        If not 0, also try each connected graph as a block with this many roots.
    rows, rows_format
        A file for one row a graph, and "csv" or "jsonl" if its extension does not say.
    checkpoint
        A file that is kept up to date. If it exists, the survey goes on from it.
    on_progress
        Called in this thread with the summary so far: at first, a few times a second, and at the end,
        also if that end is Ctrl-C or an error.
    on_error
        Receives the error of each bad entry. With or without it, the entry is counted and the survey goes on.

    Raises
    ------
    InputError
        If an option or the input as a whole cannot be used, or the checkpoint belongs to another survey.

    Examples
    --------
    >>> survey = run_survey(["Bg", "Bw", "C~", "Dhc"])
    >>> survey.histogram, survey.largest_excess[0].graph6
    ({0: 1, 1: 1, 3: 2}, 'Dhc')
    """
    options = Options.checked(
        time_limit=time_limit, workers=workers, seed=seed, method=method, memory_limit=memory_limit
    )
    top, roots = _whole("top", top, least=1), _whole("roots", roots, least=0)
    rows_path, checkpoint_path = (None if path is None else Path(path) for path in (rows, checkpoint))
    rows_format = None if rows_path is None else rows_format_for(rows_path, rows_format)
    own_files = _own_files(graphs, rows_path, checkpoint_path)
    settings = options.model_dump(include={"seed", "method"}) | {
        "time_limit": None if time_limit == float("inf") else options.time_limit,
        "top": top,
        "roots": roots,
        "rows": rows_format,
    }
    checked_options(format, reading)
    digest = files_digest(graphs, own_files) if checkpoint_path else None
    saved = load_or_start(checkpoint_path, settings, digest)
    with closing(read_batches(graphs, format, reading, own_files, saved.inherited)) as batches:
        rows_file = RowsFile(rows_path, rows_format, saved.rows) if rows_path and rows_format else None
        prefix, left = skip_counted(batches, saved, checkpoint_path)
        recorder = _Recorder(saved, prefix, checkpoint_path, rows_file)
        with closing(solved_batches(chain(left, batches), options, reading, client)) as stream:
            return recorder.follow(stream, on_progress or _ignore, on_error or _ignore)


class _State(NamedTuple):
    """Replaced in one step, so its parts agree wherever an interrupt falls."""

    survey: Survey
    prefix: Prefix
    rows: RowsMark


class _Recorder:
    def __init__(self, saved: Checkpoint, prefix: Prefix, path: Path | None, rows: RowsFile | None) -> None:
        self._saved, self._path, self._rows = saved, path, rows
        self._state = _State(saved.survey, prefix, saved.rows)
        self._on_disk: _State | None = None

    def follow(
        self,
        stream: Iterator[Solved | None],
        on_progress: Callable[[Survey], object],
        on_error: Callable[[InputError], object],
    ) -> Survey:
        self._save()
        on_progress(self._state.survey)
        save_at = report_at = 0.0
        try:
            for solved in stream:
                if solved is not None:
                    self._add(solved)
                    for error in filter(None, map(solved.error, solved.answers.others)):
                        on_error(error)
                if time.monotonic() >= save_at:
                    self._save()
                    save_at = time.monotonic() + _SAVE_SECONDS
                if time.monotonic() >= report_at:
                    on_progress(self._state.survey)
                    report_at = time.monotonic() + _PROGRESS_SECONDS
            if self._rows is not None:
                self._state = self._state._replace(rows=self._rows.append(self._state.rows, None))
            self._save()
        except BaseException:
            with suppress(OSError):
                self._save()
            on_progress(self._state.survey)
            raise
        finally:
            if self._rows is not None:
                self._rows.close(self._state.rows)
        survey = self._state.survey.model_copy(update={"complete": True})
        on_progress(survey)
        return survey

    def _add(self, solved: Solved) -> None:
        if solved.batch.cut_short:
            # The line may come whole next time, so the checkpoint stays just before it.
            self._save()
            self._path = None
        survey, prefix, mark = self._state
        top, roots = self._saved.settings["top"], self._saved.settings["roots"]
        survey = tallied(survey, solved, top)
        self._state = _State(
            with_blocks(survey, solved, roots, top) if roots else survey,
            prefix.extended(solved.batch) if self._path else prefix,
            self._rows.append(mark, solved) if self._rows else mark,
        )

    def _save(self) -> None:
        survey, prefix, mark = state = self._state
        if self._path is not None and state is not self._on_disk:
            if self._rows is not None:
                self._rows.sync()
            now = {"survey": survey, "entries": prefix.entries, "entries_digest": prefix.digest, "rows": mark}
            self._saved.model_copy(update=now).save(self._path)
            self._on_disk = state


def _ignore(_: object) -> None:
    pass


def _whole(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def _own_files(graphs: object, rows: Path | None, checkpoint: Path | None) -> set[Path]:
    """The files that the survey writes, which must overwrite neither the input nor each other."""
    written = [path for path in (rows, checkpoint) if path is not None]
    if checkpoint is not None and any(map(is_special, written)):
        raise InputError("a checkpoint and its rows must be ordinary files, not devices or pipes")
    own = {path.resolve() for path in written}
    if len(own) < len(written) or any(_is_input(graphs, path) for path in written):
        raise InputError("the input, the rows and the checkpoint must be three different files")
    return own


def _is_input(graphs: Any, path: Path) -> bool:
    try:
        named = isinstance(graphs, str | os.PathLike)
        place = (0 if graphs == "-" else graphs) if named else graphs.fileno()
        return path.is_file() and os.path.samestat(os.stat(place), path.stat())
    except (AttributeError, OSError, ValueError):
        return False
