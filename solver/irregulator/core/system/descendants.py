"""A process together with all that it has started."""

from contextlib import suppress

import psutil


def with_descendants(pid: int) -> list[psutil.Process]:
    """List the process and its descendants, or nothing if it has gone."""
    try:
        head = psutil.Process(pid)
        return [head, *head.children(recursive=True)]
    except psutil.Error:
        return []


def resident_bytes(pid: int) -> int:
    """Add up the memory that the process and its descendants hold."""
    total = 0
    for member in with_descendants(pid):
        with suppress(psutil.Error):
            total += member.memory_info().rss
    return total
