"""How much memory this process's machine has."""

from functools import cache


@cache
def machine_megabytes() -> float:
    import psutil

    return float(psutil.virtual_memory().total / 1e6)
