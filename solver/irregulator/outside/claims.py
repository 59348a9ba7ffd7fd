"""What an algorithm of the user's answers, read strictly, so that nonsense is never taken for edges."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any, NamedTuple

from irregulator.core.errors import InputError, quoted
from irregulator.core.labels import Edge, checked_pairs
from irregulator.core.models import Decision, Result, restored_label

_COMMENT = re.compile(r"(c(\s|$)|#|%|$)")
_BOUND = re.compile(r"lower[ _-]?bound[\s:=]+(\d{1,18})", re.IGNORECASE | re.ASCII)
_COUNT = re.compile(r"\d{1,18}", re.ASCII)
_EDGE = re.compile(r"(?:e\s+)?(\d{1,18})(?:\s*[,;]\s*|\s+|-)(\d{1,18})", re.ASCII)
_BRACKETED = re.compile(r"[(\[{]\s*(\d{1,18})[\s,]+(\d{1,18})\s*[)\]}]", re.ASCII)
# What surrounds the pairs of a printed list or set, of which the empty set has a word of its own.
_PUNCTUATION = re.compile(r"[\s,()\[\]{}]*|set\(\)")


class NoAnswer(Exception):
    """An algorithm crashed, or gave something that is no answer. The message says which."""


class TimedOut(NoAnswer):
    """An algorithm was stopped at the time limit."""


class Claim(NamedTuple):
    """The edges to delete, and what is said of them. None of it has been verified."""

    pairs: list[Edge]
    lower_bound: int | None = None
    is_optimal: bool = False


def returned_claim(value: Any) -> Claim:
    """Read what a function returns: edges, or a dict with the keys of a result."""
    fields: Mapping[Any, Any] = {"deleted_edges": value}
    if isinstance(value, Result | Decision) or (isinstance(value, dict) and "deleted_edges" in value):
        fields = dict(value)
    bound = fields.get("lower_bound")
    status = fields.get("status")
    if bound is not None and (isinstance(bound, bool) or not isinstance(bound, Real) or bound % 1 != 0):
        raise NoAnswer(f"its lower_bound is {quoted(bound)}, which is not a whole number")
    if fields.get("roots"):
        raise NoAnswer("its answer is for a rooted graph")
    edges = fields["deleted_edges"]
    if isinstance(edges, str | bytes):
        raise NoAnswer(f"it gave the text {quoted(edges)} in place of edges")
    try:
        # A generator does its work only now, and what it raises is no fault of its form.
        pairs = checked_pairs(list(edges) if isinstance(edges, Iterator) else edges, "answer", restored_label)
    except InputError as error:
        raise NoAnswer(str(error)) from None
    is_optimal = str(status).lower() == "optimal" or bool(fields.get("optimal"))
    return Claim(pairs, None if bound is None else int(float(bound)), is_optimal)


def printed_claim(text: str) -> Claim:
    """Read what a program prints: an edge a line, or one JSON object with the keys of a result.

    Examples
    --------
    >>> printed_claim("c greedy\\n2\\n1 2\\n3 4\\nlower_bound 1")
    Claim(pairs=[(1, 2), (3, 4)], lower_bound=1, is_optimal=False)
    """
    lines = [line for line in map(str.strip, text.splitlines()) if not _COMMENT.match(line)]
    if re.match(r'\{\s*"', joined := "\n".join(lines)):
        try:
            return returned_claim(json.loads(joined))
        except (ValueError, RecursionError):
            raise NoAnswer("its JSON is damaged, or holds more than one object") from None
    pairs: list[Edge] = []
    count = None
    bound = None
    is_optimal = False
    for line in lines:
        if edge := _EDGE.fullmatch(line):
            pairs.append((int(edge[1]), int(edge[2])))
        elif _PUNCTUATION.fullmatch(_BRACKETED.sub("", line)):
            pairs += [(int(u), int(v)) for u, v in _BRACKETED.findall(line)]
        elif stated := _BOUND.fullmatch(line):
            bound = int(stated[1])
        elif line.lower() == "optimal":
            is_optimal = True
        elif count is None and not pairs and _COUNT.fullmatch(line):
            count = int(line)
        else:
            raise NoAnswer(f"it printed {quoted(line)}, which is not an edge")
    if count not in (None, len(pairs)):
        raise NoAnswer(f"it announced {count} edges, and printed {len(pairs)}")
    return Claim(pairs, bound, is_optimal)
