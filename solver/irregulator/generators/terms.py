"""The grammar of names. Nothing in a name is ever evaluated as code."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from irregulator.core.errors import InputError
from irregulator.generators.catalogue import FAMILIES, SINGLES, SYNONYMS
from irregulator.generators.combinations import COMBINATIONS

_SYMBOL = re.compile(r"([kcpq])[_-]?[{(]?([\dn][\dn,.+*-]*)[})]?")
_SYMBOLS = {"c": "cycle", "p": "path", "q": "hypercube"}
_CALL = re.compile(r"\s*([A-Za-z]+)\s*\((.*)\)\s*", re.DOTALL)
_SUMMAND = r"(?:\d+\*?n|n|\d+)"
_SUM = re.compile(rf"-?{_SUMMAND}(?:[+-]{_SUMMAND})*", re.ASCII)
_ACCENTS = str.maketrans({"ö": "oe", "ü": "ue", "á": "a", "é": "e"})
_MOST_NUMBERS = 1000
_MOST_COMBINATIONS = 20
_MOST_DIGITS = 9
# Some member of each family has one of these.
_EXAMPLES = ("", "5", "5,2", "5,3")
MOST = 5_000_000
"""The most vertices and edges of a named graph. networkx takes a gigabyte and ten seconds for so many."""
FAR = 10**6
"""An n beyond every constant that a family could hold and still be of use."""


class NoSuchGraph(InputError):
    """The family exists, and has no member with these numbers."""


class UnknownName(InputError):
    """No graph or family has this word."""


class Linear(NamedTuple):
    """The number `slope` * n + `constant`."""

    slope: int
    constant: int

    def __str__(self) -> str:
        if not self.slope:
            return str(self.constant)
        return (
            {1: "", -1: "-"}.get(self.slope, str(self.slope))
            + "n"
            + f"{self.constant:+}" * bool(self.constant)
        )


class Term(NamedTuple):
    """A name. `word` is a key of the catalogue or of the combinations, or "g6".

    `head` is what was typed before the numbers.
    """

    word: str
    head: str
    numbers: tuple[Linear, ...] = ()
    operands: tuple[Term, ...] = ()

    def __str__(self) -> str:
        if self.operands:
            return f"{self.head}({';'.join(map(str, self.operands + self.numbers))})"
        return self.head + ",".join(map(str, self.numbers))

    @property
    def has_n(self) -> bool:
        return any(number.slope for term in self.walk() for number in term.numbers)

    def walk(self) -> Iterator[Term]:
        """Itself, and all the names inside it."""
        yield self
        for operand in self.operands:
            yield from operand.walk()

    def values(self, n: int = 0) -> tuple[int, ...]:
        return tuple(slope * n + constant for slope, constant in self.numbers)

    def at(self, n: int) -> Term:
        """The member with this n."""
        numbers = tuple(Linear(0, value) for value in self.values(n))
        return self._replace(numbers=numbers, operands=tuple(operand.at(n) for operand in self.operands))

    def require_member(self, n: int = 0) -> None:
        """Raise `NoSuchGraph` unless every family inside it takes its numbers."""
        for term in self.walk():
            values = term.values(n)
            family = FAMILIES.get(term.word)
            combination = COMBINATIONS.get(term.word)
            if values and family and min(values) < 0:
                needs = f"write {term.word}:{family.numbers}, with whole numbers"
            elif values and family and not family.holds(*values):
                needs = f"{term.word}:{family.numbers} needs {family.needs}"
            elif values and combination and values[0] < (combination.least or 0):
                needs = f"{term.word}({combination.form}) needs k >= {combination.least}"
            else:
                continue
            raise NoSuchGraph(f"{str(term.at(n))[:60]!r} does not exist: {needs}")


def parse(name: str) -> Term:
    """The term of a name. Raises `InputError`, which suggests a name if this one is misspelt."""
    if not isinstance(name, str):
        raise InputError(f"a graph's name must be text, not {type(name).__name__}")
    if name.count("(") > _MOST_COMBINATIONS:
        raise InputError(f"{name[:60]!r} is too long: a name may hold {_MOST_COMBINATIONS} combinations")
    try:
        return _term(name)
    except UnknownName as error:
        unknown = str(error)
    advice = "".join(f"did you mean {close}? " for close in _suggestions(unknown[:200])[:1])
    raise UnknownName(f"no graph is named {unknown[:60]!r}; {advice}`irregulator names` lists them all")


def is_meant_as_name(text: str) -> bool:
    """Whether the text is meant as a name, even if its numbers are wrong."""
    return _combined(text) is not None or _parts(text)[0] in {"g6", *FAMILIES, *SINGLES, *SYNONYMS}


def _term(name: str) -> Term:
    """The term of a name. Raises `UnknownName` with just the name that is unknown."""
    if call := _combined(name):
        return _combination(name, *call)
    word, head, listed = _parts(name)
    if word == "g6":
        return Term(word, name.strip())
    if not listed and (word in SINGLES or word in SYNONYMS):
        return Term(word, name.strip())
    shown = repr(name[:60])
    if word in SINGLES or (word in SYNONYMS and word not in FAMILIES):
        raise InputError(f"{shown}: {word} takes no numbers")
    if word not in FAMILIES:
        raise UnknownName(name.strip())
    form = FAMILIES[word].numbers
    numbers = listed.split(",")
    least = form.removesuffix(",...").count(",") + 1
    most = _MOST_NUMBERS if form.endswith("...") else least
    if ".." not in listed and not (least <= len(numbers) <= most and all(map(_SUM.fullmatch, numbers))):
        raise InputError(f"{shown}: write {word}:{form}, with whole numbers or ones like 2n+1")
    return Term(word, head, tuple(_linear(number, name) for number in numbers))


def _combined(name: str) -> tuple[str, str] | None:
    """The word of a combination, and what is in its brackets."""
    call = _CALL.fullmatch(name)
    return (call[1].lower(), call[2]) if call and call[1].lower() in COMBINATIONS else None


def _combination(name: str, word: str, inside: str) -> Term:
    arguments = [""]
    depth = 0
    for character in inside:
        depth += (character == "(") - (character == ")")
        if character == ";" and not depth:
            arguments.append("")
        else:
            arguments[-1] += character
    combination = COMBINATIONS[word]
    numbers = [number.replace(" ", "").lower() for number in arguments[combination.graphs :]]
    are_numbers = all(_SUM.fullmatch(number) or ".." in number for number in numbers)
    if depth or len(arguments) != combination.form.count(";") + 1 or not are_numbers:
        raise InputError(
            f"{name[:60]!r}: write {word}({combination.form}), with semicolons between its parts"
        )
    operands = tuple(map(_term, arguments[: combination.graphs]))
    return Term(word, word, tuple(_linear(number, name) for number in numbers), operands)


def _linear(text: str, name: str) -> Linear:
    if ".." in text:
        raise InputError(f"{name[:60]!r} is a range of graphs; `irregulator table` takes those")
    slope = constant = 0
    for sign, digits, variable in re.findall(r"([+-]?)(?=[\dn])(\d*)\*?(n?)", text):
        if len(digits) > _MOST_DIGITS:
            raise InputError(f"{name[:60]!r} is too large: a number may have {_MOST_DIGITS} digits at most")
        if variable:
            slope += int(sign + (digits or "1"))
        else:
            constant += int(sign + digits)
    return Linear(slope, constant)


def _parts(name: str) -> tuple[str, str, str]:
    """The word in its one spelling, what was typed before the numbers, and the numbers."""
    typed, colon, listed = unicodedata.normalize("NFKC", name).strip().partition(":")
    if not listed and (symbol := _SYMBOL.fullmatch(typed.lower().replace(" ", ""))):
        complete = ("complete", "bipartite", "multipartite")[min(symbol[2].count(","), 2)]
        return _SYMBOLS.get(symbol[1], complete), typed[0], symbol[2]
    word = re.sub(r"[ _]", "-", typed.strip().lower().translate(_ACCENTS))
    word = re.sub(r"-(graph|snark)$|(?<=moebius)-ladder$", "", word)
    return word, typed + colon, listed.lower().replace(" ", "").replace("x", ",")


def _suggestions(name: str) -> list[str]:
    """Names that are valid, and close to this unknown one."""
    from difflib import get_close_matches

    word, _, listed = _parts(name)
    guesses = []
    if call := _CALL.fullmatch(name):
        guesses += [f"{close}({call[2]})" for close in get_close_matches(call[1].lower(), COMBINATIONS, 1)]
    if not listed and (run_together := re.fullmatch(r"(\D+?)-?\(?(\d[\dn,x]*|n,[\d,]+)\)?", word)):
        word = run_together[1]
        listed = run_together[2].replace("x", ",")
    for close in get_close_matches(word, [*FAMILIES] if listed else [*SINGLES, *SYNONYMS, *FAMILIES], 1):
        guesses += [f"{close}:{numbers}".removesuffix(":") for numbers in (listed, *_EXAMPLES)]
    return [*filter(_is_valid, guesses)]


def _is_valid(name: str) -> bool:
    with suppress(InputError):
        term = _term(name)
        term.require_member(FAR)
        members = (
            inner for inner in term.walk() if inner.word in FAMILIES and inner.numbers and not inner.has_n
        )
        return all(max(FAMILIES[inner.word].counts(*inner.values())) <= MOST for inner in members)
    return False
