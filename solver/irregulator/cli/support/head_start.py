"""Starting workers for a large file at once, so that they load while the command does and reads the file."""

import argparse
import os
from collections.abc import Sequence

# About 10,000 edges. A smaller graph is often proved before a worker would be ready.
_LARGE_BYTES = 100_000
# The engines that every piece gets. The prover goes first, as it loses most by beginning on a thread.
_ENGINES = ("prices", "local")


def start_workers(words: Sequence[str]) -> None:
    """Start worker processes if the command is to solve a large file.

    The real parser is slow to import, so this is a guess from the words. A wrong guess changes no result.
    """
    if not words or words[0] not in ("solve", "decide") or not any(map(_is_large_file, words[1:])):
        return
    parser = argparse.ArgumentParser(add_help=False)
    for flag in ("--workers", "--method"):
        parser.add_argument(flag, nargs="?")
    flags = parser.parse_known_args(words)[0]
    if flags.method in (None, "auto"):
        from irregulator.core.system.processes import available_cores
        from irregulator.portfolio.workers.pool import POOL

        cores = available_cores()
        if flags.workers and flags.workers.isdecimal():
            cores = min(cores, int(flags.workers[:9]))
        # One core stays with the command, which is then no slower if the graph turns out to be easy.
        POOL.prepare(_ENGINES[: max(0, cores - 1)])


def _is_large_file(word: str) -> bool:
    try:
        return os.path.getsize(word) >= _LARGE_BYTES
    except (OSError, ValueError):
        return False
