"""Names as LaTeX mathematics, in the notation of textbooks where there is one."""

from irregulator.generators.terms import Term

SYMBOLS = {
    "complete": "K",
    "bipartite": "K",
    "multipartite": "K",
    "cycle": "C",
    "path": "P",
    "hypercube": "Q",
    "flower": "J",
}
_UNARY = {
    "line": "L({0})",
    "complement": r"\overline{{{0}}}",
    "subdivide": "S_{{{1}}}({0})",
    "power": "({0})^{{{1}}}",
}
_BINARY = {"join": r"\vee", "cartesian": r"\square", "strong": r"\boxtimes", "tensor": r"\times"}


def typeset(term: Term) -> str:
    """For use between dollar signs. The signs of two products need amssymb."""
    numbers = ",".join(map(str, term.numbers))
    if term.word in _BINARY:
        sides = (f"({typeset(side)})" if side.word in _BINARY else typeset(side) for side in term.operands)
        return f" \\mathbin{{{_BINARY[term.word]}}} ".join(sides)
    if term.word in _UNARY:
        return _UNARY[term.word].format(typeset(term.operands[0]), numbers)
    if term.word in SYMBOLS:
        return f"{SYMBOLS[term.word]}_{{{numbers}}}"
    if term.word == "g6":
        return (
            "\\mbox{\\ttfamily "
            + "".join(c if c.isalnum() else f"\\symbol{{{ord(c)}}}" for c in term.head)
            + "}"
        )
    return f"\\mbox{{{term.word}}}" + f"({numbers})" * bool(numbers)
