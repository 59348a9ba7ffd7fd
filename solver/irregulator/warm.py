"""Paying the one-off costs ahead of the first solve."""

from irregulator.api import solve


def warm_up() -> None:
    """Compile the hot loops and start the worker processes, so that later timings are the solver's own."""
    petersen = [(i, (i + 1) % 5) for i in range(5)] + [(i, i + 5) for i in range(5)]
    for method in ("local", "prices"):
        solve(petersen, method=method)
