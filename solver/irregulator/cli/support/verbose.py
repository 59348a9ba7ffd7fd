"""--verbose: the package's log on standard error, with the seconds since the command began."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from irregulator.cli.support.terminal import tell
from irregulator.core.system.log import LOGGER


class _Timed(logging.Handler):
    def __init__(self, started: float) -> None:
        super().__init__()
        self._started = started

    def emit(self, record: logging.LogRecord) -> None:
        tell(f"{time.monotonic() - self._started:8.2f} s  {record.getMessage()}")


@contextmanager
def logging_since(started: float) -> Iterator[None]:
    logger = logging.getLogger(LOGGER)
    handler = _Timed(started)
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
