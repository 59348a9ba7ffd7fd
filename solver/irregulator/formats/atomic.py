"""Writing a file so that it always holds either all of the old content or all of the new."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from irregulator.core.held_files import patiently, replace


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


@contextmanager
def _temporary_beside(target: str) -> Iterator[BinaryIO]:
    mode = None
    if os.path.exists(target):
        # A rename would also replace a file that its owner has made read-only.
        patiently(lambda: os.close(os.open(target, os.O_WRONLY)))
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
