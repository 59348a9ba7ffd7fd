"""From a SAT solver's log to lemmas with hints: which clauses become units, in which order.

It works backwards from the lemmas that are wanted, so that those which nothing rests on are left out.

That is the backward check of Wetzler, Heule and Hunt, "DRAT-trim: efficient checking and trimming using
expressive clausal proofs" (2014). The hints are those of the LRAT format.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Ints

_ASSUMED = -1


class Database(NamedTuple):
    """The clauses, and the state of unit propagation on them.

    Literal l is 2 l, and its negation 2 l + 1. A clause's first two are watched, through linked lists. Watch
    2 c + i is that of clause c on its literal i. `reason` and `is_used` are by variable.
    """

    literal: Ints
    start: Ints
    units: Ints
    head: Ints
    link: Ints
    is_needed: Flags
    is_true: Flags
    is_used: Flags
    reason: Ints
    trail: Ints


def hinted(
    axioms: list[list[int]], lemmas: list[list[int]], wanted: int, tick: Callable[[], None]
) -> tuple[list[list[int]], list[Ints]] | None:
    """The lemmas that the last `wanted` need, and their hints. None if one does not follow by propagation."""
    clauses = axioms + lemmas
    signed = np.fromiter(chain.from_iterable(clauses), np.int64)
    sizes = np.array([*map(len, clauses)])
    count = len(clauses)
    literals = 2 * int(np.abs(signed).max()) + 2
    base = Database(
        2 * np.abs(signed) + (signed < 0),
        np.append(0, sizes.cumsum()),
        np.flatnonzero(sizes == 1),
        np.full(literals, -1),
        np.zeros(2 * count, np.int64),
        np.arange(count) >= count - wanted,
        *np.zeros((2, literals), np.bool_),
        *np.zeros((2, literals), np.int64),
    )
    _watch(base)
    hints: dict[int, Ints] = {}
    out = np.empty(literals, np.int64)
    for lemma in range(count - 1, len(axioms) - 1, -1):
        if base.is_needed[lemma]:
            tick()
            if not (length := _derive(base, lemma, out)):
                return None
            hints[lemma] = out[:length][::-1].copy()
    base.is_needed[: len(axioms)] = True
    number = base.is_needed.cumsum() - 1
    return [clauses[lemma] for lemma in reversed(hints)], [number[own] for own in reversed(hints.values())]


@compiled
def _watch(base: Database) -> None:
    """Link each clause into the lists of its first two literals.

    Early clauses come first in each list, since a proof that prefers them needs fewer lemmas.
    """
    for clause in range(len(base.start) - 2, -1, -1):
        for i in range(2 * (base.start[clause + 1] - base.start[clause] > 1)):
            literal = base.literal[base.start[clause] + i]
            base.link[2 * clause + i] = base.head[literal]
            base.head[literal] = 2 * clause + i


@compiled
def _derive(base: Database, lemma: int, out: Ints) -> int:
    """Write the lemma's hints to `out`, the conflict first, and count them. 0 if there is no conflict."""
    size = 0
    done = 0
    conflict = -1
    unit = 0
    for literal in base.literal[base.start[lemma] : base.start[lemma + 1]]:
        size = _assign(base, literal ^ 1, _ASSUMED, size)
    while conflict < 0 and unit < len(base.units) and base.units[unit] < lemma:
        literal = base.literal[base.start[base.units[unit]]]
        conflict = base.units[unit] if base.is_true[literal ^ 1] else -1
        size = size if conflict >= 0 else _assign(base, literal, base.units[unit], size)
        unit += 1
    while conflict < 0 and done < size:
        conflict, size = _propagate(base, base.trail[done] ^ 1, lemma, size)
        done += 1
    length = _use(base, conflict, out, 0) if conflict >= 0 else 0
    for place in range(size - 1, -1, -1):
        variable = base.trail[place] >> 1
        if base.is_used[variable] and base.reason[variable] != _ASSUMED:
            length = _use(base, base.reason[variable], out, length)
        base.is_true[base.trail[place]] = base.is_used[variable] = False
    return length


@inlined
def _assign(base: Database, literal: int, reason: int, size: int) -> int:
    if base.is_true[literal]:
        return size
    base.is_true[literal] = True
    base.reason[literal >> 1] = reason
    base.trail[size] = literal
    return size + 1


@inlined
def _use(base: Database, clause: int, out: Ints, length: int) -> int:
    out[length] = clause
    base.is_needed[clause] = True
    for literal in base.literal[base.start[clause] : base.start[clause + 1]]:
        base.is_used[literal >> 1] = True
    return length + 1


@inlined
def _propagate(base: Database, false: int, lemma: int, size: int) -> tuple[int, int]:
    """Visit the watches on a literal, and drop those of `lemma` and later ones. Returns a conflict or -1."""
    literal = base.literal
    before = -1
    watch = base.head[false]
    while watch >= 0:
        clause = watch >> 1
        after = base.link[watch]
        own = base.start[clause] + (watch & 1)
        other = literal[base.start[clause] + 1 - (watch & 1)]
        stays = clause < lemma
        if stays and not base.is_true[other]:
            for i in range(base.start[clause] + 2, base.start[clause + 1]):
                if not base.is_true[literal[i] ^ 1]:
                    literal[own] = literal[i]
                    literal[i] = false
                    stays = False
                    base.link[watch] = base.head[literal[own]]
                    base.head[literal[own]] = watch
                    break
            if stays and base.is_true[other ^ 1]:
                return clause, size
            size = _assign(base, other, clause, size) if stays else size
        if stays:
            before = watch
        elif before < 0:
            base.head[false] = after
        else:
            base.link[before] = after
        watch = after
    return -1, size
