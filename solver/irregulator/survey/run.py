"""A survey from start to end: read, solve, tally, write the outputs and keep the checkpoint."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, suppress
from itertools import chain, islice
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from irregulator.core.errors import InputError, InputNotice
from irregulator.core.models import Method, Options
from irregulator.core.system.save_timer import SaveTimer
from irregulator.formats import Limits
from irregulator.formats.graph_reading import checked_options
from irregulator.formats.options import ReadOptions
from irregulator.survey.checkpoint import Prefix, SurveyCheckpoint, files_digest, load_or_start, skip_counted
from irregulator.survey.results.appending import Output, OutputMark
from irregulator.survey.results.blocks import with_blocks
from irregulator.survey.results.figures import By
from irregulator.survey.results.rows import RowsFormat, RowStyle
from irregulator.survey.results.summary import Survey
from irregulator.survey.results.tally import tallied
from irregulator.survey.results.wanted_files import WantedFiles
from irregulator.survey.solving.pipeline import solved_batches
from irregulator.survey.solving.selection import Threshold, Thresholds
from irregulator.survey.solving.solved import Solved
from irregulator.survey.solving.task import SurveyRequest
from irregulator.survey.sources.batching import Graphs, notice, read_batches

# A kill loses this much work. Each save syncs the outputs to the disk, so more often would slow the survey.
_SAVE_SECONDS = 1.0
# Often enough for a status line to look alive.
_PROGRESS_SECONDS = 0.2
_BEGAN_PLAIN = (
    "is from a release whose outputs held plain values in spite of roots. They go on in that way; "
    "for rooted values, start afresh"
)


def run_survey(
    graphs: Graphs,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    *,
    top: int = 3,
    by: By | None = None,
    roots: int = 0,
    rows: str | os.PathLike[str] | None = None,
    rows_format: RowsFormat | None = None,
    row_seconds: bool = False,
    select: str | os.PathLike[str] | None = None,
    min_size: int | None = None,
    min_excess: Threshold | None = None,
    min_ratio: Threshold | None = None,
    max_size: int | None = None,
    decide: bool = False,
    unresolved: str | os.PathLike[str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: Any = None,
    memory_limit: float | None = None,
    on_progress: Callable[[Survey], object] | None = None,
    on_slow: Callable[[str, float], object] | None = None,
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
    by
        "order" or "edges", for a histogram of each such number in `groups`.
    roots
        If not 0, also try each connected graph as a block with this many roots. The rows, the
        selection and the unresolved graphs then go by each graph's best rooting.
    rows, rows_format
        A file or "-" for one row a graph, and "csv" or "jsonl" if its extension does not say.
    row_seconds
        Whether each row ends with the seconds that its graph took.
    select
        A file, or "-" for standard output. It gets, as graph6, the graphs proved to reach all the thresholds.
    min_size, min_excess, min_ratio
        The thresholds on I, I - m/3 and I/m. They are compared exactly, and may be text such as "1/3".
    max_size
        The greatest I of a selected graph.
    decide
        Whether to drop a graph as soon as a solution shows that it misses a threshold, which is quicker. The
        summary then describes the selected graphs, and only counts the others.
    unresolved
        A file, or "-". It gets, as graph6, the graphs whose bounds did not meet.
    checkpoint
        A file that is kept up to date. If it exists, the survey goes on from it.
    on_progress
        Called in this thread with the summary so far: at first, a few times a second, and at the end,
        also if that end is Ctrl-C or an error.
    on_slow
        Called in this thread, again and again, with the place and the seconds of a graph that is taking long.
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
    top = _whole("top", top, least=1)
    roots = _whole("roots", roots, least=0)
    thresholds = Thresholds.checked(min_size, min_excess, min_ratio, max_size)
    if by not in (None, "order", "edges"):
        raise InputError(f"by must be 'order' or 'edges', not {by!r}")
    wanted = WantedFiles(rows, rows_format, bool(row_seconds), select, thresholds, unresolved, bool(decide))
    if decide and roots:
        raise InputError("decide does not go with roots, which need the optimum of every graph")
    checkpoint_path = None if checkpoint is None else Path(checkpoint)
    settings = options.model_dump(include={"seed", "method"}) | {
        "time_limit": None if time_limit == float("inf") else options.time_limit,
        "top": top,
        "roots": roots,
        "by": by,
        **wanted.settings(),
    }
    own_files = wanted.own_files(graphs, checkpoint_path)
    checked_options(format, reading)
    digest = files_digest(graphs, own_files) if checkpoint_path else None
    saved = load_or_start(checkpoint_path, settings, digest)
    if not saved.entries:  # A header alone would vouch for the rows of any survey.
        fresh = {"writers": 2, "format_version": 2 if roots and wanted else 1}
        saved = saved.model_copy(update=fresh | dict.fromkeys(saved.marks(), OutputMark()))
    style = RowStyle(saved.format_version == 2, wanted.row_seconds, renumbered=saved.writers == 1)
    if roots and wanted and not style.rooted:
        notice(f"{checkpoint_path} {_BEGAN_PLAIN}", reading)
    batches = read_batches(graphs, format, reading, own_files, saved.inherited, resumed=saved.entries > 0)
    with closing(batches):
        limits = reading.get("limits") or Limits()
        outputs = wanted.opened(graphs, saved.marks(), limits, style)
        first = list(islice(batches, 1 if saved.entries else 0))
        if saved.entries and not first:
            raise InputError(f"the input is empty, so {checkpoint_path} was left as it was")
        rest = chain(first, batches)
        prefix, left = skip_counted(rest, saved, checkpoint_path, reading)
        selecting = None if select is None else thresholds
        of_blocks = SurveyRequest(options.model_copy(update={"method": "auto"}), limits, root_count=roots)
        recorder = _Recorder(saved, prefix, checkpoint_path, outputs, selecting, of_blocks)
        request = SurveyRequest(options, limits, wanted.row_seconds, thresholds if decide else None)
        if style.rooted:
            request = request._replace(root_count=roots, wanted=selecting if rows is None else None)
        stream = solved_batches(chain(left, rest), request, reading, client, on_slow)
        try:
            with closing(stream):
                return recorder.follow(stream, on_progress or _ignore, on_error or _ignore)
        finally:
            recorder.tell_of_drafts(reading.get("on_notice") or _warn)


class _State(NamedTuple):
    """All that a survey has counted.

    It is replaced in one step, so its parts agree wherever an interrupt falls.
    """

    survey: Survey
    prefix: Prefix
    marks: dict[str, OutputMark]


class _Recorder:
    def __init__(
        self,
        saved: SurveyCheckpoint,
        prefix: Prefix,
        path: Path | None,
        outputs: dict[str, Output],
        thresholds: Thresholds | None,
        of_blocks: SurveyRequest,
    ) -> None:
        self._of_blocks = of_blocks
        self._saved = saved
        self._path = path
        self._outputs = outputs
        self._thresholds = thresholds
        selected = None if thresholds is None else saved.survey.selected or 0
        known = {"roots": saved.settings["roots"], "by": saved.settings.get("by"), "selected": selected}
        survey = saved.survey.model_copy(update=known)
        self._state = _State(survey, prefix, saved.marks())
        self._on_disk: _State | None = None
        self._broke_off = False

    def follow(
        self,
        stream: Iterator[Solved | None],
        on_progress: Callable[[Survey], object],
        on_error: Callable[[InputError], object],
    ) -> Survey:
        self._save()
        on_progress(self._state.survey)
        timer = SaveTimer(_SAVE_SECONDS)
        report_at = 0.0
        try:
            for solved in stream:
                if solved is not None:
                    self._add(solved)
                    for error in filter(None, map(solved.error, solved.answers.others)):
                        on_error(error)
                if timer.is_due:
                    with timer:
                        self._save()
                if time.monotonic() >= report_at:
                    on_progress(self._state.survey)
                    report_at = time.monotonic() + _PROGRESS_SECONDS
            is_whole = self._state.survey.graphs > 0 and not self._broke_off
            ending = {name: out for name, out in self._outputs.items() if is_whole or out.draft is None}
            self._state = self._state._replace(marks=self._appended(ending, None))
            self._save()
        except BaseException:
            with suppress(OSError):
                self._save()
            on_progress(self._state.survey)
            raise
        finally:
            with ExitStack() as stack:
                for name, output in self._outputs.items():
                    stack.callback(output.close, self._state.marks[name])
        for name, output in ending.items():
            output.finish(self._state.marks[name])
        survey = self._state.survey.model_copy(update={"complete": True})
        on_progress(survey)
        return survey

    def tell_of_drafts(self, notify: Callable[[str], object]) -> None:
        """Name each earlier file that this run has not replaced."""
        for name, output in self._outputs.items():
            if output.draft is not None:
                rest = f"; what this run wrote is in {output.draft}" if self._state.marks[name].length else ""
                notify(f"{output.path} is still that of an earlier survey{rest}")

    def _add(self, solved: Solved) -> None:
        # A generator that dies leaves half an entry. In a folder, that spoils only one file of many.
        self._broke_off = not solved.batch.source and solved.error(len(solved.batch) - 1) is not None
        if solved.batch.cut_short:
            # The line may come whole next time, so the checkpoint stays just before it.
            self._save()
            self._path = None
        survey, prefix, _ = self._state
        top = self._saved.settings["top"]
        roots = self._saved.settings["roots"]
        survey = tallied(survey, solved, top)
        written = solved.with_best_roots()
        if self._thresholds is not None:
            survey.selected = (survey.selected or 0) + len(self._thresholds.reached(written))
        self._state = _State(
            with_blocks(survey, solved, self._of_blocks, top) if roots else survey,
            prefix.extended(solved.batch) if self._path else prefix,
            self._appended(self._outputs, written),
        )

    def _appended(self, outputs: dict[str, Output], solved: Solved | None) -> dict[str, OutputMark]:
        marks = self._state.marks
        return marks | {name: output.append(marks[name], solved) for name, output in outputs.items()}

    def _save(self) -> None:
        survey, prefix, marks = state = self._state
        if self._path is not None and state is not self._on_disk:
            for output in self._outputs.values():
                output.sync()
            now = {"survey": survey, "entries": prefix.entries, "entries_digest": prefix.digest, **marks}
            self._saved.model_copy(update=now).save(self._path)
            self._on_disk = state


def _warn(message: str) -> None:
    warnings.warn(message, InputNotice, stacklevel=3)


def _ignore(_: object) -> None:
    pass


def _whole(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)
