"""The names that people give to the columns of a table of edges."""

import re
from collections.abc import Iterable, Sequence

_NOUN = "(?:node|vertex|id|name|label|index|key|user)*"
# Each names the two ends, in lower case and without punctuation. Earlier kinds overrule later ones.
_SURE = (
    ("source|src", "target|tgt|trg|dst|dest|destination"),
    ("from", "to"),
    ("von|quelle", "nach|zu|ziel"),
    ("origen|origem|origine", "destino|destinazione|destination"),
)
_LIKELY = (
    ("start|origin|tail|parent|sender", "end|destination|dest|head|child|receiver|recipient"),
    ("first|pre|ego|citing|follower", "second|post|alter|cited|followee|followed"),
    ("node|vertex|knoten|user", "neighbour|neighbor|nachbar|friend"),
    ("row", "col|column"),
    ("u", "v"),
    ("i", "j"),
    ("x", "y"),
    ("s", "t"),
)
_WEIGHT = re.compile(r"w|wt|.*weights?|values?|cost|length|dist.*|km|capacity|count|n|freq.*|score|strength")
_DETAIL = re.compile(
    r".*(?:type|kind|label|colou?r|time|stamp|date|year)s?|key|sign|relation.*|interaction|directed|note|t"
)
_ROW_NUMBER = re.compile(r"|(?:edge|link|row)?(?:id|index|no|nr|number)|edge|unnamed0")
_GRAPH = re.compile(r".*(?:graph|layer|network|instance|snapshot|molecule).*|gid|g|(?:sample|case)(?:id|no)?")
# Names past these are those of a matrix, or of attributes.
MOST_NAMES = 200


def key(name: object) -> str:
    """A name in lower case and without punctuation."""
    return re.sub(r"[\W_]+", "", str(name)[:200].casefold())


def end_columns(names: Sequence[object]) -> list[tuple[int, int]]:
    """The pairs of columns that are named like the ends of an edge.

    Source and target overrule all others. From and to may as well be dates, so node1 and node2 rival them.
    """
    keys = [key(name) for name in names[:MOST_NAMES]]
    if any({*series} <= {*keys} for series in ("ijk", "xyz")):  # The corners of triangles, or places.
        keys = [name if len(name) > 1 else "" for name in keys]
    return _paired(keys, _SURE[:1]) or _paired(keys, _SURE) + _numbered(keys) or _paired(keys, _LIKELY)


def surely_names_the_ends(names: Sequence[object]) -> bool:
    """Whether two of the names are such as source and target, which vertices seldom have."""
    return bool(_paired([key(name) for name in names[:MOST_NAMES]], _SURE))


def names_the_ends(names: Sequence[object], vertices: Iterable[object]) -> bool:
    """Whether two of the names are those of ends, and unlike the vertices: not v1 and v2 beside v3."""
    if surely_names_the_ends(names):
        return True
    ends = end_columns(names)
    return bool(ends) and shape(names[ends[0][0]]) not in map(shape, vertices)


def shape(label: object) -> str:
    """What is left of a label without its own number or letter, which v7 and v12 share, as a and b do."""
    return re.sub(r"\d+|(?<![^\W\d_])[^\W\d_]$", "#", str(label))


def is_weight(name: object) -> bool:
    return _WEIGHT.fullmatch(key(name)) is not None


def is_attribute(name: object) -> bool:
    """Whether a column of this name only describes the edges, as a type or a date does."""
    return not is_graph_number(name) and _DETAIL.fullmatch(key(name)) is not None


def is_explained(name: object) -> bool:
    """Whether a column of this name holds no ends, but a weight, an attribute or the number of the row."""
    return is_weight(name) or is_attribute(name) or _ROW_NUMBER.fullmatch(key(name)) is not None


def is_graph_number(name: object) -> bool:
    """Whether a column of this name says which graph or layer an edge belongs to."""
    return _GRAPH.fullmatch(key(name)) is not None


def _paired(keys: list[str], kinds: Iterable[tuple[str, str]]) -> list[tuple[int, int]]:
    pairs: list[tuple[int, int]] = []
    for kind in kinds:
        first, second = ([i for i, name in enumerate(keys) if _is_one_of(name, words)] for words in kind)
        pairs += [(i, j) for i, j in zip(first, second, strict=False) if i != j]
    return pairs


def _is_one_of(name: str, words: str) -> bool:
    """Whether the name is one of the words, among nouns. The first test spares compiling most patterns."""
    has_word = any(word in name for word in words.split("|"))
    return has_word and re.fullmatch(f"{_NOUN}(?:{words})s?{_NOUN}", name) is not None


def _numbered(keys: list[str]) -> list[tuple[int, int]]:
    """Names that differ only as Cell 1 and Cell 2 do, or as A and B. With a third, they are a series."""
    pairs = []
    for i, name in enumerate(keys):
        for mark in re.finditer("[1ax]", name):
            before = name[: mark.start()]
            after = name[mark.end() :]
            second, third = (before + chr(ord(mark[0]) + step) + after for step in (1, 2))
            if second in keys and third not in keys and name != "x" and not name.isdecimal():
                pairs.append((i, keys.index(second)))
    return pairs
