"""The file of `solve -o`: one result a line, kept up to date while the search runs."""

from __future__ import annotations

import os
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from irregulator.cli.support.answers import json_line
from irregulator.cli.support.kept_results import FileEntry, Rival, is_result
from irregulator.cli.support.terminal import tell
from irregulator.core.system.save_timer import SaveTimer
from irregulator.core.system.threads import background, failure
from irregulator.formats.atomic import is_special, replacing
from irregulator.outputs import Kind

if TYPE_CHECKING:
    from irregulator.core.models import Result

# A kill loses this much of the news. However long the file grows, saving keeps to this share of the time.
_SAVE_SECONDS, _SAVE_SHARE = 0.2, 0.1
# Until a save has worked, the path may be hopeless, and the search should learn that soon.
_FIRST_SAVE_SECONDS = 0.01
_ASIDE = ".earlier"


def result_files(path: str | None) -> list[tuple[str | None, Kind]]:
    """The outputs to claim for a `ResultFile`."""
    aside = None if path is None or is_special(path) else path + _ASIDE
    return [(path, Kind.RESULT), (aside, Kind.RESULT)]


class ResultFile:
    """The file of results, which a thread saves, so that the last improvement reaches the disk even if no
    other follows it.

    `earlier` holds the lines that the file has now. Each stays until its graph's turn comes, and one that no
    entry covers is added to a second file before it leaves.

    If no save has ever worked, `hopeless` is set so that the search can stop at once. A later failure only
    warns: the disk may have room again before the search ends.
    """

    def __init__(self, path: str, earlier: Sequence[str] = ()) -> None:
        self.path = path
        self.hopeless = threading.Event()
        self._earlier = earlier
        self._lines = list(earlier)
        self._pending: dict[int, FileEntry] = {}
        self._covers: dict[int, int | None] = {}
        self._set_aside: set[int] = set()
        self._is_complete = False
        self._has_worked = self._has_warned = False
        self._lock = threading.Lock()
        self._writing = threading.Lock()
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None

    def __enter__(self) -> Self:
        # A pipe or a device cannot take back what it was given, so it only gets the final results.
        if not is_special(self.path):
            self._thread = background(
                "saver",
                self._keep_saving,
                lambda error: tell(f"warning: updating {self.path} {failure(error)}; it is saved at the end"),
            )
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        if self._thread is not None:
            self._thread.join()
        try:
            self._save(last=True)
        finally:
            if count := len(self._set_aside):
                tell(
                    f"note: {self.path}: {count} saved result{'s' * (count > 1)} not known to belong to this "
                    f"input went to {self.path}{_ASIDE}"
                )

    def update(self, index: int, entry: FileEntry) -> None:
        """Set the entry of one graph. Graphs come in order."""
        with self._lock:
            self._pending[index] = entry

    def complete(self) -> None:
        """Say that no graph follows, so that the file ends with the last one."""
        self._is_complete = True

    def try_now(self) -> bool:
        """Whether the latest results could be saved at once, for a file that is still cheap to rewrite."""
        if is_special(self.path) or len(self._lines) > 1:
            return False
        try:
            self._save()
        except OSError:
            return False
        return True

    def _keep_saving(self) -> None:
        timer = SaveTimer(_SAVE_SECONDS, _SAVE_SHARE)
        pause = 0.0
        while not self._closing.wait(pause):
            try:
                with timer:
                    self._save()
            except OSError as error:
                if not self._has_worked:
                    self.hopeless.set()
                    return
                if not self._has_warned:
                    tell(f"warning: cannot update {self.path}: {error.strerror}; the search goes on")
                self._has_warned = True
            pause = timer.seconds_left() if self._has_worked else _FIRST_SAVE_SECONDS

    def _save(self, last: bool = False) -> None:
        with self._writing:
            with self._lock:
                pending = dict(self._pending)
            for index, (content, covers, *_) in pending.items():
                self._lines[index : index + 1] = [content if isinstance(content, str) else json_line(content)]
                self._covers[index] = covers
            reached = len(self._covers)
            cut = last and self._is_complete and reached < len(self._lines)
            if pending or cut:
                self._keep_uncovered(len(self._earlier) if cut else min(reached, len(self._earlier)))
                with replacing(self.path) as stream:
                    stream.writelines(
                        f"{line}\n".encode() for line in self._lines[: reached if cut else None]
                    )
                self._has_worked = True
                self._has_warned = False
            # Entries leave the queue only now, so a failed or interrupted save is made again.
            with self._lock:
                self._pending = {
                    i: entry for i, entry in self._pending.items() if pending.get(i) is not entry
                }

    def _keep_uncovered(self, count: int) -> None:
        """Put on the disk those of the first earlier lines that the next save would lose."""
        leaving = set(range(count)).difference(self._covers.values(), self._set_aside)
        if positions := [i for i in sorted(leaving) if is_result(self._earlier[i])]:
            with open(self.path + _ASIDE, "ab") as stream:
                stream.writelines(f"{self._earlier[i]}\n".encode() for i in positions)
                stream.flush()
                os.fsync(stream.fileno())
            self._set_aside.update(positions)


@dataclass(frozen=True)
class Slot:
    """One graph's line of the result file."""

    file: ResultFile
    index: int
    fingerprint: str
    rival: Rival | None

    def offer(self, result: Result) -> FileEntry:
        """Stamp the result with its graph, and save the best of it and of what the file had."""
        result.graph_fingerprint = self.fingerprint
        entry = self.rival.against(result) if self.rival else FileEntry(result)
        self.file.update(self.index, entry)
        return entry
