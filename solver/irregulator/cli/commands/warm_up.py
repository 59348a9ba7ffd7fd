"""`irregulator warm-up`."""

import argparse
import time

import irregulator
from irregulator.cli.support.printing import emit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add nothing, as the command has no arguments."""


def run(args: argparse.Namespace) -> int:
    irregulator.warm_up()
    emit(f"ready after {time.monotonic() - args.started:.1f} s")
    return 0
