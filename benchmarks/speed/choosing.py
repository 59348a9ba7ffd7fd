"""The choice among the targets of a benchmark that has several."""

import argparse
from collections.abc import Callable

Target = Callable[[argparse.Namespace], bool]


def add_targets(parser: argparse.ArgumentParser, *targets: Target) -> dict[Target, Callable[..., object]]:
    """Make each function a subcommand that sets `args.target`, and return the `add_argument` of each."""
    commands = parser.add_subparsers(required=True, metavar="TARGET")
    add: dict[Target, Callable[..., object]] = {}
    for target in targets:
        about = target.__doc__ or ""
        command = commands.add_parser(target.__name__, help=about.replace("%", "%%"), description=about)
        command.set_defaults(target=target)
        add[target] = command.add_argument
    return add
