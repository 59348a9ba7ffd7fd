"""A survey's progress: a live line on a terminal, and a line now and then in a log."""

import math
import os
import sys
import time
from contextlib import suppress

from irregulator.cli.support.terminal import is_live, printable, show_status, tell
from irregulator.core.system.log import log
from irregulator.survey import Survey
from irregulator.survey.results.wording import counts

# A day's log stays below a few thousand lines.
_LOG_SECONDS = 30.0
# A slow graph is reported twice a second, so one not heard of for this long has been solved.
_FORGET_SECONDS = 1.0


class SurveyProgress:
    """The callback `on_progress` of `run_survey`, with `slow` as its `on_slow`."""

    def __init__(self) -> None:
        self.latest: Survey | None = None
        self._resumed = 0
        self._began = 0.0
        self._log_at = 0.0
        self._slow = ""
        self._slow_until = -math.inf
        self._verbose_at = 0.0

    def __call__(self, survey: Survey) -> None:
        now = time.monotonic()
        if self.latest is None:
            self._resumed = survey.graphs
            self._began = now
            self._log_at = now + _LOG_SECONDS
            if survey.graphs:
                tell(f"resuming after {survey.graphs:,} graphs")
        self.latest = survey
        if now >= self._verbose_at:
            self._verbose_at = now + max(1.0, (now - self._began) / 20)
            log(self.line(survey))
        slow = self._slow if now < self._slow_until else ""
        if is_live():
            show_status(_fitted(printable(counts(survey) + slow if slow else self.line(survey))))
        elif now >= self._log_at:
            self._log_at = now + _LOG_SECONDS
            tell(self.line(survey) + slow)

    def slow(self, name: str, seconds: float) -> None:
        if not self._slow:
            self._log_at = 0.0  # The first one is news, and does not wait for its turn.
        self._slow = f"; {seconds:.0f} s so far on {name}"
        self._slow_until = time.monotonic() + _FORGET_SECONDS

    def line(self, survey: Survey) -> str:
        seconds = max(time.monotonic() - self._began, 1e-6)
        rate = (survey.graphs - self._resumed) / seconds
        return f"{counts(survey)}; {seconds:.1f} s, {rate:,.{0 if rate >= 10 else 2}f} graphs a second"


def _fitted(line: str) -> str:
    """Cut the line to the terminal's width, since a status that wraps could not be replaced.

    Standard output may be a pipe, so it is not asked.
    """
    with suppress(OSError, ValueError):
        width = os.get_terminal_size(sys.stderr.fileno()).columns
        if len(line) >= width > len("...."):
            return line[: width - len("....")] + "..."
    return line
