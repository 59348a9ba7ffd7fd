"""The last check of a graph, which files and Python objects share.

Almost anything can be cut into pairs. What was cut wrongly shows in the result: in labels that are lists or
gaps, in one vertex under two spellings, or in weights that stand for no edge. The caller turns each finding
into a question. An input that lists its vertices has answered those about labels already.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Sequence
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import numpy as np

from irregulator.core.errors import Reading, quoted
from irregulator.core.graph import Floats, Ints
from irregulator.core.intake.headings import end_columns, key

_MISSING = re.compile(
    r"|NA|N/A|n/a|<NA>|NaN|nan|NULL|null|None|none|\\N|\?|-|\.\.\.?|#(?:N/A|NV|[A-Z/0]{3,8}[!?])"
)
# Spreadsheets and numpy write the vertex 1 as 1.0, 1,00 or 1.000e+00.
_WHOLE = re.compile(r"([+-]?[0-9]{1,99})(?:[.,]0*)?")
_EXPONENT = re.compile(r"[+-]?[0-9](?:\.[0-9]{1,30})?[eE]\+?[0-9]{1,2}")
_BRACKETED = re.compile(r"(?:c|set|array)?[\[{(](.*)[\]})]")
_EDGE = re.compile(r"\d+ ?[-<>\u2013\u2192]+ ?\d+|[^\W\d]+ ?[-<>\u2013\u2192]+ ?[^\W\d]+")
_WEIGHTED = re.compile(r"\w[\w ]*(?:[:=] ?[\d.]+|[(\[][\w =]*[\d.]+[)\]])")
_BETWEEN_WORDS = re.compile(r"(?<=[^\W\d_])[-_](?=[^\W\d_])")
_MEMBER = re.compile(r"\([^()]*+\)|[^,;|]++")
# The smallest number in use as "very far", as 99, 999 and 1e9 are.
_FAR = 99


class Suspicion(NamedTuple):
    kind: Literal["containers", "missing", "twins"]
    cause: str


def suspicion(
    labels: Sequence[Hashable], pairs: Ints, is_meant: Callable[[str], bool] = lambda label: False
) -> Suspicion | None:
    """The reason to doubt that these are labels of vertices, if there is one.

    `pairs` are indices into `labels`. A label that `is_meant` is no missing value, whatever it spells.
    """
    if isinstance(labels, range) or set(map(type, labels)) <= {int}:
        return None
    if (label := _container(labels, pairs)) is not None:
        return Suspicion("containers", f"{quoted(label)} may be several values, and not one vertex")
    if (label := _missing(labels, is_meant)) is not None:
        return Suspicion("missing", f"{quoted(label)} marks a missing value")
    spellings: dict[Hashable, Hashable] = {}
    for label in labels:
        first = spellings.setdefault(folded(label), label)
        if first is not label:
            shown = [quoted(twin) if isinstance(twin, str) else str(twin) for twin in (first, label)]
            return Suspicion("twins", f"{shown[0]} and {shown[1]} may be two spellings of one vertex")
    return None


def folded(label: Hashable) -> Hashable:
    """What labels have in common that differ only in case, spacing, punctuation, encoding or type."""
    if isinstance(label, bytes):
        label = label.decode(errors="surrogateescape")
    if not isinstance(label, str):
        return label
    if (number := whole_number(label.strip())) is not None:
        return number
    if label.isascii() and label.isalnum():
        return label.lower()
    if not label.isascii():
        with suppress(UnicodeError):  # As Zürich becomes ZÃ¼rich in a file that was pasted together.
            label = label.encode("cp1252").decode()
        label = unicodedata.normalize("NFKC", label)
    label = _BETWEEN_WORDS.sub("", label[1:-1] if label[:1] == label[-1:] == "'" else label)
    return "".join(label.casefold().split()).removesuffix(".")


def whole_number(name: str) -> int | None:
    """The integer that this name spells in any usual way."""
    if name[:1].isalpha():
        return None
    if match := _WHOLE.fullmatch(name):
        # 1,000 and 1.000 may be a thousand.
        return None if name.endswith((",000", ".000")) and match[1] != "0" else int(match[1])
    if _EXPONENT.fullmatch(name) and float(name).is_integer() and abs(float(name)) < 2**53:
        return int(float(name))
    return None


def members(label: Hashable, vertices: Container[str]) -> Sequence[Any] | None:
    """The items of a label that spells a list: in brackets, of numbers, or with other vertices in it."""
    if not isinstance(label, str):
        return [*label] if isinstance(label, tuple | frozenset) else None
    bracketed = _BRACKETED.fullmatch(label)
    text = bracketed[1] if bracketed else label
    is_parted = "," in text or ";" in text or "|" in text
    items = [item.strip().strip("'\"") for item in (_MEMBER.findall(text) if is_parted else text.split())]
    if bracketed or len(items) < 2:
        return items if bracketed else None
    are_vertices = [item in vertices or re.match(r"\d+\b", item) for item in items]
    is_list = all(are_vertices) or sum(item in vertices for item in items) >= (1 if is_parted else 2)
    return items if is_list else None


def mark_for_no_edge(weights: Floats, *, is_complete: bool) -> float | None:
    """The weight that stands apart from the lengths, as -1 or 9999 does. Zeros are not given.

    It must fill most places, unless every pair of vertices has a weight.
    """
    distinct, counts = np.unique(weights, return_counts=True)
    if len(distinct) < 2:
        return None
    fills_most = 2 * counts > len(weights)
    if distinct[0] < 0 < distinct[1] and (fills_most[0] or is_complete):
        return float(distinct[0])
    is_apart = is_complete and distinct[-1] >= 10 * distinct[-2]
    return float(distinct[-1]) if distinct[-1] >= _FAR and (fills_most[-1] or is_apart) else None


def may_be_two_mode(names: Sequence[object], first: Ints, second: Ints) -> bool:
    """Whether two columns of ids, headed such as user and item, may each number vertices of their own."""
    are_ends = end_columns(names) and key(names[0]) != "row"  # A matrix need not be square.
    if are_ends or not all(key(name).isalpha() for name in names):
        return False
    # In a list of one kind of vertex, the smaller end often comes first. Two kinds have no reason for that.
    is_oriented = (first < second).all() or (first > second).all()
    return bool(np.isin(first, second).any() and (not is_oriented or key(names[1]).endswith("id")))


def reading_of(
    description: str, remedy: str, pairs: Collection[Sequence[Any]], vertices: Iterable[Hashable] = ()
) -> Reading:
    """The reading of a Python object that gives these pairs, and these vertices besides their ends."""
    order = len({*vertices, *(end for pair in pairs for end in pair)})
    return Reading(description, remedy, {}, order, len({frozenset(pair) for pair in pairs}))


def _container(labels: Sequence[Hashable], pairs: Ints) -> Hashable | None:
    """A label that holds the neighbours of a vertex, a neighbour and its weight, or a whole edge.

    Such a label stands on one side only. The tuples of a grid are on both, or like those on the other side.
    """
    texts = {*map(str, labels)}
    for own, other in (pairs.T[::-1], pairs.T):
        is_used = np.bincount(own, minlength=len(labels)) > 0
        is_one_sided = is_used & (np.bincount(other, minlength=len(labels)) == 0)
        suspects = [labels[v] for v in np.flatnonzero(is_one_sided).tolist()]
        if not suspects:
            continue
        is_whole_side = len(suspects) == is_used.sum()
        if is_whole_side and all(_WEIGHTED.fullmatch(str(label)) for label in suspects):
            return suspects[0]
        if len(suspects) == len(pairs) > 1 and all(_EDGE.fullmatch(str(label)) for label in suspects):
            return suspects[0]
        lists = {label: items for label in suspects if (items := members(label, texts)) is not None}
        are_all_lists = is_whole_side and len(lists) == len(suspects)
        has_plain_partners = members(labels[other[0]], texts) is None
        for label, items in lists.items():
            are_vertices = [str(item) in texts for item in items]
            if are_all_lists and (has_plain_partners or any(are_vertices[:1])):
                return label
            # A few names with a comma, such as Paris, Texas beside Paris, are no lists.
            is_telling = 5 * len(lists) >= len(pairs) or (len(items) > 1 and all(are_vertices))
            if isinstance(label, str) and has_plain_partners and is_telling:
                return label
    return None


def _missing(labels: Sequence[Hashable], is_meant: Callable[[str], bool]) -> Hashable | None:
    texts = [label for label in labels if isinstance(label, str)]
    # Among other codes of two capitals, NA is Namibia.
    are_codes = len(texts) > 1 and all(len(text) == 2 and text.isupper() for text in texts)
    gaps: list[Hashable] = [label for label in labels if isinstance(label, float) and label != label]
    if not are_codes:
        gaps += [text for text in filter(_MISSING.fullmatch, texts) if not is_meant(text)]
    return gaps[0] if gaps else None
