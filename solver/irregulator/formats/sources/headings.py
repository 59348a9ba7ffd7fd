"""The names that people give to the two end columns of a table."""

import re
from collections.abc import Sequence

from irregulator.formats.sources.source import Source, quoted

_NOUN = "(?:node|vertex|id|name|label|index|key)"
_PART = "(?:node|vertex|endpoint|end|id|name|user|person|protein|gene|author|character|actor)"
# Names of the two end columns, in lower case and without punctuation, the surest first.
_END_NAMES = [
    (re.compile(f"{_NOUN}*(?:{first}){_NOUN}*"), re.compile(f"{_NOUN}*(?:{second}){_NOUN}*"))
    for first, second in (
        ("source|src", "target|tgt|dst|dest|destination"),
        ("from", "to"),
        (f"{_PART}+[1a]", f"{_PART}+[2b]"),
        ("start|origin|tail|parent|sender", "end|destination|dest|head|child|receiver|recipient"),
        ("u|i|v1|a|x|row", "v|j|v2|b|y|col|column"),
    )
]
# From here on the names are as likely to be vertices, and so are no proof of a header.
SURE_NAMES, ALL_NAMES = 2, len(_END_NAMES)


def names_the_ends(cells: list[str]) -> bool:
    """Whether this row is a header beyond doubt, with names such as source and target."""
    return end_columns(cells, surely=True) is not None


def end_columns(names: list[str], *, surely: bool) -> tuple[int, int] | None:
    """The two columns that are named like the ends of an edge."""
    return named_columns(names, SURE_NAMES + 1 if surely else ALL_NAMES)


def chosen_columns(
    source: Source, chosen: Sequence[str | int], names: list[str], line: int | None
) -> tuple[int, int]:
    """The positions of the two columns that the user gave."""
    keys, found = [key(name) for name in names], []
    for column in chosen:
        if isinstance(column, str) and key(column) not in keys:
            raise source.error(f"no header has a column {quoted(column)}", line)
        found.append(keys.index(key(column)) if isinstance(column, str) else column - 1)
    if len(found) != 2 or min(found) < 0 or found[0] == found[1]:
        raise source.error("--columns takes two different columns, by name or counted from 1")
    return found[0], found[1]


def named_columns(cells: list[str], kinds: int) -> tuple[int, int] | None:
    keys = [key(cell) for cell in cells[:1000]]
    for patterns in _END_NAMES[:kinds]:
        first, second = (
            [i for i, name in enumerate(keys) if pattern.fullmatch(name)] for pattern in patterns
        )
        if first and second and first[0] != second[0]:
            return first[0], second[0]
    return None


def key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name[:200].casefold())
