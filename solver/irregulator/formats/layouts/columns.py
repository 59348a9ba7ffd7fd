"""Which two columns of a table are the ends of its edges, and whether the others can be left out."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Flags, Ints
from irregulator.core.intake.headings import (
    MOST_NAMES,
    end_columns,
    is_explained,
    is_graph_number,
    is_weight,
    key,
)
from irregulator.formats.sources.cell_table import BLANK, CellTable
from irregulator.formats.sources.source import Answer, Doubt, Source, as_format

Pair = tuple[int, int]

# Two ends, a weight and a time. Wider rows without names may be anything.
_WIDEST = 4
# Numbers this many times larger than all ids are times or amounts.
_APART = 100
# So many rows show what kind of cells a column has.
_SAMPLE = 100
# Fewer rows hold all pairs by chance.
_FEWEST_PAIRS = 6
# More blocks than this under a name such as time are the moments of one graph.
_MOST_LAYERS = 20


def position(source: Source, column: str | int, names: Sequence[Any]) -> int:
    """The place of a column that the user gave, by name or counted from 1."""
    keys = [key(name) for name in names]
    if isinstance(column, int) and column > 0:
        return column - 1
    if isinstance(column, int) or key(column) not in keys:
        raise source.error(f"no header has a column {quoted(column)}; give a name, or a number from 1")
    return keys.index(key(column))


def ends_of(source: Source, body: CellTable, names: Sequence[Any]) -> Pair:
    """The columns of the ends: those chosen, those named so, or the only two that can be."""
    if chosen := source.options.get("columns"):
        places = [position(source, column, names) for column in chosen]
        if len(places) != 2 or places[0] == places[1]:
            raise source.error("--columns takes two different columns, by name or counted from 1")
        return places[0], places[1]
    if body.width.max(initial=0) <= 2:
        return 0, 1
    columns = _filled_columns(source, body, names)
    possible = _possible_ends(body, columns)
    if source.stated and not names:
        pairs = [*combinations(columns, 2)][:1]
    else:
        pairs = _named_pairs(body, columns, possible, names)
        pairs = pairs or _possible_pairs(body, columns, possible, names)
    # Where spaces separate, a longer row may be a list of neighbours or hold a label of two words.
    has_blank_cells = bool(names) and (body.separator is not None or body.origin != "text")
    is_even = np.ptp(body.width) == 0 or has_blank_cells or possible == [0, 1]
    if len(pairs) != 1 or not is_even:
        raise _doubt(source, body, names, pairs, is_even=bool(is_even))
    if not source.options.get("split"):
        _ask_about_layers(source, {i: columns[i] for i in {*possible, *pairs[0]}}, pairs[0], names)
    return pairs[0]


def are_edges(source: Source, body: CellTable, names: Sequence[Any], ends: Pair, order: int) -> Flags:
    """Which rows are edges, by the columns that may weigh them or say yes and no. A blank is infinite."""
    split = _split_column(source, names)
    # Without names, a weight follows the ends.
    others = dict(enumerate(names[:MOST_NAMES])) or {max(ends) + 1: max(ends) + 2}
    others = {i: name for i, name in others.items() if i not in (*ends, split) and not is_graph_number(name)}
    weights = [i for i, name in others.items() if is_weight(name) or not is_explained(name)]
    lists_all_pairs = len(body) >= max(order * (order - 1) / 2, _FEWEST_PAIRS)
    for i, name in others.items() if body.width.max(initial=0) > 2 else ():
        # If every pair is listed, any column of two values may say which of them are edges.
        is_telling = lists_all_pairs and len(np.unique(body.column(i))) == 2
        if i not in weights and not is_telling:
            continue
        entries = body.entries(body.column(i), blank=np.inf)
        if not np.isnan(entries).any():
            may_weigh = is_telling or weights == [i] or is_weight(name) or np.isin(entries, (0, 1)).all()
            place = f" in the column {quoted(name)}"
            if may_weigh and not (is_edge := source.are_edges(entries, order, place)).all():
                return is_edge
        elif is_telling and source.options.get("no_edge") is None and split is None:
            answers = ("a graph for each value", {"split": i + 1}), ("every pair", {"no_edge": "none"})
            raise source.doubt(f"the column {quoted(name)} may say which pairs are edges", *answers)
    return np.ones(len(body), np.bool_)


def _split_column(source: Source, names: Sequence[Any]) -> int | None:
    return position(source, column, names) if (column := source.options.get("split")) else None


def _filled_columns(source: Source, body: CellTable, names: Sequence[Any]) -> dict[int, Ints]:
    """The cells of each column that has any, but for the one that tells the graphs apart."""
    split = _split_column(source, names)
    width = min(int(body.width.max()), len(names) or 2 * _WIDEST, MOST_NAMES)
    columns = {i: body.column(i) for i in range(width) if i != split}
    return {i: cells for i, cells in columns.items() if cells[0] != BLANK or (cells != BLANK).any()}


def _possible_ends(body: CellTable, columns: dict[int, Ints]) -> list[int]:
    """The columns without weights: fractions, negative numbers, or 2.0 where two others have 2."""
    tops = {i: cells[:_SAMPLE] for i, cells in columns.items()}
    has_plain_ends = sum(top.min() >= 0 for top in tops.values()) > 1
    possible = []
    for i, top in tops.items():
        numbers = body.numbers(top)
        is_decimal = has_plain_ends and top.max() < BLANK and "." in str(body.cell(top[0]))
        if not ((numbers > np.floor(numbers)) | (numbers < 0) | (is_decimal & (numbers >= 0))).any():
            possible.append(i)
    return possible


def _doubt(
    source: Source, body: CellTable, names: Sequence[Any], pairs: list[Pair], *, is_even: bool
) -> Doubt:
    """The doubt which columns are the ends. Its answers are these pairs, and other layouts that may fit."""
    answers = [_answer(pair, names) for pair in pairs[:5] or [(0, 1), (1, 2), (0, 2)]]
    if _is_in_blocks(body.column(0)):
        answers.append(("a graph for each value of column 1", {"columns": (2, 3), "split": 1}))
    if len(np.unique(body.column(0))) == len(body) and not end_columns(names):
        answers.append(as_format("adjlist"))
    if abs(body.width.max() - len(body)) < 2:
        answers.append(as_format("matrix"))
    row = 0 if is_even else int(np.argmax(body.width != body.width[0]))
    cause = "does not say which two cells are the ends" if is_even else "is not as long as the first row"
    if row == len(body) - 1 > 0:
        cause += ", so the file may be truncated"
    return source.doubt(f"{quoted(body.shown(row))} {cause}", *answers, line=body.number(row))


def _named_pairs(
    body: CellTable, columns: dict[int, Ints], possible: list[int], names: Sequence[Any]
) -> list[Pair]:
    """The pairs of columns that are named like ends.

    Others that may be ends count too, as person and partner before from and to.
    """
    named = [pair for pair in end_columns(names) if {*pair} <= {*columns}]
    named = [pair for pair in named if {*pair} <= {*possible}] or named
    if not named:
        return []
    others = [i for i in possible if i not in named[0] and not is_explained(names[i])][: 2 * _WIDEST]
    has_numbers = not body.is_word(columns[named[0][0]]).any()
    for i, j in combinations(others, 2):
        come_first = j < min(named[0])
        are_names = has_numbers and all(body.is_word(columns[k]).any() for k in (i, j))
        is_rival = (come_first or are_names) and _are_linked(body, columns[i], columns[j])
        if (is_rival or (come_first and are_names)) and (i, j) not in named:
            named.append((i, j))
    if len(named) == 1:
        return named
    # A pair that only gives the same vertices other labels is no rival.
    first, *patterns = (_first_places(np.append(columns[i], columns[j])) for i, j in named)
    return named[:1] + [pair for pair, own in zip(named[1:], patterns, strict=True) if (own != first).any()]


def _first_places(cells: Ints) -> Ints:
    """For each cell, where its value first occurs."""
    _, first, inverse = np.unique(cells, return_index=True, return_inverse=True)
    return first[inverse]


def _possible_pairs(
    body: CellTable, columns: dict[int, Ints], possible: list[int], names: Sequence[Any]
) -> list[Pair]:
    """Every two columns that may be the ends, or only two if no other column can take their place."""
    unexplained = [i for i in columns if not (names and is_explained(names[i]))]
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


def _are_linked(body: CellTable, first: Ints, second: Ints) -> bool:
    """Whether two columns draw on one set of vertices: they share a name, or have numbers of a like size."""
    if body.is_word(first).any() or body.is_word(second).any():
        return bool(np.isin(first[first != BLANK], second).any())
    low, high = sorted((body.numbers(cells[cells != BLANK]) for cells in (first, second)), key=np.min)
    return bool(high.min() <= _APART * max(low.max(), 1))


def _ask_about_layers(source: Source, columns: dict[int, Ints], ends: Pair, names: Sequence[Any]) -> None:
    """Raise a doubt if a further column may say which graph or layer each edge belongs to."""
    for i, cells in columns.items():
        name = names[i] if names else i + 1
        if i in ends or np.ptp(cells) == 0 or is_weight(name):
            continue
        if is_graph_number(name) or _may_number_graphs(cells, *(columns[end] for end in ends), name=name):
            answers = ("a graph for each value", {"split": i + 1}), _answer(ends, names)
            raise source.doubt(f"the column {quoted(name)} may tell several graphs apart", *answers)


def _may_number_graphs(cells: Ints, tails: Ints, heads: Ints, *, name: object) -> bool:
    """Whether a few values part the rows into blocks that share a vertex, or sets that share an edge.

    Under a name such as type or year, it takes a few blocks that share an edge.
    """
    is_in_blocks = _is_in_blocks(cells)
    if is_in_blocks and not is_explained(name):
        return bool((cells[_first_places(tails)] != cells).any())
    if is_explained(name) and not (is_in_blocks and np.count_nonzero(np.diff(cells)) < _MOST_LAYERS):
        return False
    if 3 * len(np.unique(cells[:_SAMPLE])) > len(cells[:_SAMPLE]):
        return False
    edges = _first_places(tails) * len(heads) + _first_places(heads)
    return bool((cells[_first_places(edges)] != cells).any())


def _is_in_blocks(cells: Ints) -> bool:
    """Whether equal cells stand together, three a block on average, and are no heading above one remark."""
    blocks = 1 + int(np.count_nonzero(np.diff(cells)))
    if not 1 < blocks <= len(cells) / 3 or BLANK in cells:
        return False
    return blocks == len(np.unique(cells)) and bool(blocks > 2 or cells[0] == cells[1])


def _answer(ends: Pair, names: Sequence[Any]) -> Answer:
    first, second = (quoted(names[i]) if i < len(names) else f"column {i + 1}" for i in ends)
    return f"edges between {first} and {second}", {"columns": (ends[0] + 1, ends[1] + 1)}
