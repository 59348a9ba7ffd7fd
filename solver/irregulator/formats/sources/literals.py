"""Values as programs print them: JSON, and the lists, sets, dicts and matrices of Python, Sage, GAP, Magma,
Maple, Mathematica, MATLAB and R. One grammar covers them all, and nothing is ever evaluated.

Any kind of bracket makes a list or a dict. `a - b` and its like make a dict with a source and a target.
"""

import json
import re
from collections.abc import Hashable, Iterator
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import InputError, quoted
from irregulator.formats.sources.source import Source

_SKIPPED = r"""(?:\s++|\\\n|GraphTheory:-|(?<=\S)[ ]?\.\.\.\n
    |(?://|[\#%]|(?<![^\n])(?:import|from|using)[ ])[^\n]*+
    |/\*.*?(?:\*/|\Z)|\(\*.*?(?:\*\)|\Z))*+"""
_BLANK = re.compile(_SKIPPED, re.DOTALL | re.VERBOSE)
# Mathematica's front end stores its two edge signs as private characters.
_TOKEN = re.compile(
    _SKIPPED
    + r"""(?: (?P<number>(?:(?<![\w)\]}"'-])[-+])?\d{1,99}+(?:\.(?!\.)\d*+)?(?:[eE][-+]?\d++)?+(?!\w))
      | (?P<edge><->|--++(?!>)|-(?![->])|[\u2013\u2014\u2194\uf3d4]|\\\[(?:UndirectedEdge|TwoWayRule)\])
      | (?P<arc>--?>|[\u2192\uf3d5]|\\\[(?:DirectedEdge|Rule)\])
      | (?P<assign>:=|<-|=(?!>))
      | b?(?P<string>"(?:[^"\\]++|\\.)*+"|'(?:[^'\\\n]++|\\.)*+')
      | (?P<word>\w++(?:\.\w++)*+)
      | (?P<mark>\.\.++|=>|.)
      | \Z)""",
    re.DOTALL | re.VERBOSE,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}
_CONSTANTS = {"true": True, "false": False, "null": None, "none": None}
_CONTAINERS = {"array", "asarray", "matrix", "list", "set", "frozenset", "tuple", "dict", "edgeview", "int64"}
_BLOCK = 1 << 18
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{(")], _STEP[list(b"]})")] = 1, -1
_NOT_MARKS = bytes(set(range(256)) - set(b'[{()}]"'))


class Set(list[Any]):
    """A list that stood in braces."""


class Call(NamedTuple):
    """A constructor that is more than a container. `name` is without its module."""

    name: str
    bracket: str
    arguments: list[Any]
    keywords: dict[Any, Any]


def statements(source: Source) -> Iterator[tuple[str, Any]]:
    """The values that make up the text, each with the name that it is assigned to, if any."""
    _check_nesting(source)
    # json's own loop never looks for Ctrl-C. These hooks run Python code, which does.
    decoder = json.JSONDecoder(object_hook=lambda fields: fields, parse_int=lambda digits: int(digits))
    text, at, refusal = source.text, 0, None
    while text[(at := _past_blanks(text, at)) : at + 1] in ("[", "{") and not refusal:
        try:
            value, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            refusal = error
        except (ValueError, RecursionError) as error:
            raise source.error(f"bad JSON: {error}") from None
        else:
            yield "", value
    try:
        yield from _Parser(source, at).statements()
    except RecursionError:
        raise source.error("the lists are nested too deeply") from None
    except InputError as error:
        if (
            refusal
            and re.match(r'[\[{\s]++"[^"]*+"\s*+:', text[at : at + 200])
            and "truncated" not in str(error)
        ):
            raise source.error(f"bad JSON: {refusal.msg}", refusal.lineno) from None
        raise


def label(source: Source, value: Any) -> Hashable:
    """A value as a vertex label. JSON has no tuples, so a list stands for one."""
    if isinstance(value, list):
        return tuple(label(source, part) for part in value)
    if isinstance(value, int | str | float) and value == value and value != float("inf"):
        return value
    if type(value) is tuple:
        return value
    raise source.error(f"{quoted(value)} cannot be a vertex")


def is_flat(value: Any) -> bool:
    """Whether it is a list of numbers and names alone."""
    return isinstance(value, list) and not any(isinstance(item, list | dict | Call) for item in value)


