"""Names as LaTeX mathematics, in the notation of textbooks where there is one."""

from itertools import chain, repeat

from irregulator.generators.terms import Term

_SYMBOLS = {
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
# The families that are products: the product, and the family of each factor. The last serves for any more.
_PRODUCTS = {
    "grid": ("cartesian", "path"),
    "torus": ("cartesian", "cycle"),
    "rook": ("cartesian", "complete"),
    "cylinder": ("cartesian", "cycle", "path"),
    "king": ("strong", "path"),
}
_WITH_ARGUMENTS = {"petersen": "GP", "kneser": "KG", "johnson": "J", "turan": "T"}


def typeset(term: Term) -> str:
    """The name as LaTeX, for use between dollar signs. The signs of two products need amssymb."""
    numbers = ",".join(map(str, term.numbers))
    term = _as_product(term)
    if term.word in _BINARY:
        factors = map(_as_product, term.operands)
        sides = (f"({typeset(side)})" if side.word in _BINARY else typeset(side) for side in factors)
        return f" \\mathbin{{{_BINARY[term.word]}}} ".join(sides)
    if term.word in _UNARY:
        return _UNARY[term.word].format(typeset(term.operands[0]), numbers)
    if term.word in _SYMBOLS:
        return f"{_SYMBOLS[term.word]}_{{{numbers}}}"
    if term.word in _WITH_ARGUMENTS and numbers:
        return f"\\mathrm{{{_WITH_ARGUMENTS[term.word]}}}({numbers})"
    if term.word == "star":
        return f"K_{{1,{numbers}}}"
    if term.word == "g6":
        return (
            "\\mbox{\\ttfamily "
            + "".join(c if c.isalnum() else f"\\symbol{{{ord(c)}}}" for c in term.head)
            + "}"
        )
    return f"\\mbox{{{term.word}}}" + f"({numbers})" * bool(numbers)


def _as_product(term: Term) -> Term:
    if term.word not in _PRODUCTS:
        return term
    product, *families = _PRODUCTS[term.word]
    words = chain(families, repeat(families[-1]))
    factors = (Term(word, "", (number,)) for word, number in zip(words, term.numbers, strict=False))
    return Term(product, product, (), tuple(factors))
