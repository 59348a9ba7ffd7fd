"""`python -m benchmarks NAME`.

A benchmark is a module with `run(args)`, which may return an exit status, and with `add_arguments(parser)` if
it takes any. Its docstring is its help. Only the chosen one is imported, as some need optional libraries.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from irregulator.core.errors import InputError

_PROGRAM = "python -m benchmarks"
# Each group is a folder.
GROUPS = {
    "comparison": {
        "run": "run the solver beside its peers or another release, and verify every answer",
        "report": "print the tables of the latest run, also of one that has not ended",
        "ablation": "switch each technique off in turn, for the same counted effort",
    },
    "speed": {
        "targets": "hold the solver to its targets on tiny, complete and very large graphs",
        "scaling": "time the paper's algorithms on up to a million vertices",
        "thin": "solve long, thin graphs under shuffled labels",
        "parallel": "measure or simulate what further cores gain",
        "niches": "switch each technique for one kind of graph on and off",
        "local-search": "check that the local search's counted effort matches real time",
        "certificates": "measure the sizes and times of certificates for a folder of graphs",
        "reading": "measure the time and memory of reading each format",
        "survey": "measure the survey's rate and memory",
        "roots": "compare the time of rooted and plain graphs in solve_many",
        "families": "measure the survey's rate on each family, beside another release",
    },
    "robustness": {
        "responsiveness": "time the command's limit, its refusals and its answer to signals",
        "faults": "freeze and kill the workers of a cluster, and resume a killed solve",
        "service": "time the answers of a busy server",
        "service-kills": "kill a server again and again, and check that no job is lost",
        "planted": "plant soundness bugs, and check that the tests catch each",
        "random-faults": "plant faults at random in the code that steers, and check every bound",
    },
    "findings": {
        "complete-graphs": "tabulate and plot I for complete graphs",
        "densest": "count the locally irregular graphs with the most edges",
        "degenerate": "test the paper's suggested bound for each degeneracy",
        "fullerenes": "survey all fullerenes, size after size",
        "formulas": "prove, time and certify the formulas of infinite families",
        "cells": "search all small cells for the largest ratio I/m",
        "certify-findings": "write and check a certificate for each certified finding",
    },
}
_FOLDERS = {name: folder for folder, group in GROUPS.items() for name in group}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    name = _overview().parse_args(words[:1]).name
    module = import_module(f"benchmarks.{_FOLDERS[name]}.{name.replace('-', '_')}")
    parser = argparse.ArgumentParser(prog=f"{_PROGRAM} {name}", description=module.__doc__)
    if hasattr(module, "add_arguments"):
        module.add_arguments(parser)
    try:
        return module.run(parser.parse_args(words[1:])) or 0
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _overview() -> argparse.ArgumentParser:
    lines = []
    for folder, group in GROUPS.items():
        lines += [f"{folder}:", *(f"  {name:<18}{summary}" for name, summary in group.items()), ""]
    parser = argparse.ArgumentParser(
        prog=_PROGRAM,
        usage="%(prog)s NAME ...",
        description="\n".join(lines),
        epilog="`%(prog)s NAME --help` describes one.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("name", choices=_FOLDERS, metavar="NAME", help="one of the above")
    return parser


if __name__ == "__main__":
    sys.exit(main())
