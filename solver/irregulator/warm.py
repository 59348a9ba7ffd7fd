"""Paying the one-off costs ahead of the first solve."""

from irregulator.portfolio.rehearsal import rehearse
from irregulator.survey import run_survey


def warm_up() -> None:
    """Compile the hot loops and start the worker processes, so that later timings are the solver's own.

    The compiled code is kept on disk, so only the first call after installing takes long.
    """
    rehearse(cores=2)
    run_survey(["Bw"])
