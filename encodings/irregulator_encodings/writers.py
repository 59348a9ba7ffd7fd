"""The text of DIMACS, LP and MPS files, in pieces. Variable j, counted from 1, is named j or xj."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from irregulator_encodings.clashes import starts
from irregulator_encodings.clauses import Clauses
from irregulator_encodings.cnf import Cnf, Wcnf
from irregulator_encodings.ilp import Ilp

# Some readers refuse long lines.
_TERMS_A_LINE = 10
_LP_SENSE = {"<": "<=", "=": "=", ">": ">="}
_MPS_SENSE = {"<": "L", "=": "E", ">": "G"}


def cnf_text(cnf: Cnf) -> Iterator[str]:
    """DIMACS CNF."""
    yield f"p cnf {cnf.clauses.variable_count} {len(cnf.clauses)}\n"
    yield from _clause_lines(cnf.clauses, "")


def wcnf_text(wcnf: Wcnf, *, classic: bool) -> Iterator[str]:
    """WCNF with hard clauses marked h, or if `classic` with a header and a top weight."""
    top = len(wcnf.soft) + 1
    if classic:
        yield f"p wcnf {wcnf.hard.variable_count} {len(wcnf.hard) + len(wcnf.soft)} {top}\n"
    yield from _clause_lines(wcnf.hard, f"{top} " if classic else "h ")
    yield "".join(f"1 {literal} 0\n" for literal in wcnf.soft)


def lp_text(ilp: Ilp) -> Iterator[str]:
    """CPLEX LP."""
    size = len(ilp.variables)
    yield f"Minimize\n size: {_sum(range(size), [1] * size)}\nSubject To\n"
    for row, (columns, coefficients, sense, bound) in enumerate(ilp.rows, 1):
        yield f" r{row}: {_sum(columns, coefficients)} {_LP_SENSE[sense]} {bound}\n"
    yield "Bounds\n"
    yield "".join(f" 0 <= x{j} <= {upper}\n" for j, upper in enumerate(ilp.upper.tolist(), 1))
    yield "Generals\n"
    yield "".join(f" x{j}\n" for j in range(1, ilp.integer_count + 1))
    yield "End\n"


def mps_text(ilp: Ilp) -> Iterator[str]:
    """Free MPS, with its fields in the fixed columns for as long as names have at most 8 characters."""
    rows = ilp.rows
    yield "NAME          irregulator\nROWS\n N  size\n"
    yield "".join(f" {_MPS_SENSE[sense]}  r{row}\n" for row, sense in enumerate(rows.sense.tolist(), 1))
    yield "COLUMNS\n    first     'MARKER'                 'INTORG'\n"
    yield from _mps_columns(ilp, range(ilp.integer_count))
    yield "    last      'MARKER'                 'INTEND'\n"
    yield from _mps_columns(ilp, range(ilp.integer_count, len(ilp.upper)))
    yield "RHS\n"
    yield "".join(f"    bound     r{row:<8} {b}\n" for row, b in enumerate(rows.bound.tolist(), 1) if b)
    yield "BOUNDS\n"
    yield "".join(f" UP bound     x{j:<8} {upper}\n" for j, upper in enumerate(ilp.upper.tolist(), 1))
    yield "ENDATA\n"


def _clause_lines(clauses: Clauses, prefix: str) -> Iterator[str]:
    for batch in clauses.batches():
        line = prefix + "%d " * batch.shape[1] + "0\n"
        yield (line * len(batch)) % tuple(batch.ravel().tolist())


def _sum(columns: Sequence[int], coefficients: Sequence[int]) -> str:
    pairs = zip(columns, coefficients, strict=True)
    terms = [f"{'-' if factor < 0 else '+'} {abs(factor)} x{j + 1}" for j, factor in pairs]
    return "\n  ".join(" ".join(terms[i : i + _TERMS_A_LINE]) for i in range(0, len(terms), _TERMS_A_LINE))


def _mps_columns(ilp: Ilp, columns: range) -> Iterator[str]:
    order = np.argsort(ilp.rows.column, kind="stable")
    first = starts(np.bincount(ilp.rows.column, minlength=len(ilp.upper))).tolist()
    row = (ilp.rows.row[order] + 1).tolist()
    coefficient = ilp.rows.coefficient[order].tolist()
    for j in columns:
        name = f"    x{j + 1:<8} "
        if j < len(ilp.variables):
            yield f"{name}size      1\n"
        yield "".join(f"{name}r{row[i]:<8} {coefficient[i]}\n" for i in range(first[j], first[j + 1]))
