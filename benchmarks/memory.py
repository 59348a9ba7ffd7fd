"""The memory of a whole process tree."""

from __future__ import annotations

import threading
from contextlib import suppress
from typing import Self

import psutil

_SAMPLE_SECONDS = 0.05
# Finding the children means reading every process of the machine, so it is done less often.
_SAMPLES_A_SEARCH = 5


def family(root: psutil.Process) -> list[psutil.Process]:
    """A process and all its descendants."""
    try:
        return [root, *root.children(recursive=True)]
    except psutil.Error:
        return []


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
        self._root, self._done = root, threading.Event()
        self._sampler = threading.Thread(target=self._sample, daemon=True)

    def __enter__(self) -> Self:
        self._members = family(self._root)
        self._sampler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._sampler.join()
        self.megabytes = max(self.megabytes, megabytes(family(self._root)))

    def _sample(self) -> None:
        samples = 0
        while not self._done.wait(_SAMPLE_SECONDS):
            samples += 1
            if samples % _SAMPLES_A_SEARCH == 0:
                self._members = family(self._root)
            self.megabytes = max(self.megabytes, megabytes(self._members))
