"""The proofs that the commands write or read. A command that asks for none imports no more than this."""

from __future__ import annotations

import argparse
import math
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from irregulator.cli.support import answers, printing
from irregulator.cli.support.summaries import bounds, qualified
from irregulator.cli.support.terminal import printable, show_stage, show_status, tell
from irregulator.core.errors import InputError, InputNotice
from irregulator.core.labels import LabelledGraph
from irregulator.core.plain import Certified
from irregulator.formats.atomic import replacing
from irregulator.outputs import Kind, kind_of, refusal
from irregulator.portfolio.deadline import Deadline

if TYPE_CHECKING:
    from irregulator.certificates.certificate import Certificate
    from irregulator.core.models import Decision, Result
    from irregulator.portfolio.workers.cluster import Cluster

T = TypeVar("T")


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
    """Pass the graphs on, after refusing what would make a proof fail only when the search is over."""
    if args.certificate is not None or getattr(args, "drat", None) is not None:
        return answers.only_one(args, graphs, "a proof")
    if args.proof_time is not None:
        raise InputError("--proof-time has no use unless a proof is asked for, as by --certificate OUT")
    if getattr(args, "to_optimum", False):
        raise InputError("--to-optimum has no use without --certificate OUT")
    return graphs


def is_certificate(path: str | None) -> bool:
    return path is not None and kind_of(path) is Kind.CERTIFICATE


def take_over(path: str, graph: LabelledGraph) -> Certified:
    """Check a certificate of this graph, with a progress bar."""
    from irregulator.certificates.certificate import taken_over
    from irregulator_checker import File
    from irregulator_checker.__main__ import ProgressBar

    show_status("")
    bar = ProgressBar()
    try:
        return taken_over(graph, File(path), path, bar)
    finally:
        bar.close()


class CertificateFile(NamedTuple):
    """Where the certificate of a graph goes, and what that file proves already."""

    path: str
    graph: LabelledGraph
    held: Certified | None

    @classmethod
    def checked(cls, path: str, graph: LabelledGraph) -> CertificateFile:
        """Check a claimed file before the search. It is refused if it proves nothing about this graph."""
        try:
            return cls(path, graph, take_over(path, graph) if is_certificate(path) else None)
        except InputError as error:
            raise InputError(f"{error}; choose another name, or remove it") from None

    def improve(
        self,
        answer: Result | Decision,
        seconds: float | None = None,
        start: Certified | None = None,
        **options: Any,
    ) -> Certificate:
        """Certify the answer, and save the best edges and the best proof of this, the file and `start`."""
        from irregulator.api import plain_answer

        earlier = [known for known in (self.held, start) if known]
        best = _best_certificate(*plain_answer(self.graph, answer), earlier, seconds, options)
        if (
            self.held is None
            or best.lower_bound > self.held.lower_bound
            or best.size < len(self.held.deleted)
        ):
            best.save(self.path)
        return best


def _best_certificate(
    graph: LabelledGraph,
    answer: Result | Decision,
    earlier: Sequence[Certified],
    seconds: float | None,
    options: dict[str, Any],
) -> Certificate:
    """Certify the best of the answer and the earlier certificates.

    No time goes into a bound that an earlier certificate proves.
    """
    from irregulator import api
    from irregulator.certificates.whole_proof import with_proof_of

    if not earlier:
        return api.certify(graph, answer, seconds, **options)
    deleted = min((known.deleted for known in earlier), key=len)
    if answer.deleted_edges is None or len(deleted) < len(answer.deleted_edges):
        answer = answer.model_copy(update={"deleted_edges": graph.pairs(deleted)})
    proof = max(earlier, key=lambda known: known.lower_bound)
    goal = min(answer.lower_bound, getattr(answer, "k", answer.lower_bound) + 1)
    is_enough = proof.lower_bound >= (len(deleted) if options.get("to_optimum") else goal)
    certificate = api.certify(graph, answer, 0 if is_enough else seconds, **options)
    if proof.lower_bound > certificate.lower_bound:
        return with_proof_of(graph, certificate, proof, goal)
    return certificate


def write_certificate(
    args: argparse.Namespace,
    file: CertificateFile,
    answer: Result | Decision,
    start: Certified | None = None,
    cluster: Cluster | None = None,
) -> None:
    """Do what --certificate asks, and report it. `start` is what the run began with."""
    show_stage("certifying")
    checkpoint = getattr(args, "checkpoint", None)
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputNotice)
        warnings.showwarning = lambda message, *_: answers.warn(str(message))
        certificate = file.improve(
            answer,
            args.proof_time,
            start,
            workers=args.workers,
            client=cluster,
            checkpoint=checkpoint and f"{checkpoint}.proof",
            to_optimum=getattr(args, "to_optimum", False),
        )
    proved = bounds(certificate.lower_bound, certificate.size)
    _report(args, f"{qualified('certificate', answer.roots)}: {file.path} proves {proved}")
    if certificate.note:
        tell(f"warning: {certificate.note}")


def check_drat(stem: str, graph: LabelledGraph, k: int) -> None:
    """Refuse to replace a DRAT proof, unless its formula is that of this graph for k or fewer deletions."""
    if kind_of(f"{stem}.drat") is not Kind.DRAT:
        return
    from irregulator.kernels.stand_in import plain_graph
    from irregulator_encodings import export

    graph = plain_graph(graph)
    formula = Path(f"{stem}.cnf").read_text(errors="replace") if kind_of(f"{stem}.cnf") is Kind.MODEL else ""
    for fewer in range(min(k, graph.graph.edge_count) + 1):
        text = "".join(export(graph.graph.as_subproblem(), "cnf", fewer)[0])
        if text == formula:
            return
        if len(text) > len(formula):  # The formulas grow with k.
            break
    raise refusal(f"{stem}.drat", "the proof for another graph or a larger K", "this one")


def write_drat(args: argparse.Namespace, graph: LabelledGraph, decision: Decision) -> None:
    from irregulator.api import patience
    from irregulator.certificates.drat import refute
    from irregulator.core.system.calls import GivenUp, call_apart
    from irregulator.kernels.stand_in import plain_graph

    if decision.answer is not False:
        return tell("note: no DRAT proof was written, as the answer is not no")
    show_stage("refuting")
    deadline = Deadline(patience(decision.seconds) if args.proof_time is None else args.proof_time)
    try:
        work = partial(refute, plain_graph(graph).graph, decision.k)
        refutation = call_apart(work, deadline.passed, args.memory_limit)
    except GivenUp as error:
        return tell(f"warning: no DRAT proof was written, as {error}")
    with replacing(f"{args.drat}.cnf") as formula, replacing(f"{args.drat}.drat") as proof:
        formula.write(refutation.cnf)
        formula.flush()
        proof.write(refutation.drat)
    _report(args, f"{qualified('proof', decision.roots)}: {args.drat}.drat refutes {args.drat}.cnf")


def _report(args: argparse.Namespace, line: str) -> None:
    if args.json or printing.has_failed():
        tell(line)
    else:
        printing.emit(printable(line), verdict=line)
