"""Writing a file so that it always holds either all of the old content or all of the new."""

import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

# On Windows a virus scanner or an indexer holds each new file for a moment, and meanwhile it can be neither
# replaced nor renamed. The pauses double up to 2.5 s in all. Elsewhere a refusal is final.
_ON_WINDOWS = os.name == "nt"
_PAUSES = tuple(0.01 * 2**attempt for attempt in range(8))


def is_special(path: str | os.PathLike[str]) -> bool:
    """Whether the path is a device or a pipe, which can be written to but must not be replaced."""
    if os.path.abspath(path).startswith(("/dev/std", "/dev/fd/")):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well, and otherwise vanishes."""
    try:
        if is_special(path):
            with open(path, "ab") as stream:
                yield stream
        else:
            with _temporary_beside(os.path.realpath(path)) as temporary:
                yield temporary
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def replace(source: str | os.PathLike[str], target: str | os.PathLike[str]) -> None:
    """`os.replace`, which outwaits another program's brief hold on either file."""
    _patiently(lambda: os.replace(source, target))


def _patiently(action: Callable[[], None]) -> None:
    for pause in _PAUSES if _ON_WINDOWS else ():
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    action()


@contextmanager
def _temporary_beside(target: str) -> Iterator[BinaryIO]:
    mode = None
    if os.path.exists(target):
        # A rename would also replace a file that its owner has made read-only.
        _patiently(lambda: os.close(os.open(target, os.O_WRONLY)))
        mode = stat.S_IMODE(os.stat(target).st_mode)
    temporary = os.path.join(os.path.dirname(target), f".irregulator-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if mode is not None:
            with suppress(OSError):  # Some file systems have no permissions.
                os.chmod(temporary, mode)
        replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)
