"""Writing a file so that it always holds either all of the old content or all of the new."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from irregulator.core.system.held_files import patiently, replace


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


def put_in_place(draft: str | os.PathLike[str], target: str) -> None:
    """Rename a file whose content is on the disk to `target`, with the permissions that this had."""
    if os.path.exists(target):
        # A rename would also replace a file that its owner has made read-only.
        patiently(lambda: os.close(os.open(target, os.O_WRONLY)))
        with suppress(OSError):  # Some file systems have no permissions.
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
    replace(draft, target)
    sync_folder(os.path.dirname(target))


def sync_folder(folder: str | os.PathLike[str]) -> None:
    """Make the names in a folder survive a power cut, which syncing a file does not do for its name."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except PermissionError:  # Windows opens no folder, and others may let one be written but not read.
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno != errno.EINVAL:  # Some network file systems cannot sync a folder.
            raise
    finally:
        os.close(descriptor)


@contextmanager
def _temporary_beside(target: str) -> Iterator[BinaryIO]:
    temporary = os.path.join(os.path.dirname(target), f".irregulator-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        put_in_place(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)
