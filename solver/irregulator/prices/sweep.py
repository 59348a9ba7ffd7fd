"""The least sum of the terms inside a window, by dynamic programming along an order of its vertices.

Adjacent twins can be swapped in any solution, so the one with the smaller number may be taken to lose no
more than the other.
"""

from typing import NamedTuple

import numpy as np

from irregulator.compiled import inlined, leaf
from irregulator.graph import Flags, Ints
from irregulator.prices.automaton import (
    DELETE,
    FREE,
    HIGHEST_TOP,
    KEEP,
    OUTSIDE,
    Moves,
    Scene,
    openings,
    read_edge,
    state_of,
)  # fmt: skip
from irregulator.prices.beam import HEADROOM, Beam, Layer, narrow, place_of, put
from irregulator.prices.response import INFINITE
from irregulator.prices.stars import Floats, Stars, spread
from irregulator.prices.terms import Terms

# Places in the trail: its start, and the mark of a path that cannot be followed back.
_START, _LOST = -1, -2
_LEVELS = 64
_WORK_BEFORE_PAUSE = 1_000_000
# The cursor: the work since the last pause, how far the sweep has come, and the bits in use.
WORK, _PLACE, _LAYERS, _COUNT, _RECORDS, _LOW, _HIGH, CURSOR_LENGTH = range(8)


class Frontier(NamedTuple):
    """Where each vertex's state lies in the key: its first bit (-1 when it has none) and its mask.

    A pinned vertex takes no bits: its one state is in `constant`.
    """

    shift: Ints
    mask: Ints
    constant: Ints
    unread: Ints
    level: Ints
    extra: Floats
    closing: Ints

    @classmethod
    def of(cls, stars: Stars, terms: Terms) -> "Frontier":
        level = np.concatenate(([-1], spread(np.arange(1, HIGHEST_TOP + 2))[0]))
        closing = np.zeros(np.diff(terms.cut_start).max() + 1, np.int64)
        shift, mask, constant, unread = np.full((4, len(stars.top)), -1)
        return cls(shift, mask, constant, unread, level, np.zeros(_LEVELS), closing)


class Answer(NamedTuple):
    """The best path of a sweep, if it could be followed back: each vertex's level, and the edges inside."""

    level: Ints
    deleted: Flags


@inlined
def _state(frontier: Frontier, v: int, low: int, high: int) -> int:
    shift = frontier.shift[v]
    return int((low if shift < 64 else high) >> (shift & 63) & frontier.mask[v] | frontier.constant[v])


@inlined
def _flip(shift: int, bits: int, low: int, high: int) -> tuple[int, int]:
    return (low ^ bits << shift, high) if shift < 64 else (low, high ^ bits << (shift & 63))


@inlined
def _closing_cuts(terms: Terms, frontier: Frontier, v: int) -> int:
    """List the clique cuts whose last member is v, and return their number."""
    cliques, count = terms.cliques, 0
    for cut in terms.cuts[terms.cut_start[v] : terms.cut_start[v + 1]]:
        frontier.closing[count], complete = cut, True
        for member in range(cliques.start[cut], cliques.start[cut + 1]):
            complete &= frontier.shift[cliques.vertex[member]] >= 0
        count += complete
    return count


@inlined
def _clique_slack(terms: Terms, frontier: Frontier, cuts: int, v: int, low: int, high: int) -> float:
    """The closing cuts' terms if v avoids their degrees; `extra` gets the change for each level of v."""
    cliques, common = terms.cliques, 0.0
    for cut in frontier.closing[:cuts]:
        own, t, height, slope, price = 0, 0, 0.0, 0.0, terms.clique_multiplier[cut]
        for member in range(cliques.start[cut], cliques.start[cut + 1]):
            if cliques.vertex[member] == v:
                own = member
                continue
            level = frontier.level[_state(frontier, cliques.vertex[member], low, high)]
            if level < 0:
                price = 0.0
            elif level == cliques.level[member]:
                t, height, slope = t + 1, height + cliques.height[member], slope + cliques.slope[member]
        without = max(0.0, 1 - height + slope * (t - 1))
        within = max(0.0, 1 - height - cliques.height[own] + (slope + cliques.slope[own]) * t)
        common += price * without
        frontier.extra[cliques.level[own]] += price * (within - without)
    return common


@leaf
def _open_vertex(
    terms: Terms, frontier: Frontier, moves: Moves, beam: Beam, source: Layer, target: Layer,
    v: int, top: int, options: int, count: int, room: int, bar: float, records: int,
) -> tuple[int, float, int]:  # fmt: skip
    """Extend each state by each opening of v. Returns the states made, the cheapest left out, the records."""
    cuts, made, dropped = _closing_cuts(terms, frontier, v), 0, INFINITE
    shift, stays = frontier.shift[v], frontier.unread[v] > 0
    for i in range(count):
        cost = source.cost[i]
        if cuts or i == 0:
            for level in range(top + 1):
                frontier.extra[level] = 0.0
            cost += _clique_slack(terms, frontier, cuts, v, source.low[i], source.high[i])
        for option in range(options):
            level = moves.level[0, option]
            value = cost + moves.cost[0, 0, option] + frontier.extra[level]
            if value >= bar or made == room:
                dropped = min(dropped, value)
                continue
            low, high = _flip(
                shift, moves.target[0, 0, option] if stays else 0, source.low[i], source.high[i]
            )
            trail = source.trail[i]
            if level > 0:
                trail, records = _record(beam, trail, ~(v * _LEVELS + level), records)
            put(target, made, low, high, value, trail)
            made += 1
    return made, dropped, records


