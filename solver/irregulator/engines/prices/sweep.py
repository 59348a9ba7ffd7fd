"""The least sum of the terms inside a window, by dynamic programming along an order of its vertices."""

from typing import NamedTuple

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Ints
from irregulator.engines.prices.automaton import (
    Moves,
    Scene,
    openings,
    read_edge,
)
from irregulator.engines.prices.beam import HEADROOM, LOST, START, Beam, narrow, put
from irregulator.engines.prices.frontier import LEVELS, Frontier, flip, free_bits, set_stage
from irregulator.engines.prices.stars import Stars
from irregulator.engines.prices.terms import Terms
from irregulator.engines.prices.transitions import cross_edge, open_vertex

_WORK_BEFORE_PAUSE = 1_000_000
# The cursor: the work since the last pause, how far the sweep has come, and the bits in use.
WORK, _PLACE, _LAYERS, _COUNT, _RECORDS, _LOW, _HIGH, CURSOR_LENGTH = range(8)


class Answer(NamedTuple):
    """The best path of a sweep, if it could be followed back: each vertex's level, and the edges inside."""

    level: Ints
    deleted: Flags


@inlined
def _follow(stars: Stars, beam: Beam, order: Ints, trail: int, answer: Answer) -> bool:
    """Write out the path that ends at this place in the trail; False if it was lost."""
    for v in order:
        answer.level[v] = 0
        for slot in range(stars.start[v], stars.start[v + 1]):
            answer.deleted[stars.edge[slot]] = False
    while trail >= 0:
        event = beam.event[trail]
        if event < 0:
            answer.level[~event // LEVELS] = ~event % LEVELS
        else:
            answer.deleted[event] = True
        trail = beam.previous[trail]
    return trail == START


@inlined
def _add_vertex(
    stars: Stars, terms: Terms, scene: Scene, frontier: Frontier, moves: Moves, beam: Beam, cursor: Ints,
    v: int, budget: float, width: int, searching: bool,
) -> None:  # fmt: skip
    """Open v, then read its edges to the vertices already opened."""
    for slot in range(stars.start[v] - 1, stars.start[v + 1]):
        opening = slot < stars.start[v]
        u = v if opening else stars.neighbour[slot]
        if frontier.shift[u] < 0 or not (opening or scene.pending[slot]):
            continue
        source, target = (beam.odd, beam.even) if cursor[_LAYERS] % 2 else (beam.even, beam.odd)
        count, records, allowed = (
            cursor[_COUNT],
            cursor[_RECORDS],
            width if opening else HEADROOM // 2 * width,
        )
        if count > allowed:
            count, dropped = narrow(source, count, allowed, beam.counts)
            put(source, count, 0, 0, dropped, LOST)
            count += not searching
        if opening:
            options, room = openings(stars, terms, scene, v, searching, moves), HEADROOM * width
            made, dropped, records = open_vertex(
                terms,
                frontier,
                moves,
                beam,
                source,
                target,
                v,
                stars.top[v],
                options,
                count,
                room,
                budget,
                records,
            )
        else:
            for end, end_slot in enumerate((slot, stars.mate[slot]) if v < u else (stars.mate[slot], slot)):
                read_edge(stars, terms, scene, end_slot, end, moves)
                frontier.unread[stars.neighbour[end_slot]] -= 1
            edge, rows = stars.edge[slot], 0.0
            for row in range(terms.block[edge] + 1, terms.block[edge + 1]):
                rows += terms.multiplier[row]
            twin_top = stars.top[max(u, v)] if terms.twin[u] == terms.twin[v] and not searching else 0
            made, dropped, records = cross_edge(
                frontier,
                moves,
                beam,
                source,
                target,
                min(u, v),
                max(u, v),
                edge,
                rows,
                twin_top,
                count,
                budget,
                records,
            )
        put(target, made, 0, 0, dropped, LOST)
        cursor[_COUNT], cursor[_RECORDS] = made + (dropped < budget and not searching), records
        cursor[_LAYERS] += 1
        cursor[WORK] += count + made + 60
        for w in (u, v):
            if frontier.unread[w] == 0 and frontier.shift[w] >= 0:
                cursor[_LOW], cursor[_HIGH] = flip(
                    frontier.shift[w], frontier.mask[w], cursor[_LOW], cursor[_HIGH]
                )
                frontier.shift[w] = -1


@compiled
def sweep(
    stars: Stars, terms: Terms, scene: Scene, frontier: Frontier, moves: Moves, beam: Beam, answer: Answer,
    cursor: Ints, order: Ints, budget: float, width: int, searching: bool,
) -> tuple[float, bool]:  # fmt: skip
    """Sweep the window whose vertices are `order`, dropping states that cost `budget` or more.

    Returns a lower bound on the sum of its terms, at most `budget`, and whether `answer` holds a path of
    that cost. With `searching` there are no wildcards, so the value is only that of a true solution.
    A long sweep pauses by returning -1, and goes on from `cursor`, which is all zero at first.
    """
    if cursor[_PLACE] == 0:
        set_stage(stars, scene, frontier, order)
        put(beam.even, 0, 0, 0, 0.0, START)
        cursor[_COUNT] = 1
    for v in order[cursor[_PLACE] :]:
        if cursor[WORK] > _WORK_BEFORE_PAUSE:
            return -1.0, False
        frontier.shift[v] = free_bits(frontier.mask[v], cursor[_LOW], cursor[_HIGH])
        if frontier.shift[v] < 0:
            cursor[_COUNT], budget = 0, 0.0
            break
        cursor[_LOW], cursor[_HIGH] = flip(frontier.shift[v], frontier.mask[v], cursor[_LOW], cursor[_HIGH])
        _add_vertex(stars, terms, scene, frontier, moves, beam, cursor, v, budget, width, searching)
        cursor[_PLACE] += 1
    for v in order:
        frontier.shift[v] = -1
    last, best, trail = beam.odd if cursor[_LAYERS] % 2 else beam.even, budget, LOST
    for i in range(cursor[_COUNT]):
        if last.cost[i] < best:
            best, trail = last.cost[i], last.trail[i]
    return max(best, 0.0), _follow(stars, beam, order, trail, answer)
