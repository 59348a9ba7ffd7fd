"""What outside solvers print, read as the values of a model's leading variables."""

from __future__ import annotations

import re

import numpy as np

from irregulator_encodings.subproblem import Ints

_NUMBER = r"[-+]?(?:\d{1,18}\.?\d*|\.\d+)(?:[eE](?:-\d+|\+?0*\d))?(?![\w.])"
# "x7 1" from SCIP, HiGHS and Gurobi; "6 x7 1 1" from CBC; "7 x7 * 1 0 1" from GLPK.
_VALUE_LINE = re.compile(rf"^[ \t]*(?:\d+[ \t]+)?x(\d{{1,18}})[ \t]+(?:[*=][ \t]+)?({_NUMBER})", re.MULTILINE)
_VALUE_ELEMENT = re.compile(rf'<variable name="x(\d{{1,18}})"[^<>]* value="({_NUMBER})"')
# HiGHS's pretty style: the index, any status, two bounds, the value, any dual value, any type, and the name.
_PRETTY_LINE = re.compile(
    rf"^ *\d+ +(?:[A-Z]{{2}} +)?\S+ +\S+ +({_NUMBER})(?: +{_NUMBER})? +(?:[A-Z][a-z]+ +)?x(\d{{1,18}})\s*$",
    re.M,
)
_LITERALS = re.compile(r"-?\d{1,18}")
_REFUTED = re.compile(r"^(s +)?UNSAT(ISFIABLE)?\s*$", re.MULTILINE)
_INFEASIBLE = re.compile(
    r"^((solution|model) status: +|integer +)?infeasible\b|^status: +integer empty", re.I | re.M
)
# `glpsol -w` numbers the columns, and gives a basic solution's status before each value.
_GLPK_STATUS = re.compile(r"^s (mip|bas|ipt) \d+ (\d{1,18}) (\w)", re.MULTILINE)
_GLPK_COLUMN = re.compile(rf"^j (\d{{1,18}}) (?:[a-z] )?({_NUMBER})", re.MULTILINE)
_GLPK_LOG = re.compile(r"^GLPSOL\b", re.MULTILINE)
_INTEGRALITY = 1e-4


class NoSolutionError(ValueError):
    """The solver reports that the model has no solution."""


def sat_values(answer: str, count: int) -> Ints:
    """Read the `v` lines of a SAT or MaxSAT solver, as literals or one string of bits, or bare literals."""
    if _REFUTED.search(answer):
        raise NoSolutionError("the solver reports that the formula is unsatisfiable")
    words = _last_model(answer)
    values = np.zeros(count, np.int64)
    if len(words) == 1 and set(words[0]) <= {"0", "1"} and len(words[0]) >= count:
        values[:] = [bit == "1" for bit in words[0][:count]]
        return values
    if not words or not all(map(_LITERALS.fullmatch, words)):
        raise ValueError("the answer holds no model: expected literals, or lines that start with 'v'")
    literals = np.array(words, np.int64)
    values[literals[(literals > 0) & (literals <= count)] - 1] = 1
    return values


def ilp_values(answer: str, count: int) -> Ints:
    """Read a solution file that names the variables, or that of `glpsol -w`. Those left out are 0."""
    if _INFEASIBLE.search(answer):
        raise NoSolutionError("the solver reports that the programme is infeasible")
    entries = _glpk_entries(answer) or _VALUE_LINE.findall(answer) or _VALUE_ELEMENT.findall(answer)
    entries = entries or [(name, value) for value, name in _PRETTY_LINE.findall(answer)]
    if not entries and _GLPK_LOG.search(answer):
        raise ValueError("this is the log of glpsol; have it write the solution with -w FILE or -o FILE")
    if not entries and not re.search(r"objective value[: =]+0(\.0*)?\s*$", answer, re.I | re.M):
        raise ValueError("the answer holds no solution: expected lines such as 'x7 1'")
    values = np.zeros(count, np.int64)
    # A variable's first value counts, since dual values may follow.
    for j, value in {int(name): float(text) for name, text in reversed(entries)}.items():
        if 1 <= j <= count:
            if abs(value - round(value)) > _INTEGRALITY or not 0 <= round(value) < 2**31:
                raise ValueError(f"x{j} is {value:g}, which is not a number of edges")
            values[j - 1] = round(value)
    return values


def _glpk_entries(answer: str) -> list[tuple[str, str]]:
    """GLPK numbers columns as they first appear, and the objective starts with x1, x2 and so on."""
    if not (status := _GLPK_STATUS.search(answer)):
        return []
    if status[3] == "n":
        raise NoSolutionError("the solver reports that the programme is infeasible")
    if status[3] not in "of":
        raise ValueError("the answer holds no solution: glpsol stopped before it found one")
    entries = _GLPK_COLUMN.findall(answer)
    if len(entries) != int(status[2]):
        raise ValueError(f"truncated: glpsol promises {status[2]} values, and the answer has {len(entries)}")
    return entries


def _last_model(answer: str) -> list[str]:
    """The words of the last model. A MaxSAT solver may print a new cost and model as it improves."""
    lines = [words for line in answer.splitlines() if (words := line.split())]
    if not any(words[0] == "v" for words in lines):
        return [word for words in lines if words[0] not in ("c", "s", "o", "SAT") for word in words]
    model: list[str] = []
    superseded = False
    for kind, *words in lines:
        if kind == "v":
            if superseded:
                model = []
            model += words
        if kind != "c":
            superseded = kind != "v"
    return model
