"""The two steps from one layer of a sweep to the next: opening a vertex, and crossing an edge.

Adjacent twins can be swapped in any solution, so the one with the smaller number may be taken to lose no
more than the other.
"""

from irregulator.core.compiled import inlined, subroutine
from irregulator.engines.prices.automaton import DELETE, KEEP, Moves
from irregulator.engines.prices.beam import Beam, Layer, place_of, put, record
from irregulator.engines.prices.frontier import LEVELS, Frontier, flip, state_in
from irregulator.engines.prices.response import INFINITE
from irregulator.engines.prices.terms import Terms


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
            level = frontier.level[state_in(frontier, cliques.vertex[member], low, high)]
            if level < 0:
                price = 0.0
            elif level == cliques.level[member]:
                t, height, slope = t + 1, height + cliques.height[member], slope + cliques.slope[member]
        without = max(0.0, 1 - height + slope * (t - 1))
        within = max(0.0, 1 - height - cliques.height[own] + (slope + cliques.slope[own]) * t)
        common += price * without
        frontier.extra[cliques.level[own]] += price * (within - without)
    return common


@subroutine
def open_vertex(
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
            low, high = flip(shift, moves.target[0, 0, option] if stays else 0, source.low[i], source.high[i])
            trail = source.trail[i]
            if level > 0:
                trail, records = record(beam, trail, ~(v * LEVELS + level), records)
            put(target, made, low, high, value, trail)
            made += 1
    return made, dropped, records


@subroutine
def cross_edge(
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
            state_in(frontier, u, source.low[i], source.high[i]),
            state_in(frontier, v, source.low[i], source.high[i]),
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
            low, high = flip(
                shift_u, (a ^ moves.target[0, choice, a] * stays_u) & mask_u, source.low[i], source.high[i]
            )
            low, high = flip(shift_v, (b ^ moves.target[1, choice, b] * stays_v) & mask_v, low, high)
            j = place_of(target, table, mask, made, low, high)
            if j == made or value < target.cost[j]:
                trail = source.trail[i]
                if choice == DELETE:
                    trail, records = record(beam, trail, edge, records)
                put(target, j, low, high, value, trail)
                made += j == made
    return made, dropped, records
