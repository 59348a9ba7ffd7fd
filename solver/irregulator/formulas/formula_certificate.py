"""Writing the certificate of a formula, and checking that one is for a given family."""

from __future__ import annotations

import numpy as np
from pydantic import Field

import irregulator_checker as checker
from irregulator import api
from irregulator.certificates.certificate import own_budget, padded
from irregulator.certificates.encoding import block, encoded
from irregulator.core.errors import IncompleteError, InternalError
from irregulator.core.models import Verdict
from irregulator.core.notebook import table
from irregulator.core.system.log import log
from irregulator.formulas.cell_finding import shape_of
from irregulator.formulas.cells import Cell
from irregulator.formulas.families import Family, in_order
from irregulator.formulas.proving import FormulaProof, as_labelled
from irregulator.formulas.theorem import Theorem
from irregulator_checker.reading import FORMULA_LINE, Data, Progress, Reader


class FormulaVerdict(Verdict):
    """The verdict on the certificate of a formula.

    If it is valid, I(n + period) = I(n) + step for n >= start.
    """

    start: int | None = None
    period: int | None = None
    step: int | None = None
    values: dict[int, int] = Field(
        default={}, description="I by n, from the first member through one period."
    )

    @property
    def statement(self) -> str:
        """What is proved, or nothing."""
        if not self.valid:
            return ""
        values = " ".join(map(str, self.values.values()))
        recurrence = f"I(n + {self.period}) = I(n) + {self.step} for all n >= {self.start}"
        return f"{recurrence}, and from n = {min(self.values)} the values are {values}"

    def _repr_html_(self) -> str:
        title = "A valid certificate" if self.valid else "Not a certificate for this family"
        return table(title, {"It proves": self.statement, "Reason": self.reason})


def written(proof: FormulaProof, theorem: Theorem, workers: int) -> bytes:
    """The bytes of a formula's certificate, which have passed the checker."""
    shape = proof.shape
    sample = proof.sample
    cell = proof.shape.cell
    regular = max(shape.first, sample.cells - shape.shift)
    arrays = [
        encoded([*theorem[:4], regular, shape.shift], theorem.values),
        encoded([cell.before, cell.size, cell.after], cell.links, cell.spokes, cell.ends),
        encoded([sample.cells, sample.middle, proof.repeats, proof.period]),
        encoded([star.top for star in sample.stars], [star.poses for star in sample.stars], sample.order),
        encoded([len(proof.patterns)]),
        *(encoded([p.cells, p.stretch.start, len(p.stretch)], p.slots) for p in proof.patterns),
        encoded([len(proof.solved)]),
    ]
    for n, result in sorted(proof.solved.items()):
        member = api.certify(as_labelled(proof.family.member(n).graph), result, workers=workers)
        if member.note:
            raise IncompleteError(f"the member with n = {n} could not be certified: {member.note}")
        arrays.append(encoded([n], np.frombuffer(member.data, np.int8)))
    data = FORMULA_LINE + block(b"".join(arrays))
    log("checking the certificate")
    try:
        with own_budget(data, workers) as budget:
            checker.read_formula_proof(Reader(data, of_formula=True))
    except checker.Invalid as error:
        raise InternalError(
            f"the checker refused the certificate ({error}); please report this family"
        ) from None
    return padded(data, budget.fair_length)


def verdict(
    family: Family, data: Data, limits: checker.Limits, progress: Progress | None = None
) -> FormulaVerdict:
    """Check a certificate, and that it is for this family."""
    shape = shape_of(family)
    try:
        claim = checker.check_formula(data, progress, limits)
    except checker.Invalid as error:
        return FormulaVerdict(valid=False, reason=str(error), over_limit=isinstance(error, checker.TooCostly))
    stated = claim.family
    cell = Cell(stated.before, stated.size, stated.after, stated.links, stated.spokes, stated.ends)

    def is_member(n: int) -> bool:
        graph = family.member(n).graph
        if n >= claim.regular:
            return cell.gives(n + claim.shift, graph)
        shorter = claim.shorter[n - claim.first]
        return shorter.n == graph.vertex_count and np.array_equal(in_order(shorter.ends), graph.edges)

    is_same = cell.is_like(shape.cell) and (claim.shift, claim.first) == (shape.shift, family.least)
    if not is_same or not all(map(is_member, range(claim.first, max(claim.regular, shape.first)))):
        return FormulaVerdict(valid=False, reason="it is for another family")
    values = dict(enumerate(claim.values, claim.first))
    return FormulaVerdict(valid=True, start=claim.start, period=claim.period, step=claim.step, values=values)
