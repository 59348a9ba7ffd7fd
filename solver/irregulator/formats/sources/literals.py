"""Values as programs print them: JSON, and the lists, sets, dicts and matrices of Python, Sage, GAP, Magma,
Maple, Mathematica, MATLAB and R. One grammar covers them all, and nothing is ever evaluated.

Any kind of bracket makes a list or a dict. `a - b` and its like make a dict with a source and a target.
"""

import json
import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import quoted
from irregulator.formats.sources.source import Source
from irregulator.formats.sources.tokens import Tokens

_SKIPPED = r"""(?:\s++|\\\n|GraphTheory:-|(?<=\S)[ ]?\.\.\.\n
    |(?://|[\#%]|(?<![^\n])(?:import|from|using)[ ])[^\n]*+
    |/\*.*?(?:\*/|\Z)|\(\*.*?(?:\*\)|\Z))*+"""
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
    source.check("nesting", _depth(source.data))
    # json's own loop never looks for Ctrl-C. These hooks run Python code, which does.
    decoder = json.JSONDecoder(object_hook=lambda fields: fields, parse_int=lambda digits: int(digits))
    parser = _LiteralParser(source, 0)
    try:
        # JSON is in the grammar too, but its own library is far quicker.
        with suppress(ValueError):
            while parser.kind in ("[", "{"):
                value, parser.at = decoder.raw_decode(parser.text, parser.at - 1)
                parser.advance()
                yield "", value
        yield from parser.statements()
    except RecursionError:
        raise source.error("the lists are nested too deeply") from None


def _depth(data: bytes) -> int:
    """How deeply the brackets outside strings nest, so that no recursive parser meets too much of it."""
    marks = np.frombuffer(
        data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_MARKS), np.uint8
    )
    brackets = marks[~np.logical_xor.accumulate(marks == ord('"'))]
    steps = np.isin(brackets, [*b"[{("]).view(np.int8) - np.isin(brackets, [*b")}]"])
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0))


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


class _LiteralParser(Tokens):
    """A parser that descends through the brackets of printed values."""

    def __init__(self, source: Source, at: int) -> None:
        super().__init__(source, _TOKEN, at)
        self._named: dict[str, Any] = {}
        self._used: set[str] = set()

    def statements(self) -> list[tuple[str, Any]]:
        """Read all statements, but for those whose names stand for them in a later one."""
        found = []
        while self.kind:
            if self.kind in (",", ";", ":") or (self.kind == "." and not self.text[self.at :].strip()):
                self.advance()
                continue
            name = self.word if self.kind == "word" else ""
            value = self._item(0)
            if name and self.accept(":"):
                found.append((name + ":", self._item(0)))
            elif self.accept("assign"):
                value = self._named[name] = self._item(0)
                self._used.discard(name)
                found.append((name, value))
            else:
                found.append(("", value))
        return [(name, value) for name, value in found if name not in self._used]

    def _item(self, depth: int) -> Any:
        first = self._atom(depth)
        if self.accept(".."):
            return Call("range", "", [first, self._atom(depth)], {})
        if (kind := self.kind) not in ("edge", "arc"):
            return first
        self.advance()
        return {"source": first, "target": self._atom(depth), "directed": kind == "arc"}

    def _atom(self, depth: int) -> Any:
        """Read a group in brackets, a number, a string, a call or a name."""
        kind = self.kind
        word = self.word
        if kind in ("(", "[", "{"):
            items, pairs = self._group(depth + 1)
            if items and pairs:
                raise self.fault("some items here have a key, and others have none")
            if kind == "{" and (items or (depth <= 1 and not pairs)):
                return Set(items)
            return pairs if pairs or kind == "{" else items
        if kind not in ("number", "string", "word"):
            raise self.unexpected("a value")
        self.advance()
        if kind == "number":
            return int(word) if word.lstrip("+-").isdecimal() else float(word)
        if kind == "string":
            return re.sub(r"""\\([\\'"])""", r"\1", word[1:-1])
        if self.kind in _CLOSERS and self.kind != "{" and (not self.gap or word == "Graph"):
            return self._call(word.rpartition(".")[2], depth)
        if word in self._named and isinstance(self._named[word], list | dict | int):
            self._used.add(word)
            return self._named[word]
        return _CONSTANTS.get(word.lower(), word)

    def _call(self, name: str, depth: int) -> Any:
        """Read the arguments of a call. One that only makes a container gives its content."""
        bracket = self.kind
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
                raise self.fault("this matrix is not square; list its rows, or the edges as pairs")
            value = [value[row : row + side] for row in range(0, len(value), side or 1)]
        return Call(name, bracket, [value], {}) if name == "Matrix" else value

    def _group(self, depth: int, *, has_options: bool = False) -> tuple[list[Any], dict[Any, Any]]:
        """The items up to the closing bracket, and those with keys. MATLAB parts rows by ; or a new line."""
        self.check("nesting", depth)
        closer = _CLOSERS[self.kind]
        rows: list[list[Any]] = [[]]
        pairs = {}
        self.advance()
        while not self.accept(closer):
            if has_options and self.kind != "{":
                self._skip_options()
                break
            name = self.word if self.kind == "word" else None
            item = self._item(depth)
            if self.kind in (":", "=>", "assign"):
                key = name if self.kind == "assign" else label(self.source, item)
                self.advance()
                if key in pairs:
                    raise self.fault(f"the key {quoted(key)} comes twice")
                pairs[key] = self._item(depth)
            else:
                rows[-1].append(item)
            is_new_line = isinstance(item, int | float) and "\n" in self.gap and "..." not in self.gap
            has_separator = self.accept(",") or self.accept("|")
            if not has_separator and (self.accept(";") or (is_new_line and closer == "]")):
                rows.append([])
        rows = [row for row in rows if row] or [[]]
        return rows if len(rows) > 1 else rows[0], pairs

    def _skip_options(self) -> None:
        """Pass over the options of Mathematica's Graph, which may be any expression."""
        depth = 1
        while depth := depth + (self.kind == "[") - (self.kind == "]"):
            if not self.kind:
                raise self.unexpected("]")
            self.advance()
        self.advance()
