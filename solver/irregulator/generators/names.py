"""From a name to its graph, and from a name with ranges to its members."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from itertools import product
from typing import TYPE_CHECKING, Any

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import Limits, graph6

if TYPE_CHECKING:
    import networkx as nx

POSITIONS = "textbook_positions"
"""The attribute of a named graph that holds its drawing."""
# networkx takes about a gigabyte and ten seconds for this many.
_MOST = 5_000_000
_MOST_MEMBERS = 100_000
_SYMBOL = re.compile(r"([kcpq])[_-]?\{?(\d[\d,.]*)\}?")
_SYMBOLS = {"c": "cycle", "p": "path", "q": "hypercube"}
_LIST = "`irregulator names` lists them all"


class NoSuchGraph(InputError):
    """The family exists, and has no member with these numbers."""


def named(name: str, *, limits: Limits | None = None) -> nx.Graph[Any]:
    """The graph with this name, on the vertices 0 to n - 1. `draw` shows it as textbooks do.

    Parameters
    ----------
    name
        A word such as "petersen", a symbol such as "K8", "K3,5", "C12", "P7" or "Q4", a family with its
        numbers such as "grid:10,10", or "g6:" and a graph6 string. The command `irregulator names` lists
        them.
    limits
        The most vertices and edges. Neither can exceed five million.

    Raises
    ------
    InputError
        If the name is unknown, or the graph would be too large. That is known before anything is built.

    Examples
    --------
    >>> print(named("kneser:5,2"), named("K3,5").size())
    Graph named 'kneser:5,2' with 10 nodes and 15 edges 15
    """
    import networkx as nx

    from irregulator.generators.catalogue import FAMILIES, SINGLES

    word, numbers = checked(name, limits)
    if word == "g6":
        graph = graph6.decode(name.strip()[3:].encode(errors="backslashreplace"), _capped(limits))
        built, place = LabelledGraph(graph, range(graph.vertex_count)).to_networkx(), None
    elif numbers:
        family = FAMILIES[word]
        built, place = family.build(*numbers), family.drawing and family.drawing(*numbers)
    else:
        built, place = SINGLES[word][0](), SINGLES[word][1]
    order = sorted(built) if all(type(v) is int for v in built) else list(built)
    number = {v: i for i, v in enumerate(order)}
    G: nx.Graph[Any] = nx.Graph(name=name)
    G.add_nodes_from(range(len(order)))
    G.add_edges_from((number[u], number[v]) for u, v in built.edges)
    # No picture shows more of a graph than some hundreds of vertices.
    if place and len(G) <= 500:
        G.graph[POSITIONS] = {i: (place(v).real, place(v).imag) for v, i in number.items()}
    return G


def checked(name: str, limits: Limits | None = None) -> tuple[str, tuple[int, ...]]:
    """The word and the numbers of a name whose graph exists and is within the limits."""
    from irregulator.generators.catalogue import FAMILIES, SINGLES, SYNONYMS

    if not isinstance(name, str):
        raise InputError(f"a graph's name must be text, not {type(name).__name__}")
    word, listed = _parts(name)
    if word == "g6" or (word in SINGLES and not listed):
        return word, ()
    if word in SYNONYMS and not listed:
        return checked(SYNONYMS[word], limits)
    shown = repr(name[:60])
    if word not in FAMILIES:
        raise InputError(
            f"{shown}: {word} takes no numbers" if word in {*SINGLES, *SYNONYMS} else _unknown(name)
        )
    if ".." in listed:
        raise InputError(f"{shown} is a range of graphs; `irregulator table` takes those")
    family, words = FAMILIES[word], listed.split(",")
    least, is_open = family.numbers.removesuffix(",...").count(",") + 1, family.numbers.endswith("...")
    if not all(re.fullmatch(r"\d+", w, re.ASCII) for w in words) or not least <= len(words) <= (
        1000 if is_open else least
    ):
        raise InputError(f"{shown}: write {word}:{family.numbers}, with whole numbers")
    if max(map(len, words)) > 9:
        raise InputError(f"{shown} is too large: a number may have 9 digits at most")
    numbers = tuple(map(int, words))
    if not family.holds(*numbers):
        raise NoSuchGraph(f"{shown} does not exist: {word}:{family.numbers} needs {family.needs}")
    most = _capped(limits)
    for count, limit, noun in zip(
        family.counts(*numbers), (most.vertices, most.edges), ("vertices", "edges"), strict=True
    ):
        if count > limit:
            amount = f"about {count:,}" if count < 10**15 else "over 10^15"
            raise InputError(f"{shown} is too large: it has {amount} {noun}, and the limit is {limit:,}")
    return word, numbers


def members(family: str) -> Iterator[str]:
    """The names that a name with ranges stands for, with the last range changing fastest.

    Examples
    --------
    >>> [*members("grid:2..3,4..5")], [*members("K3..4")]
    (['grid:2,4', 'grid:2,5', 'grid:3,4', 'grid:3,5'], ['K3', 'K4'])
    """
    pieces = [family] if _parts(family)[0] == "g6" else re.split(r"(\d{1,9})\.\.(\d{1,9})(?!\d)", family)
    ranges = [range(int(a), int(b) + 1) for a, b in zip(pieces[1::3], pieces[2::3], strict=True)]
    if not 0 < math.prod(map(len, ranges)) <= _MOST_MEMBERS:
        raise InputError(f"{family[:60]!r}: ranges must rise, and stand for {_MOST_MEMBERS:,} graphs at most")
    for numbers in product(*ranges):
        yield "".join(f"{text}{number}" for text, number in zip(pieces[::3], [*numbers, ""], strict=True))


def is_name(text: str) -> bool:
    """Whether the text is meant as a name, even if its numbers are wrong."""
    from irregulator.generators.catalogue import FAMILIES, SINGLES, SYNONYMS

    return _parts(text)[0] in {"g6", *FAMILIES, *SINGLES, *SYNONYMS}


def _parts(name: str) -> tuple[str, str]:
    """The word in its one spelling, and the numbers as they were typed."""
    word, _, listed = unicodedata.normalize("NFKC", name).strip().lower().partition(":")
    word = re.sub(
        r"[ _]", "-", word.translate({ord("ö"): "oe", ord("ü"): "ue", ord("á"): "a", ord("é"): "e"})
    )
    if not listed and (symbol := _SYMBOL.fullmatch(word)):
        complete = ("complete", "bipartite", "multipartite")[min(symbol[2].count(","), 2)]
        return _SYMBOLS.get(symbol[1], complete), symbol[2]
    return word.removesuffix("-graph"), listed.replace(" ", "").replace("x", ",")


def _capped(limits: Limits | None) -> Limits:
    given = limits or Limits()
    return Limits(vertices=min(given.vertices, _MOST), edges=min(given.edges, _MOST))


def _unknown(name: str) -> str:
    from difflib import get_close_matches

    from irregulator.generators.catalogue import FAMILIES, SINGLES, SYNONYMS

    word, listed = _parts(name[:60])
    if not listed and (run_together := re.fullmatch(r"(\D+?)-?\(?(\d[\d,x]*)\)?", word)):
        word, listed = run_together[1], run_together[2].replace("x", ",")
    known = [*FAMILIES] if listed else [*SINGLES, *SYNONYMS, *FAMILIES]
    advice = ""
    for close in get_close_matches(word, known, 1):
        is_family = listed or close not in {*SINGLES, *SYNONYMS}
        advice = f"did you mean {close}{f':{listed or FAMILIES[close].numbers}' if is_family else ''}? "
    return f"no graph is named {name[:60]!r}; {advice}{_LIST}"