class _Parser:
    def __init__(self, source: Source, at: int) -> None:
        self._source, self._text, self._at = source, source.text, at
        self._named: dict[str, Any] = {}
        self._used: set[str] = set()
        self._kind = self._word = self._gap = ""
        self._advance()

    def statements(self) -> list[tuple[str, Any]]:
        """Without those whose names stand for them in a later one."""
        found = []
        while self._kind:
            if self._kind in (",", ";", ":") or (self._kind == "." and not self._text[self._at :].strip()):
                self._advance()
                continue
            name, value = self._word if self._kind == "word" else "", self._item(0)
            if name and self._accept(":"):
                found.append((name + ":", self._item(0)))
            elif self._accept("assign"):
                value = self._named[name] = self._item(0)
                self._used.discard(name)
                found.append((name, value))
            else:
                found.append(("", value))
        return [(name, value) for name, value in found if name not in self._used]

    def _item(self, depth: int) -> Any:
        first = self._atom(depth)
        if self._accept(".."):
            return Call("range", "", [first, self._atom(depth)], {})
        if (kind := self._kind) not in ("edge", "arc"):
            return first
        self._advance()
        return {"source": first, "target": self._atom(depth), "directed": kind == "arc"}

    def _atom(self, depth: int) -> Any:
        kind, word = self._kind, self._word
        if kind in ("(", "[", "{"):
            items, pairs = self._group(depth + 1)
            if items and pairs:
                raise self._fault("some items here have a key, and others have none")
            return pairs or (
                {} if kind == "{" and not items and depth > 1 else Set(items) if kind == "{" else items
            )
        if kind not in ("number", "string", "word"):
            raise self._unexpected("a value")
        self._advance()
        if kind == "number":
            return int(word) if word.lstrip("+-").isdecimal() else float(word)
        if kind == "string":
            return re.sub(r"""\\([\\'"])""", r"\1", word[1:-1])
        if self._kind in _CLOSERS and self._kind != "{" and (not self._gap or word == "Graph"):
            return self._call(word.rpartition(".")[2], depth)
        if word in self._named and isinstance(self._named[word], list | dict | int):
            self._used.add(word)
            return self._named[word]
        return _CONSTANTS.get(word.lower(), word)

    def _call(self, name: str, depth: int) -> Any:
        bracket = self._kind
        arguments, keywords = self._group(depth + 1, has_options=(name, bracket) == ("Graph", "["))
        if name in ("UndirectedEdge", "DirectedEdge") and len(arguments) > 1:
            return {"source": arguments[0], "target": arguments[1], "directed": name == "DirectedEdge"}
        if name in ("c", "rec"):
            return keywords or arguments
        if name.lower() not in _CONTAINERS or not arguments:
            return Call(name, bracket, arguments, keywords)
        value = next((item for item in arguments if isinstance(item, list | dict)), arguments[0])
        if name.lower() == "matrix" and is_flat(value):
            side = isqrt(len(value))
            sides = {item for item in (*arguments, *keywords.values()) if type(item) is int}
            if side * side != len(value) or sides - {side}:
                raise self._fault("this matrix is not square; list its rows, or the edges as pairs")
            value = [value[row : row + side] for row in range(0, len(value), side or 1)]
        return Call(name, bracket, [value], {}) if name == "Matrix" else value

    def _group(self, depth: int, *, has_options: bool = False) -> tuple[list[Any], dict[Any, Any]]:
        """The items up to the closing bracket, and those with keys. MATLAB parts rows by ; or a new line."""
        if reason := self._source.limits.excess("nesting", depth):
            raise self._fault(reason)
        closer, rows, pairs = _CLOSERS[self._kind], list[list[Any]]([[]]), {}
        self._advance()
        while not self._accept(closer):
            if has_options and self._kind != "{":
                self._skip_options()
                break
            name, item = self._word if self._kind == "word" else None, self._item(depth)
            if self._kind in (":", "=>", "assign"):
                key = name if self._kind == "assign" else label(self._source, item)
                self._advance()
                if key in pairs:
                    raise self._fault(f"the key {quoted(key)} comes twice")
                pairs[key] = self._item(depth)
            else:
                rows[-1].append(item)
            is_new_line = "\n" in self._gap and "..." not in self._gap and isinstance(item, int | float)
            if self._accept(";") or (
                not (self._accept(",") or self._accept("|")) and is_new_line and closer == "]"
            ):
                rows.append([])
        rows = [row for row in rows if row] or [[]]
        return rows if len(rows) > 1 else rows[0], pairs

    def _skip_options(self) -> None:
        """Those of Mathematica's Graph may be any expression."""
        depth = 1
        while depth := depth + (self._kind == "[") - (self._kind == "]"):
            if not self._kind:
                raise self._unexpected("]")
            self._advance()
        self._advance()

    def _accept(self, kind: str) -> bool:
        if found := self._kind == kind:
            self._advance()
        return found

    def _advance(self) -> None:
        token = _TOKEN.match(self._text, self._at)
        assert token is not None  # Any character matches, and so does the end.
        group = token.lastgroup
        self._word, self._gap = token[group] if group else "", self._text[self._at : token.start(group or 0)]
        self._kind, self._at = self._word if group == "mark" else group or "", token.end()

    def _unexpected(self, wanted: str) -> InputError:
        if self._word == "...":
            return self._fault("the dots show that this print leaves entries out; save the whole")
        is_closed = self._kind and re.search(r"[}\])>]|\n.", self._text[self._at - 1 :])
        cause = f"expected {wanted}, not {quoted(self._word)}"
        return self._fault(cause if is_closed else "truncated: the text ends inside a bracket")

    def _fault(self, cause: str) -> InputError:
        return self._source.error(cause, self._text.count("\n", 0, self._at - 1) + 1)


def _past_blanks(text: str, position: int) -> int:
    blanks = _BLANK.match(text, position)
    return blanks.end() if blanks else position


def _check_nesting(source: Source) -> None:
    """Refuse deep nesting before a recursive parser meets it."""
    unescaped = source.data.replace(b"\\\\", b"").replace(b'\\"', b"")
    depth, quotes = 0, 0
    for start in range(0, len(unescaped), _BLOCK):
        marks = np.frombuffer(unescaped[start : start + _BLOCK].translate(None, _NOT_MARKS), np.uint8)
        is_quote = marks == ord('"')
        steps = _STEP[marks[(quotes + np.cumsum(is_quote)) % 2 == 0]]
        source.check("nesting", depth + int(np.cumsum(steps).max(initial=0)))
        depth, quotes = depth + int(steps.sum()), quotes + int(is_quote.sum())
