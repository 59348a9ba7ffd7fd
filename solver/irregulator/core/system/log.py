"""The log of what a search is doing, for the logger "irregulator" at the level INFO.

Importing `logging` would add a twentieth to a tiny solve's start. Whoever listens has imported it already.
"""

import sys

LOGGER = "irregulator"
_INFO = 20


def is_logged() -> bool:
    return "logging" in sys.modules and bool(_logger_is_on())


def log(message: str) -> None:
    if is_logged():
        sys.modules["logging"].getLogger(LOGGER).info("%s", message)


def _logger_is_on() -> bool:
    # Another thread may be in the middle of that import.
    get = getattr(sys.modules["logging"], "getLogger", None)
    return get is not None and get(LOGGER).isEnabledFor(_INFO)
