"""How much memory this process's machine has."""

from functools import cache


@cache
def machine_bytes() -> int:
    import psutil

    return int(psutil.virtual_memory().total)
