"""JSON values, and the lists, tuples and dicts that Python and Sage print."""

import ast
import json
import re
import warnings
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from irregulator.formats.source import Source, quoted

# Comments may stand around a value.
_BLANK = re.compile(r"(?:\s++|(?://|#)[^\n]*+|/\*.*?\*/)*+", re.DOTALL)
_BLOCK = 1 << 18
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{(")], _STEP[list(b"]})")] = 1, -1
_NOT_MARKS = bytes(set(range(256)) - set(b'[{()}]"'))
# Python's parser takes about a thousand bytes of memory for each byte of text.
_MAX_PYTHON_LITERAL = 1_000_000


def values(source: Source) -> Iterator[Any]:
    """The values that make up the text: one, or several in a row as in JSON Lines."""
    unclosed, text = _check_nesting(source), source.text
    # json's own loop never looks for Ctrl-C. These hooks run Python code, which does.
    decoder = json.JSONDecoder(object_hook=lambda fields: fields, parse_int=lambda digits: int(digits))
    start = position = _past_blanks(text, 0)
    while position < len(text):
        try:
            value, position = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            if position > start or (value := _python_literal(text[start:])) is None:
                cut = unclosed and not text[error.pos :].strip().count("\n")
                cause = "truncated: the text ends inside a bracket" if cut else f"bad JSON: {error.msg}"
                raise source.error(cause, error.lineno) from None
            position = len(text)
        except (ValueError, RecursionError) as error:
            raise source.error(f"bad JSON: {error}") from None
        yield value
        position = _past_blanks(text, position)


def label(source: Source, value: Any) -> Hashable:
    """A value as a vertex label. JSON has no tuples, so a list stands for one."""
    if isinstance(value, list | tuple):
        return tuple(label(source, part) for part in value)
    if isinstance(value, int | str | float) and value == value:
        return value
    raise source.error(f"{quoted(value)} cannot be a vertex")


def _past_blanks(text: str, position: int) -> int:
    blanks = _BLANK.match(text, position)
    return blanks.end() if blanks else position


def _check_nesting(source: Source) -> bool:
    """Refuse deep nesting before a recursive parser meets it, and say whether a bracket stays open."""
    unescaped = source.data.replace(b"\\\\", b"").replace(b'\\"', b"")
    depth, quotes = 0, 0
    for start in range(0, len(unescaped), _BLOCK):
        marks = np.frombuffer(unescaped[start : start + _BLOCK].translate(None, _NOT_MARKS), np.uint8)
        is_quote = marks == ord('"')
        steps = _STEP[marks[(quotes + np.cumsum(is_quote)) % 2 == 0]]
        source.check("nesting", depth + int(np.cumsum(steps).max(initial=0)))
        depth, quotes = depth + int(steps.sum()), quotes + int(is_quote.sum())
    return depth > 0


def _python_literal(text: str) -> Any:
    if len(text) > _MAX_PYTHON_LITERAL:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.literal_eval(text.strip())
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return None