@inlined
def _record(beam: Beam, trail: int, event: int, records: int) -> tuple[int, int]:
    if trail == _LOST or records == len(beam.event):
        return _LOST, records
    beam.previous[records], beam.event[records] = trail, event
    return records, records + 1


@leaf
def _cross_edge(
    frontier: Frontier, moves: Moves, beam: Beam, source: Layer, target: Layer, u: int, v: int, edge: int,
    rows: float, twin_top: int, count: int, bar: float, records: int,
) -> tuple[int, float, int]:  # fmt: skip
    """Keep or delete the edge uv, u < v, in each state. `rows` sums its inequalities' multipliers."""
    mask = 15
    while mask < 3 * count:
        mask = 2 * mask + 1
    table = beam.table[: mask + 1]
    for probe in range(len(table)):
        table[probe] = -1
    shift_u, shift_v, stays_u, stays_v = (
        frontier.shift[u],
        frontier.shift[v],
        frontier.unread[u] > 0,
        frontier.unread[v] > 0,
    )
    made, dropped, mask_u, mask_v = 0, INFINITE, frontier.mask[u], frontier.mask[v]
    for i in range(count):
        a, b = (
            _state(frontier, u, source.low[i], source.high[i]),
            _state(frontier, v, source.low[i], source.high[i]),
        )
        equal, real = moves.degree[0, a] == moves.degree[1, b], a > 0 and b > 0
        if real and moves.level[1, b] < min(moves.level[0, a], twin_top):
            continue
        for choice in range(DELETE if equal else KEEP, DELETE + 1):
            value = source.cost[i] + moves.cost[0, choice, a] + moves.cost[1, choice, b]
            if real and not equal:
                shares = moves.share[0, choice, a] + moves.share[1, choice, b]
                value += rows - shares if choice == KEEP else shares
            if value >= bar:
                dropped = min(dropped, value)
                continue
            low, high = _flip(
                shift_u, (a ^ moves.target[0, choice, a] * stays_u) & mask_u, source.low[i], source.high[i]
            )
            low, high = _flip(shift_v, (b ^ moves.target[1, choice, b] * stays_v) & mask_v, low, high)
            j = place_of(target, table, mask, made, low, high)
            if j == made or value < target.cost[j]:
                trail = source.trail[i]
                if choice == DELETE:
                    trail, records = _record(beam, trail, edge, records)
                put(target, j, low, high, value, trail)
                made += j == made
    return made, dropped, records


@inlined
def _free_bits(mask: int, low: int, high: int) -> int:
    """The first position at which `mask` fits among the bits not set; -1 if there is none."""
    for shift in range(128):
        offset = shift & 63
        if mask >> (63 - offset) == 0 and (low if shift < 64 else high) >> offset & mask == 0:
            return shift
    return -1


@inlined
def _set_stage(stars: Stars, scene: Scene, frontier: Frontier, order: Ints) -> None:
    """Mark the edges to be read, which have a free end and no end outside, and size each vertex's field."""
    for v in order:
        is_free, top = scene.role[v] == FREE, stars.top[v]
        frontier.unread[v] = frontier.mask[v] = 0
        frontier.constant[v] = 0 if is_free else state_of(min(scene.loss[v], top), 0)
        while is_free and frontier.mask[v] < state_of(top, top):
            frontier.mask[v] = 2 * frontier.mask[v] + 1
        for slot in range(stars.start[v], stars.start[v + 1]):
            other = scene.role[stars.neighbour[slot]]
            scene.pending[slot] = other == FREE or (is_free and other != OUTSIDE)
            frontier.unread[v] += scene.pending[slot]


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
            answer.level[~event // _LEVELS] = ~event % _LEVELS
        else:
            answer.deleted[event] = True
        trail = beam.previous[trail]
    return trail == _START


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
            put(source, count, 0, 0, dropped, _LOST)
            count += not searching
        if opening:
            options, room = openings(stars, terms, scene, v, searching, moves), HEADROOM * width
            made, dropped, records = _open_vertex(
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
            made, dropped, records = _cross_edge(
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
        put(target, made, 0, 0, dropped, _LOST)
        cursor[_COUNT], cursor[_RECORDS] = made + (dropped < budget and not searching), records
        cursor[_LAYERS] += 1
        cursor[WORK] += count + made + 60
        for w in (u, v):
            if frontier.unread[w] == 0 and frontier.shift[w] >= 0:
                cursor[_LOW], cursor[_HIGH] = _flip(
                    frontier.shift[w], frontier.mask[w], cursor[_LOW], cursor[_HIGH]
                )
                frontier.shift[w] = -1


@leaf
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
        _set_stage(stars, scene, frontier, order)
        put(beam.even, 0, 0, 0, 0.0, _START)
        cursor[_COUNT] = 1
    for v in order[cursor[_PLACE] :]:
        if cursor[WORK] > _WORK_BEFORE_PAUSE:
            return -1.0, False
        frontier.shift[v] = _free_bits(frontier.mask[v], cursor[_LOW], cursor[_HIGH])
        if frontier.shift[v] < 0:
            cursor[_COUNT], budget = 0, 0.0
            break
        cursor[_LOW], cursor[_HIGH] = _flip(frontier.shift[v], frontier.mask[v], cursor[_LOW], cursor[_HIGH])
        _add_vertex(stars, terms, scene, frontier, moves, beam, cursor, v, budget, width, searching)
        cursor[_PLACE] += 1
    for v in order:
        frontier.shift[v] = -1
    last, best, trail = beam.odd if cursor[_LAYERS] % 2 else beam.even, budget, _LOST
    for i in range(cursor[_COUNT]):
        if last.cost[i] < best:
            best, trail = last.cost[i], last.trail[i]
    return max(best, 0.0), _follow(stars, beam, order, trail, answer)
