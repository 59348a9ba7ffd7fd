"""The compiled loops over tables of bytes: a join, its way back, and a transposition.

A join writes each cell as the least of a few *terms*, each a cell of the source plus one of the operand.
Which terms those are depends only on the axes that the join touches. So one list of terms serves all values
of the other axes, and those that come last in memory are taken 64 at a time.
"""

from typing import NamedTuple

from irregulator.core.compiled import compiled, inlined, wide
from irregulator.core.compiled.byte_lanes import (
    ROW,
    TILE,
    Bytes,
    least_in_row,
    load_row,
    row_lowered,
    row_minimum,
    row_of,
    row_sum,
    store_row,
    transpose_tile,
)
from irregulator.core.graph import Ints, IntTable
from irregulator.engines.frontier.axis_states import IMPOSSIBLE

CAP = 126
"""A dearer cell is lowered to this, which keeps it a lower bound. Two then add up to less than IMPOSSIBLE."""
# A share of a join takes this many neighbouring cells of each term, so that the terms stay in the cache.
STRETCH = 2048
# A share of a transposition is this many lines of the source, which fill a cache line in each of the target.
BAND = 64
SIZE, SOURCE, TARGET = range(3)


class JoinTerms(NamedTuple):
    """A join in memory. The cell `cell[i]` is the least of the terms `first[i]` .. `first[i + 1] - 1`.

    Attributes
    ----------
    others
        For each untouched axis, its SIZE and its strides in the SOURCE and the TARGET. They move the places.
    run
        The length of a further untouched axis with strides of 1. It is 1, or at least ROW.
    cell, source, operand
        Places in the three tables. Those in `cell` rise.
    """

    others: IntTable
    run: int
    cell: Ints
    first: Ints
    source: Ints
    operand: Ints


@compiled
def join(
    terms: JoinTerms, source: Bytes, operand: Bytes, target: Bytes, shift: int, start: int, stop: int
) -> int:
    """Fill the shares `start` .. `stop` - 1 of the target, less `shift`. Returns the least cell written."""
    stretches = max(terms.run // STRETCH, 1)
    least = IMPOSSIBLE
    for share in range(start, stop):
        number = share // stretches
        read = write = 0
        for axis in range(len(terms.others) - 1, -1, -1):
            place = number % terms.others[axis, SIZE]
            number //= terms.others[axis, SIZE]
            read += place * terms.others[axis, SOURCE]
            write += place * terms.others[axis, TARGET]
        if terms.run == 1:
            found = _join_cells(terms, source, operand, target, shift, read, write)
        else:
            begin = share % stretches * STRETCH
            length = STRETCH if share % stretches < stretches - 1 else terms.run - begin
            found = _join_rows(terms, source, operand, target, shift, read + begin, write + begin, length)
        least = min(least, found)
    return least


@inlined
def _join_cells(
    terms: JoinTerms, source: Bytes, operand: Bytes, target: Bytes, shift: int, read: int, write: int
) -> int:
    least = IMPOSSIBLE
    for i in range(len(terms.cell)):
        best = IMPOSSIBLE
        for term in range(terms.first[i], terms.first[i + 1]):
            best = min(best, wide(source[read + terms.source[term]]) + wide(operand[terms.operand[term]]))
        if best < IMPOSSIBLE:
            best = min(best - shift, CAP)
        target[write + terms.cell[i]] = best
        least = min(least, best)
    return least


@inlined
def _join_rows(
    terms: JoinTerms,
    source: Bytes,
    operand: Bytes,
    target: Bytes,
    shift: int,
    read: int,
    write: int,
    length: int,
) -> int:
    """Fill `length` neighbouring cells for each cell of the terms, and return the least.

    Four rows at a time hide the cost of the loop over terms. The last ones overlap, which does no harm.
    """
    least = impossible = row_of(IMPOSSIBLE)
    amount = row_of(shift)
    cap = row_of(CAP)
    last = length - ROW
    for i in range(len(terms.cell)):
        to = write + terms.cell[i]
        for start in range(0, length, 4 * ROW):
            at0 = min(start, last)
            at1 = min(start + ROW, last)
            at2 = min(start + 2 * ROW, last)
            at3 = min(start + 3 * ROW, last)
            best0 = best1 = best2 = best3 = impossible
            for term in range(terms.first[i], terms.first[i + 1]):
                place = read + terms.source[term]
                cost = row_of(operand[terms.operand[term]])
                best0 = row_minimum(best0, row_sum(load_row(source, place + at0), cost))
                best1 = row_minimum(best1, row_sum(load_row(source, place + at1), cost))
                best2 = row_minimum(best2, row_sum(load_row(source, place + at2), cost))
                best3 = row_minimum(best3, row_sum(load_row(source, place + at3), cost))
            store_row(target, to + at0, row_lowered(best0, amount, cap))
            store_row(target, to + at1, row_lowered(best1, amount, cap))
            store_row(target, to + at2, row_lowered(best2, amount, cap))
            store_row(target, to + at3, row_lowered(best3, amount, cap))
            least = row_minimum(least, row_minimum(row_minimum(best0, best1), row_minimum(best2, best3)))
    return least_in_row(row_lowered(least, amount, cap))


@compiled
def trace(terms: JoinTerms, source: Bytes, operand: Bytes, cells: Ints, operand_cells: Ints) -> None:
    """Replace each of these cells of the target by the two cells of its first cheapest term."""
    for walk in range(len(cells)):
        read = write = cells[walk] % terms.run
        for axis in range(len(terms.others)):
            place = cells[walk] // terms.others[axis, TARGET] % terms.others[axis, SIZE]
            read += place * terms.others[axis, SOURCE]
            write += place * terms.others[axis, TARGET]
        i = _place_of(cells[walk] - write, terms.cell)
        best = IMPOSSIBLE
        for term in range(terms.first[i], terms.first[i + 1]):
            cost = wide(source[read + terms.source[term]]) + wide(operand[terms.operand[term]])
            if cost < best:
                best = cost
                cells[walk] = read + terms.source[term]
                operand_cells[walk] = terms.operand[term]


@inlined
def _place_of(value: int, rising: Ints) -> int:
    low = 0
    high = len(rising) - 1
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def transpose(source: Bytes, target: Bytes, lines: int, columns: int, start: int, stop: int) -> None:
    """Transpose the bands `start` .. `stop` - 1 of a row of matrices. No side of one is shorter than TILE."""
    bands = (lines + BAND - 1) // BAND
    for band in range(start, stop):
        corner = band // bands * lines * columns
        top = band % bands * BAND
        for left in range(0, columns, TILE):
            column = min(left, columns - TILE)
            for upper in range(top, min(top + BAND, lines), TILE):
                line = min(upper, lines - TILE)
                place = corner + line * columns + column
                transpose_tile(source, place, columns, target, corner + column * lines + line, lines)
