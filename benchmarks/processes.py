"""Child processes: the command that starts the solver, and the memory and the end of a whole tree."""

from __future__ import annotations

import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

import psutil

IRREGULATOR = sys.executable, "-m", "irregulator"

_SAMPLE_SECONDS = 0.05
# The sampler rests this many times as long as it works, so it takes 1% of one core at most.
_REST_FACTOR = 100
_KERNEL_LISTS_CHILDREN = os.path.exists(f"/proc/self/task/{os.getpid()}/children")


def family(root: psutil.Process) -> list[psutil.Process]:
    """A process and all its descendants."""
    try:
        if not _KERNEL_LISTS_CHILDREN:
            return [root, *root.children(recursive=True)]
        # psutil would read every process of the machine.
        members = [root] if root.is_running() else []
    except psutil.Error:
        return []
    for member in members:
        with suppress(OSError):
            for thread in os.listdir(f"/proc/{member.pid}/task"):
                with suppress(OSError, psutil.Error):
                    children = Path(f"/proc/{member.pid}/task/{thread}/children").read_bytes()
                    members += map(psutil.Process, map(int, children.split()))
    return members


def kill(processes: list[psutil.Process]) -> None:
    """End those that still run."""
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def megabytes(processes: list[psutil.Process]) -> float:
    """The sum of their resident sets, in which shared pages count once for each."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 1e6


class PeakMemory:
    """Samples a process tree for the length of a `with` block."""

    def __init__(self, root: psutil.Process) -> None:
        self.megabytes = 0.0
        self.members = [root]
        self._root = root
        self._done = threading.Event()
        self._sampler = threading.Thread(target=self._sample, daemon=True)

    def __enter__(self) -> Self:
        self._sampler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._sampler.join()
        self.megabytes = max(self.megabytes, megabytes(family(self._root)))

    def _sample(self) -> None:
        rest = _SAMPLE_SECONDS
        while not self._done.wait(rest):
            started = time.thread_time()
            self.members = family(self._root) or self.members
            self.megabytes = max(self.megabytes, megabytes(self.members))
            rest = max(_SAMPLE_SECONDS, _REST_FACTOR * (time.thread_time() - started))
