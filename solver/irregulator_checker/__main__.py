"""`python -m irregulator_checker CERTIFICATE`: exit 0 if it is valid, 1 if not, 2 if it cannot be checked."""

import argparse
import sys
import time
from contextlib import closing

from irregulator_checker import (
    Claim,
    File,
    FormulaClaim,
    Invalid,
    Limits,
    TooCostly,
    check,
    check_formula,
    is_formula,
)

_SECOND = 10**9
_BAR = 30


class ProgressBar:
    """Shows the share of the file that has been checked, on a terminal and after the first second."""

    def __init__(self) -> None:
        self._is_live = sys.stderr is not None and sys.stderr.isatty()
        self._began = time.monotonic_ns()
        self._shown = self._width = 0

    def __call__(self, done: int, total: int) -> None:
        if self._is_live and (seconds := (time.monotonic_ns() - self._began) // _SECOND) > self._shown:
            self._shown = seconds
            bar = "#" * (_BAR * done // total)
            self._width = len(line := f"checking [{bar:<{_BAR}}] {seconds} s")
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        """Wipe the bar with spaces, since Windows's classic console prints escape codes as they are."""
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)


def add_limits(parser: argparse.ArgumentParser) -> None:
    def positive(text: str) -> int:
        if not text.isdecimal() or int(text) < 1:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
        return int(text)

    flags = (
        ("--memory-limit", "MB", "megabytes, beyond those that the file's length earns"),
        ("--work-limit", "S", "nominal seconds, beyond those that the file's length earns"),
        ("--workers", "N", "cores for long proofs"),
    )
    for (flag, name, meaning), value in zip(flags, Limits(), strict=True):
        parser.add_argument(flag, metavar=name, type=positive, default=value, help=f"{meaning} ({value})")


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m irregulator_checker", description="Check a certificate.")
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument("--edges", action="store_true", help="list the edges too, with 1 after deleted ones")
    add_limits(parser)
    args = parser.parse_args(argv)
    limits = Limits(args.memory_limit, args.work_limit, args.workers)
    try:
        with closing(ProgressBar()) as bar:
            data = File(args.certificate)
            claim = check_formula(data, bar, limits) if is_formula(data) else check(data, bar, limits)
    except (TooCostly, OSError, MemoryError) as error:
        print(f"not checked: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    except Invalid as error:
        print(f"invalid: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    if isinstance(claim, FormulaClaim):
        _print_formula(claim, args.edges)
    else:
        _print_bounds(claim, args.edges)
    return 0


def _print_bounds(claim: Claim, with_edges: bool) -> None:
    graph, deleted, lower_bound, _ = claim
    bounds = f"I = {lower_bound}" if lower_bound == len(deleted) else f"{lower_bound} <= I <= {len(deleted)}"
    print(f"valid: {bounds} for a graph of {graph.n} vertices and {len(graph.ends)} edges")
    gone = set(deleted.tolist())
    for edge, (u, v) in enumerate(graph.ends.tolist() if with_edges else ()):
        print(u, v, int(edge in gone))


def _print_formula(claim: FormulaClaim, with_edges: bool) -> None:
    family = claim.family
    print(f"valid: I(n + {claim.period}) = I(n) + {claim.step} for all n >= {claim.start}")
    print(f"from n = {claim.first}:", *claim.values)
    print(
        f"for n >= {claim.regular}, the graph has {family.before} vertices, then n{claim.shift:+} cells of "
        f"{family.size}, and then {family.after}"
    )
    for name, rows in (("links", family.links), ("spokes", family.spokes), ("ends", family.ends)):
        print(f"{name}:", ", ".join(" ".join(map(str, row)) for row in rows.tolist()) or "none")
    for n, graph in enumerate(claim.shorter if with_edges else (), claim.first):
        print(f"n = {n}: {graph.n} vertices;", ", ".join(f"{u} {v}" for u, v in graph.ends.tolist()))


if __name__ == "__main__":
    sys.exit(main())
