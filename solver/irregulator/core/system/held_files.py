"""Outwaiting another program's brief hold on a file."""

import os
import time
from collections.abc import Callable

# On Windows a virus scanner or an indexer holds each new file for a moment, and meanwhile it can be neither
# replaced nor renamed. The pauses double up to 2.5 s in all. Elsewhere a refusal is final.
_ON_WINDOWS = os.name == "nt"
_PAUSES = tuple(0.01 * 2**attempt for attempt in range(8))


def replace(source: str | os.PathLike[str], target: str | os.PathLike[str]) -> None:
    """Do as `os.replace`, and outwait a hold on either file."""
    patiently(lambda: os.replace(source, target))


def patiently(action: Callable[[], None]) -> None:
    """Do this, and do it again while it may be only a hold that refuses it."""
    for pause in _PAUSES if _ON_WINDOWS else ():
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    action()
