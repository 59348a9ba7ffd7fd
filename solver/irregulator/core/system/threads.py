"""The package's own threads. None loses an error, and none leaves a lock held in a forked child.

A fork copies every lock as it is, but only the thread that forks. So a fork first waits until no thread is
in an `UNFORKED` block, and none is importing for this package. Such a wait lasts a fraction of a second.
"""

import _imp
import importlib
import os
import threading
import time
from collections.abc import Callable

UNFORKED = threading.RLock()
"""Held around whatever a child must not inherit half done: a call of LLVM, or the start of a process."""

_PREFIX = "irregulator"
# The slowest import takes seconds on a busy machine. After this long it is stuck, and the fork goes ahead.
_PATIENCE_SECONDS = 20.0


def background(
    name: str, work: Callable[[], object], on_error: Callable[[Exception], object]
) -> threading.Thread:
    """Start a daemon thread. If `work` raises, `on_error` must tell whoever depends on it."""

    def run() -> None:
        try:
            work()
        except Exception as error:
            on_error(error)

    thread = threading.Thread(target=run, name=f"{_PREFIX}-{name}", daemon=True)
    thread.start()
    return thread


def failure(error: BaseException) -> str:
    """The end of a sentence about whatever has raised this."""
    if isinstance(error, MemoryError):
        return "ran out of memory"
    return f"failed with {type(error).__name__}: {error}"


def _is_importing() -> bool:
    """Whether another thread holds the lock of one of our modules, or one of our threads that of any.

    CPython has no public way to ask. A lock that has no owner is about to be taken.
    """
    me = threading.get_ident()
    ours = {thread.ident for thread in threading.enumerate() if thread.name.startswith(_PREFIX)}
    locks = getattr(getattr(importlib, "_bootstrap", None), "_module_locks", {})
    return any(
        (lock := reference())
        and lock.owner != me
        and (name.startswith(_PREFIX) or lock.owner in {None, *ours})
        for name, reference in list(locks.items())
    )


def _before_fork() -> None:
    """Wait until a fork is safe, and keep the locks that make it so.

    No import can begin while the interpreter's own import lock is held, and none can go on either.
    """
    give_up = time.monotonic() + _PATIENCE_SECONDS
    while True:
        UNFORKED.acquire()
        _imp.acquire_lock()
        if not _is_importing() or time.monotonic() > give_up:
            return
        _after_fork()
        time.sleep(0.005)


def _after_fork() -> None:
    _imp.release_lock()
    UNFORKED.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
