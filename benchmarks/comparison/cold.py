"""A new process for each graph, timed from its start to its exit, as a user at a shell would see it."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from benchmarks.comparison import peers
from benchmarks.comparison.contestant import SECONDS_TO_START, Contestant, Outcome, Task
from benchmarks.comparison.peers import Answer
from benchmarks.comparison.warm_child import note_on
from benchmarks.processes import PeakMemory, family, kill
from irregulator.core.errors import InputError
from irregulator.core.graph import Graph
from irregulator.core.labels import LabelledGraph
from irregulator.formats import read_labelled
from irregulator.formats.solutions import ProposedEdges


class ColdRunner:
    """A release runs its `solve` command on the graph's own file, and a peer its script on an edge list."""

    def __init__(self, contestant: Contestant) -> None:
        self._contestant = contestant
        self._folder = tempfile.TemporaryDirectory()
        self._edge_list, self._output, self._errors = (
            Path(self._folder.name, name) for name in ("graph.edges", "output", "errors")
        )
        self._has_run = False

    def run(self, task: Task) -> Outcome:
        if not self._has_run:
            self._prepare(task.workers)
            self._has_run = True
        return self._timed(task)

    def close(self) -> None:
        self._folder.cleanup()

    def _prepare(self, workers: int) -> None:
        """Solve a pentagon untimed, so that nobody's first graph pays for fetching libraries from the disk.

        Another release also gets its `warm-up`, which it may need. The portfolio must do without.
        """
        if self._contestant.other_python:
            self._execute([*self._command(), "warm-up"], SECONDS_TO_START)
        pentagon = Graph.of(5, [(v, (v + 1) % 5) for v in range(5)])
        answer = self._timed(Task(pentagon, SECONDS_TO_START, workers, 0)).answer
        if answer.deleted is None:
            raise InputError(f"{self._contestant.name} did not start: {answer.note}")

    def _timed(self, task: Task) -> Outcome:
        who = self._contestant
        file = task.file
        if who.is_peer or file is None:
            file = self._edge_list
            file.write_text("".join(f"{u} {v}\n" for u, v in task.graph.edges.tolist()))
        if who.is_peer:
            words = [who.python, "-P", peers.__file__, who.solver, str(file), str(time.time() + task.seconds)]
            words += [str(task.workers), str(task.seed)]
        else:
            words = [*self._command(), "solve", str(file.absolute()), "--json"]
            words += ["--time-limit", str(task.seconds), "--workers", str(task.workers)]
            words += ["--seed", str(task.seed)]
        outcome = self._execute(words, task.seconds_to_kill)
        answer = self._last_answer(task)
        return replace(outcome, answer=replace(answer, note=outcome.answer.note or answer.note))

    def _command(self) -> list[str]:
        python = self._contestant.python
        script = shutil.which("irregulator", path=os.path.dirname(python))
        return [script] if script else [python, "-P", "-m", "irregulator"]

    def _execute(self, words: list[str], patience: float) -> Outcome:
        """What a command cost. The answer is empty, with a note if the command failed."""
        environment = self._contestant.environment()
        with self._output.open("wb") as output, self._errors.open("wb") as errors:
            started = time.perf_counter()
            child = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, env=environment
            )
        root = psutil.Process(child.pid)
        # Waiting with a timeout would poll, and so round the time up by as much as 50 ms.
        timer = threading.Timer(patience, lambda: kill(family(root)))
        peak = PeakMemory(root)
        timer.start()
        try:
            with peak:
                status = child.wait()
                seconds = time.perf_counter() - started
        finally:
            timer.cancel()
            kill([*family(root), *peak.members])  # A straggler would slow the next graph.
            child.wait()
        note = ""
        if status and seconds >= patience:
            note = "killed for overrunning"
        elif status:
            last_words = self._errors.read_text("utf-8", "replace").strip().rpartition("\n")[2]
            note = f"exit status {status}: {last_words}"
        return Outcome(Answer(note=note), seconds, peak.megabytes)

    def _last_answer(self, task: Task) -> Answer:
        for line in reversed(self._output.read_bytes().splitlines()):
            with suppress(json.JSONDecodeError):  # A kill may have cut it short.
                fields = json.loads(line)
                if self._contestant.is_peer:
                    return Answer(**fields)
                source = _as_the_file_names_it(task)
                pairs = ProposedEdges([(u, v) for u, v in fields["deleted_edges"]]).in_labels_of(source)
                return Answer(fields["lower_bound"], source.edge_ids(pairs).tolist(), note_on(fields))
        return Answer()


def _as_the_file_names_it(task: Task) -> LabelledGraph:
    if task.file is None:
        return LabelledGraph(task.graph, range(task.graph.vertex_count))
    return LabelledGraph(task.graph, next(read_labelled(task.file, on_notice=lambda _: None)).labels)
