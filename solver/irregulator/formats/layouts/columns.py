"""Which two columns of a table are the ends of its edges, and whether the others can be left out."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Ints
from irregulator.core.headings import end_columns, is_attribute, is_graph_number, is_weight, key
from irregulator.formats.sources.source import Answer, Source, as_format
from irregulator.formats.sources.table import BLANK, Table

Pair = tuple[int, int]

# Two ends, a weight and a time. Wider rows without names may be anything.
_WIDEST = 4
# Numbers this many times larger than all ids are times or amounts.
_APART = 100


def position(source: Source, column: str | int, names: Sequence[Any]) -> int:
    """The place of a column that the user gave, by name or counted from 1."""
    keys = [key(name) for name in names]
    if isinstance(column, int) and column > 0:
        return column - 1
    if isinstance(column, int) or key(column) not in keys:
        raise source.error(f"no header has a column {quoted(column)}; give a name, or a number from 1")
    return keys.index(key(column))


def ends_of(source: Source, body: Table, names: Sequence[Any]) -> Pair:
    """The columns of the ends: those chosen, those named so, or the only two that can be."""
    if chosen := source.options.get("columns"):
        places = [position(source, column, names) for column in chosen]
        if len(places) != 2 or places[0] == places[1]:
            raise source.error("--columns takes two different columns, by name or counted from 1")
        return places[0], places[1]
    width = int(body.width.max(initial=2))
    if width <= 2:
        return 0, 1
    split = position(source, column, names) if (column := source.options.get("split")) else None
    columns = {i: body.column(i) for i in range(min(width, len(names) or 2 * _WIDEST)) if i != split}
    columns = {i: cells for i, cells in columns.items() if (cells != BLANK).any()}
    # Fractions and negative numbers are weights. The first rows are enough to show one.
    numbers = {i: body.numbers(cells[:1000]) for i, cells in columns.items()}
    possible = [i for i, top in numbers.items() if not ((top > np.floor(top)) | (top < 0)).any()]
    if source.stated and not names:
        pairs = [*combinations(columns, 2)][:1]
    else:
        pairs = _named_pairs(columns, possible, names) or _possible_pairs(body, columns, possible, names)
    # Where spaces separate, a longer row may be a list of neighbours or hold a label of two words.
    is_even = (
        body.width.min() == width
        or (names and (body.separator or body.origin != "text"))
        or possible == [0, 1]
    )
    if len(pairs) == 1 and is_even:
        _ask_about_layers(source, columns, pairs[0], names)
        return pairs[0]
    answers = [_answer(pair, names) for pair in pairs[:5] or [(0, 1), (1, 2), (0, 2)]]
    if 0 in columns and _is_in_blocks(columns[0]):
        answers.append(("a graph for each value of column 1", {"columns": (2, 3), "split": 1}))
    row = int(np.argmax(body.width != body.width[0]))
    cause = "does not say which two cells are the ends" if is_even else "is not as long as the first row"
    cause += ", so the file may be truncated" * bool(row == len(body) - 1 > 0)
    answers += [as_format("adjlist")] * (
        len(np.unique(body.column(0))) == len(body) and not end_columns(names)
    )
    answers += [as_format("matrix")] * (abs(width - len(body)) < 2)
    raise source.doubt(f"{quoted(body.shown(row))} {cause}", *answers, line=body.number(row))


def _named_pairs(columns: dict[int, Ints], possible: list[int], names: Sequence[Any]) -> list[Pair]:
    """Those that are named like ends, less those that only give the first pair's vertices other labels."""
    pairs = [pair for pair in end_columns(names) if {*pair} <= {*columns}]
    pairs = [pair for pair in pairs if {*pair} <= {*possible}] or pairs
    if len(pairs) < 2:
        return pairs
    first, *others = (_first_places(np.append(columns[i], columns[j])) for i, j in pairs)
    return pairs[:1] + [pair for pair, own in zip(pairs[1:], others, strict=True) if (own != first).any()]


def _first_places(cells: Ints) -> Ints:
    """For each cell, where its value first occurs."""
    _, first, inverse = np.unique(cells, return_index=True, return_inverse=True)
    return first[inverse]


def _possible_pairs(
    body: Table, columns: dict[int, Ints], possible: list[int], names: Sequence[Any]
) -> list[Pair]:
    """Every two columns that may be the ends, or only two if no other column can take their place."""
    unexplained = [i for i in columns if not (names and (is_weight(names[i]) or is_attribute(names[i])))]
    possible = unexplained if len(unexplained) == 2 else [i for i in possible if i in unexplained]
    while (
        len(possible) > 2 and np.ptp(last := columns[possible[-1]]) == 0 and (len(body) > 2 or last[0] >= 0)
    ):
        possible = possible[:-1]  # The same weight or kind for all.
    pairs = [*combinations(possible[: 2 * _WIDEST], 2)]
    if len(pairs) < 2:
        return pairs if names or len(columns) <= _WIDEST else []
    has_words = {i: body.is_word(columns[i]).any() for i in possible}
    alike = [(i, j) for i, j in pairs if has_words[i] == has_words[j]]
    linked = [(i, j) for i, j in pairs if _are_linked(body, columns[i], columns[j])]
    for narrowed in (alike, linked):
        if (
            len(narrowed) == 1
            and (names or (narrowed == pairs[:1] and len(columns) <= _WIDEST))
            and {*linked} <= {*narrowed}
        ):
            return narrowed
    return sorted(pairs, key=lambda pair: pair not in linked)


def _are_linked(body: Table, first: Ints, second: Ints) -> bool:
    """Whether two columns draw on one set of vertices: they share a name, or have numbers of a like size."""
    if body.is_word(first).any() or body.is_word(second).any():
        return bool(np.isin(first[first != BLANK], second).any())
    low, high = sorted((body.numbers(cells[cells != BLANK]) for cells in (first, second)), key=np.min)
    return bool(high.min() <= _APART * max(low.max(), 1))


def _ask_about_layers(source: Source, columns: dict[int, Ints], ends: Pair, names: Sequence[Any]) -> None:
    """Raise a doubt if a further column may say which graph or layer each edge belongs to."""
    for i, cells in columns.items():
        name = names[i] if names else i + 1
        if i in ends or np.ptp(cells) == 0 or is_weight(name) or is_attribute(name):
            continue
        # Blocks that share no first end may just describe that end.
        do_meet = _is_in_blocks(cells) and (cells[_first_places(columns[ends[0]])] != cells).any()
        if (is_graph_number(name) or do_meet) and not source.options.get("split"):
            answers = ("a graph for each value", {"split": i + 1}), _answer(ends, names)
            raise source.doubt(f"the column {quoted(name)} may tell several graphs apart", *answers)


def _is_in_blocks(cells: Ints) -> bool:
    """Whether equal cells stand together, in blocks of three rows or more on average."""
    blocks = 1 + int(np.count_nonzero(np.diff(cells)))
    return 1 < blocks <= len(cells) / 3 and BLANK not in cells and blocks == len(np.unique(cells))


def _answer(ends: Pair, names: Sequence[Any]) -> Answer:
    first, second = (quoted(names[i]) if i < len(names) else f"column {i + 1}" for i in ends)
    return f"edges between {first} and {second}", {"columns": (ends[0] + 1, ends[1] + 1)}
