"""A theorem as text and as LaTeX."""

from __future__ import annotations

import textwrap

from irregulator.formulas.theorem import Case, Theorem

_COLUMNS = 100
# More residues do not fit on a line of a paper.
_RESIDUES_IN_A_LINE = 10


def text(theorem: Theorem, subject: str) -> str:
    """The theorem as plain text. `subject` says what G_n is."""
    cases = theorem.cases()
    expressions = [_expression(theorem, case, is_latex=False) for case in cases]
    lines = [f"Let G_n be {subject}. For all n >= {theorem.start},", ""]
    for expression, case in zip(expressions, cases, strict=True):
        head = f"    I(G_n) = {expression:<{max(map(len, expressions))}}   "
        residues = f"if n = {_listed(case.residues)} (mod {theorem.period})"
        condition = residues if case is not cases[-1] else "otherwise" * (len(cases) > 1)
        lines += textwrap.wrap(head + condition, _COLUMNS, subsequent_indent=" " * len(head))
    exceptions = [f"I(G_{n})\xa0=\xa0{value}" for n, value in theorem.exceptions.items()]
    recurrence = _plus(f"I(G_(n+{theorem.period})) = I(G_n)", theorem.step)
    lines += ["", f"So {recurrence}{', and no shorter period holds' * (theorem.period > 1)}."]
    lines += textwrap.wrap(_small_cases(theorem, f"n >= {theorem.first}", exceptions), _COLUMNS)
    return "\n".join(lines).replace("\xa0", " ")


def latex(theorem: Theorem, subject: str) -> str:
    """The theorem as LaTeX, which needs amsmath. `subject` is LaTeX already."""
    cases = theorem.cases()
    expressions = [_expression(theorem, case, is_latex=True) for case in cases]
    if len(cases) > 1:
        conditions = [*(_condition(theorem, case) for case in cases[:-1]), r"\text{otherwise}"]
        rows = (f"  {line} & {condition}" for line, condition in zip(expressions, conditions, strict=True))
        formula = "\\begin{cases}\n" + ", \\\\[1ex]\n".join(rows) + ".\n\\end{cases}"
    else:
        formula = f"{expressions[0]}."
    exceptions = [f"$I(G_{{{n}}}) = {value}$" for n, value in theorem.exceptions.items()]
    lines = [f"Let $G_n$ be {subject}. For all $n \\ge {theorem.start}$,", f"\\[\nI(G_n) = {formula}\n\\]"]
    return "\n".join([*lines, _small_cases(theorem, f"$n \\ge {theorem.first}$", exceptions)]).rstrip()


def _expression(theorem: Theorem, case: Case, *, is_latex: bool) -> str:
    a, c = theorem.slope.as_integer_ratio()
    if not a:
        return str(case.constant)
    # A whole number stands better after the fraction than in it.
    whole, inner = (0, case.constant) if case.constant % c else (case.constant // c, 0)
    line = _plus(f"{a if a > 1 else ''}n", inner)
    if c > 1 and is_latex:
        line = f"\\frac{{{line}}}{{{c}}}"
    elif c > 1:
        line = f"({line})/{c}" if inner else f"{line}/{c}"
    if case.is_rounded:
        line = f"\\left\\lceil {line} \\right\\rceil" if is_latex else f"ceil({line})"
    return _plus(line, whole)


def _plus(term: str, number: int) -> str:
    return f"{term} {'+' if number > 0 else '-'} {abs(number)}" if number else term


def _condition(theorem: Theorem, case: Case) -> str:
    starts = range(0, len(case.residues), _RESIDUES_IN_A_LINE)
    listed = ", \\\\\n  & \\quad ".join(_listed(case.residues[i : i + _RESIDUES_IN_A_LINE]) for i in starts)
    return f"\\text{{if }} n \\equiv {listed} \\pmod{{{theorem.period}}}"


def _listed(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers))


def _small_cases(theorem: Theorem, every: str, exceptions: list[str]) -> str:
    if theorem.first == theorem.start:
        return ""
    if not exceptions:
        return f"The formula also holds for the shorter graphs, with {every}."
    *others, last = exceptions
    return (
        f"The formula holds for all {every}, except that {', '.join(others)}{' and ' * bool(others)}{last}."
    )
