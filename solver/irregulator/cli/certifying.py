"""The proofs that solve and decide write or read. A command that asks for none imports no more than this."""

from __future__ import annotations

import argparse
import math
import os
import warnings
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from irregulator.cli import answers, printing
from irregulator.cli.paths import require_own_file, require_place
from irregulator.cli.summaries import bounds
from irregulator.cli.terminal import printable, show_stage, show_status, tell
from irregulator.core.errors import InputError, InputNotice
from irregulator.core.labels import LabelledGraph
from irregulator.core.plain import Certified
from irregulator.formats.atomic import is_special, replacing
from irregulator.portfolio.deadline import Deadline

if TYPE_CHECKING:
    from irregulator.core.models import Decision, Result
    from irregulator.portfolio.workers.cluster import Cluster

T = TypeVar("T")
_MAGIC = b"irregulator certificate "


def add_arguments(parser: argparse.ArgumentParser, *, drat: bool = False) -> None:
    group = parser.add_argument_group("proving")
    group.add_argument("--certificate", metavar="OUT", help="write a proof of the answer for `check`")
    if drat:
        group.add_argument("--drat", metavar="STEM", help="if the answer is no, write STEM.cnf and STEM.drat")
    else:
        group.add_argument(
            "--to-optimum", action="store_true", help="let the proof close any gap that the search leaves"
        )
    group.add_argument(
        "--proof-time",
        type=_seconds,
        metavar="S",
        help="further seconds for a proof (default: 60, or 10 times those of the search if that is more)",
    )


def _seconds(text: str) -> float:
    try:
        if 0 <= float(text) <= math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError("give a number of seconds, 0 or more")


def provable(args: argparse.Namespace, graphs: Iterator[T]) -> Iterator[T]:
    """The graphs, after refusing what would make a proof fail only when the search is over."""
    paths = [] if args.certificate is None else [args.certificate]
    if getattr(args, "drat", None) is not None:
        paths += [f"{args.drat}.cnf", f"{args.drat}.drat"]
    if not paths:
        if args.proof_time is not None:
            raise InputError("--proof-time has no use unless a proof is asked for, as by --certificate OUT")
        if getattr(args, "to_optimum", False):
            raise InputError("--to-optimum has no use without --certificate OUT")
        return graphs
    taken = [args.file, getattr(args, "output", None), getattr(args, "checkpoint", None)]
    for path in paths:
        require_own_file("a proof", path, taken)
        require_place(path)
        taken.append(path)
    return answers.only_one(args, graphs, "a proof")


def is_certificate(path: str | None) -> bool:
    """A pipe cannot be looked into without spoiling it, so it is never taken for one."""
    if not path or is_special(path) or not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def take_over(path: str, graph: LabelledGraph) -> Certified:
    from irregulator.certificates.certificate import taken_over
    from irregulator_checker import File
    from irregulator_checker.__main__ import ProgressBar

    show_status("")
    bar = ProgressBar()
    try:
        return taken_over(graph, File(path), path, bar)
    finally:
        bar.close()


def write_certificate(
    args: argparse.Namespace,
    graph: LabelledGraph,
    answer: Result | Decision,
    earlier: Certified | None = None,
    cluster: Cluster | None = None,
) -> None:
    """`earlier` is what the run began with. Its proof is kept unless a better one is found."""
    from irregulator import api
    from irregulator.certificates.writing import with_proof_of

    show_stage("certifying")
    to_optimum, checkpoint = getattr(args, "to_optimum", False), getattr(args, "checkpoint", None)
    is_enough = earlier is not None and earlier.lower_bound >= (
        len(earlier.deleted) if to_optimum else answer.lower_bound
    )
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputNotice)
        warnings.showwarning = lambda message, *_: answers.warn(str(message))
        seconds = 0 if is_enough else args.proof_time
        certificate = api.certify(
            graph,
            answer,
            seconds,
            workers=args.workers,
            client=cluster,
            checkpoint=checkpoint and f"{checkpoint}.proof",
            to_optimum=to_optimum,
        )
    if earlier is not None and earlier.lower_bound > certificate.lower_bound:
        certificate = with_proof_of(graph, certificate, earlier, answer.lower_bound)
    certificate.save(args.certificate)
    _report(
        args, f"certificate: {args.certificate} proves {bounds(certificate.lower_bound, certificate.size)}"
    )
    if certificate.note:
        tell(f"warning: {certificate.note}")


def write_drat(args: argparse.Namespace, graph: LabelledGraph, decision: Decision) -> None:
    from irregulator.api import patience
    from irregulator.certificates.apart import GivenUp, call_apart
    from irregulator.certificates.drat import refute

    if decision.answer is not False:
        return tell("note: no DRAT proof was written, as the answer is not no")
    show_stage("refuting")
    deadline = Deadline(patience(decision.seconds) if args.proof_time is None else args.proof_time)
    try:
        refutation = call_apart(partial(refute, graph.graph, decision.k), deadline, args.memory_limit)
    except GivenUp as error:
        return tell(f"warning: no DRAT proof was written, as {error}")
    with replacing(f"{args.drat}.cnf") as formula, replacing(f"{args.drat}.drat") as proof:
        formula.write(refutation.cnf)
        formula.flush()
        proof.write(refutation.drat)
    _report(args, f"proof: {args.drat}.drat refutes {args.drat}.cnf")


def _report(args: argparse.Namespace, line: str) -> None:
    if args.json or printing.has_failed():
        tell(line)
    else:
        printing.emit(printable(line), verdict=line)
