"""Standard output, with the same bytes and the same errors on every system."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO


@contextmanager
def standard_output() -> Iterator[TextIO]:
    """The stream, which is flushed at the end. Every failure to write is an `OSError`."""
    if sys.stdout is None:
        raise OSError(errno.EBADF, "cannot write the output: standard output is closed")
    try:
        yield sys.stdout
        sys.stdout.flush()
    except OSError as error:
        # That is what Windows says of a pipe with no reader.
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        raise


def write_bytes(pieces: Iterable[bytes]) -> None:
    """Write what a file would hold. As text, Windows would give it CRLF and the console's code page."""
    with standard_output() as stream:
        stream.flush()
        if hasattr(stream, "buffer"):
            stream.buffer.writelines(pieces)
        else:  # A notebook's takes only text.
            stream.writelines(map(bytes.decode, pieces))
