"""The file of `solve -o`: one result a line, kept up to date while the search runs."""

import errno
import os
import threading
import time
from collections.abc import Sequence
from typing import Self

from irregulator.cli.answers import json_line
from irregulator.cli.terminal import tell
from irregulator.core.models import Result
from irregulator.formats.atomic import is_special, replacing

_PAUSE_SECONDS = 0.2


class ResultFile:
    """Saves from a thread, so that the last improvement reaches the disk even if no other follows it.

    `earlier` holds the lines that the file has now, if it is also the warm start. Each stays until its
    graph's turn comes. If no save has ever worked, `hopeless` is set so that the search can stop at once.
    A later failure only warns: the disk may have room again before the search ends.
    """

    def __init__(self, path: str, earlier: Sequence[str] = ()) -> None:
        if os.path.isdir(path):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), path)
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise OSError(errno.ENOENT, "its folder does not exist", path)
        self.path, self.hopeless = path, threading.Event()
        self._lines = list(earlier)
        self._pending: dict[int, Result] = {}
        self._has_worked = self._has_warned = False
        self._lock, self._writing, self._closing = threading.Lock(), threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._keep_saving, name="irregulator-saver", daemon=True)

    def __enter__(self) -> Self:
        # A pipe or a device cannot take back what it was given, so it only gets the final results.
        if not is_special(self.path):
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()
        self._save()

    def update(self, index: int, result: Result) -> None:
        """Set the result of one graph. Graphs come in order."""
        with self._lock:
            self._pending[index] = result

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
        pause = 0.0
        while not self._closing.wait(pause):
            started = time.monotonic()
            try:
                self._save()
            except OSError as error:
                if not self._has_worked:
                    self.hopeless.set()
                    return
                if not self._has_warned:
                    tell(f"warning: cannot update {self.path}: {error.strerror}; the search goes on")
                self._has_warned = True
            # However long the file grows, saving takes a tenth of the time at most.
            pause = max(_PAUSE_SECONDS if self._has_worked else 0.01, 10 * (time.monotonic() - started))

    def _save(self) -> None:
        with self._writing:
            with self._lock:
                pending = dict(self._pending)
            for index, result in pending.items():
                self._lines[index : index + 1] = [json_line(result)]
            if pending:
                with replacing(self.path) as stream:
                    stream.writelines(f"{line}\n".encode() for line in self._lines)
                self._has_worked, self._has_warned = True, False
            # Results leave the queue only now, so a failed or interrupted save is made again.
            with self._lock:
                self._pending = {
                    i: result for i, result in self._pending.items() if pending.get(i) is not result
                }
