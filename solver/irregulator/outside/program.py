"""A program of the user's, run on one graph at a time and stopped when it overruns."""

from __future__ import annotations

import math
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.core.system.descendants import resident_bytes, with_descendants
from irregulator.core.system.threads import UNFORKED
from irregulator.formats import written_lines
from irregulator.outside.claims import Claim, NoAnswer, TimedOut, printed_claim

_SHELL_WORDS = {"|", "||", "&&", ";", "<", ">", ">>", "2>", "2>&1"}
# As in the PACE challenge, a heuristic that is asked to stop may still print its best answer.
_GRACE_SECONDS = 1.0
# Between two looks, even a program that only prints writes no more than some tens of megabytes.
_LOOK_SECONDS = 0.02
# Far more than any answer and its comments take, and little enough for a temporary folder.
_OUTPUT_BYTES = 50_000_000
_OUTPUT_BYTES_PER_EDGE = 100
# Of the last line on standard error, which mostly names the cause of a crash.
_SHOWN_BYTES = 200


class Program:
    """An algorithm for `crosscheck` that runs as a process of its own, with no shell.

    It gets the graph as a PACE file, and prints the edges to delete in that file's numbers.

    Parameters
    ----------
    command
        The program and its arguments, as a list or as one line. `{}` stands for the path of the file, which
        is also the program's standard input.
    name
        What tables call it. By default, that is the command without its folders.

    Raises
    ------
    InputError
        If there is no such program, or the line needs a shell.
    """

    def __init__(self, command: str | Sequence[str | os.PathLike[str]], name: str | None = None) -> None:
        self._words = _split(command) if isinstance(command, str) else [*map(str, command)]
        if not self._words:
            raise InputError("the command is empty; write it as in 'python greedy.py {}'")
        if shutil.which(program := self._words[0]) is None:
            remedy = "; write ./ before it, or its interpreter, and let it be executable"
            raise InputError(
                f"cannot run {program!r}{remedy if os.path.isfile(program) else ': no such program'}"
            )
        shown = (os.path.basename(word) if os.path.isfile(word) else word for word in self._words)
        self.name = name or " ".join(word for word in shown if word != "{}")

    def __repr__(self) -> str:
        return f"Program({self._words!r}, {self.name!r})"


def run(
    program: Program, source: LabelledGraph, seconds: float | None, megabytes: float | None
) -> tuple[Claim, float]:
    """The program's claim in the file's numbers, and the seconds that it ran. Raises `NoAnswer`."""
    with tempfile.TemporaryDirectory(prefix="irregulator-", ignore_cleanup_errors=True) as folder:
        graph, out, err = (Path(folder, name) for name in ("graph.gr", "out", "err"))
        graph.write_bytes(pace_file(source))
        words = [word.replace("{}", str(graph)) for word in program._words]
        most_bytes = _OUTPUT_BYTES + _OUTPUT_BYTES_PER_EDGE * source.graph.edge_count
        # Files cannot fill up and block it as pipes do, nor be held open by a process that it leaves behind.
        with graph.open("rb") as stdin, out.open("w+b") as stdout, err.open("w+b") as stderr:
            began = time.monotonic()
            try:
                with UNFORKED:
                    process = subprocess.Popen(words, 0, None, stdin, stdout, stderr, start_new_session=True)
            except OSError as error:
                raise NoAnswer(f"it could not be started: {error.strerror}") from None
            watch = _Watch(process, [stdout.fileno(), stderr.fileno()], seconds, megabytes, most_bytes)
            status, ended = watch.wait()
            if watch.excess:
                raise NoAnswer(f"it was stopped, as {watch.excess}")
            stdout.seek(0)
            printed = stdout.read(most_bytes)
            stderr.seek(max(os.fstat(stderr.fileno()).st_size - _SHOWN_BYTES, 0))
            last_words = stderr.read(_SHOWN_BYTES).decode(errors="replace").strip().splitlines()[-1:]
    if watch.is_late and (status or not printed.strip()):
        raise TimedOut(f"it was stopped after {seconds:g} s")
    if status:
        cause = f"signal {-status} ({signal.strsignal(-status)})" if status < 0 else f"status {status}"
        raise NoAnswer(": ".join([f"it ended with {cause}", *last_words]))
    claim = printed_claim(printed.decode("utf-8-sig", "replace"))
    count = source.graph.vertex_count
    for end in (end for pair in claim.pairs for end in pair):
        if type(end) is not int or not 1 <= end <= count:
            raise NoAnswer(f"it printed the vertex {end!r:.50}, but the file's are 1 to {count}")
    return claim, ended - began


def pace_file(source: LabelledGraph) -> bytes:
    """The very file that a program gets."""
    return "".join(f"{line}\n" for line in written_lines.pace(source)).encode()


def _split(command: str) -> list[str]:
    """The words of a line. On Windows a backslash is part of a path, and no escape."""
    try:
        words = shlex.split(command.replace("\\", "\\\\") if sys.platform == "win32" else command)
    except ValueError as error:
        raise InputError(f"cannot split the command {command!r}: {str(error).lower()}") from None
    for word in sorted(_SHELL_WORDS.intersection(words)):
        raise InputError(
            f"the command runs with no shell, so {word} would have no effect; put it in a script"
        )
    return words


class _Watch:
    """Holds a process to its limits from a thread, so that the caller learns at once when it ends.

    `is_late` says that it reached the time limit, and `excess` which other limit it broke.
    """

    def __init__(
        self,
        process: subprocess.Popen[bytes],
        outputs: list[int],
        seconds: float | None,
        megabytes: float | None,
        most_bytes: int,
    ) -> None:
        self.is_late = False
        self.excess = ""
        self._process = process
        self._outputs = outputs
        self._megabytes = megabytes
        self._most_bytes = most_bytes
        self._due = time.monotonic() + (math.inf if seconds is None else seconds)
        self._over = threading.Event()

    def wait(self) -> tuple[int, float]:
        """The exit status and the moment of the end. Nothing that it started stays, even on Ctrl-C."""
        thread = threading.Thread(target=self._look, name="irregulator-watch", daemon=True)
        try:
            thread.start()
            return self._process.wait(), time.monotonic()
        finally:
            self._over.set()
            self._stop(at_once=True)
            self._process.wait()
            if thread.is_alive():
                thread.join()

    def _look(self) -> None:
        while not self._over.wait(_LOOK_SECONDS):
            if sum(os.fstat(output).st_size for output in self._outputs) > self._most_bytes:
                self.excess = f"it printed more than {self._most_bytes // 10**6:,} MB"
            elif self._megabytes and resident_bytes(self._process.pid) > self._megabytes * 2**20:
                self.excess = f"it took more than {self._megabytes:g} MB"
            if self.excess or time.monotonic() > self._due + _GRACE_SECONDS:
                self.is_late = self.is_late or not self.excess
                return self._stop(at_once=True)
            if not self.is_late and time.monotonic() > self._due:
                self.is_late = True
                self._stop(at_once=False)

    def _stop(self, *, at_once: bool) -> None:
        """End the process and all that it has started, or ask them to end.

        Its group also has the processes whose parent has gone, and its descendants those that left the group.
        """
        # Once the process has been waited for, its id may be another's.
        if self._process.returncode is None and (at_once or sys.platform == "win32"):
            for member in with_descendants(self._process.pid):
                with suppress(psutil.Error):
                    member.kill()
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL if at_once else signal.SIGTERM)
