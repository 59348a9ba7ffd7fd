"""The two steps from one layer of a sweep to the next: opening a vertex, and reading an edge.

Both return the nodes made and the least cost among those left out. Adjacent twins can be swapped in any
solution, so the one with the smaller number may be taken to lose no more than the other.
"""

from typing import NamedTuple

from irregulator.core.compiled import inlined, subroutine
from irregulator.core.graph import IntTable
from irregulator.engines.prices.relaxation.stars import INFINITE
from irregulator.engines.prices.windows.automaton import DELETE, KEEP, RELAXED, Moves, Openings
from irregulator.engines.prices.windows.cut_terms import Closing, closing_terms, list_closing
from irregulator.engines.prices.windows.cycle_terms import Gaps, gap_terms, read_ports
from irregulator.engines.prices.windows.frontier import Frontier, flip, state_in
from irregulator.engines.prices.windows.layers import Layers, current_and_next, narrow, place_of, put, record

# A recorded decision is a deleted edge, or the complement of vertex * LEVELS + level.
LEVELS = 64


class Opening(NamedTuple):
    """A vertex with its top level, its numbers of openings and of gaps, and the most nodes that it may make.

    `decided` lists its edges to explicit stars on the frontier: the neighbour, its bit, and this vertex's
    bit.
    """

    vertex: int
    top: int
    options: int
    gaps: int
    room: int
    decided: IntTable


class EdgeReading(NamedTuple):
    """An edge uv with u < v, and the sum of its inequalities' multipliers.

    `twin_top` is v's top level if the ends are twins to be ordered, and else 0.
    """

    edge: int
    u: int
    v: int
    multipliers: float
    twin_top: int


@inlined
def _decided_edges(frontier: Frontier, decided: IntTable, low: int, high: int) -> tuple[int, int]:
    """Return the bits of the edges whose fate a node has decided, and of those that it deletes."""
    known = deleted = 0
    for i in range(len(decided)):
        state = state_in(frontier, decided[i, 0], low, high)
        known |= decided[i, 2] * (state != RELAXED)
        deleted |= decided[i, 2] * (state & decided[i, 1] != 0)
    return known, deleted


@subroutine
def open_vertex(
    layers: Layers,
    frontier: Frontier,
    factors: tuple[Closing, Gaps],
    openings: Openings,
    step: Opening,
    budget: float,
) -> tuple[int, float]:
    """Extend each node by each opening. When the room is full, the dearer half goes and the budget falls."""
    (source, target) = current_and_next(layers)
    counts = layers.counts[0]
    v = step.vertex
    closing, gaps = factors
    cuts = list_closing(closing, frontier, v)
    made = 0
    dropped = INFINITE
    arcs = counts["arcs"]
    shift = frontier.shift[v]
    stays = frontier.unread[v] > 0
    for i in range(counts["nodes"]):
        cost = source.cost[i]
        if cuts or i == 0:
            for level in range(step.top + 1):
                closing.by_level[level] = 0.0
            cost += closing_terms(closing, cuts, frontier, v, (source.low[i], source.high[i]))
        known, deleted = _decided_edges(frontier, step.decided, source.low[i], source.high[i])
        read_ports(frontier, gaps, step.gaps, source.low[i], source.high[i])
        for option in range(step.options):
            if openings.state[option] & known != deleted:
                continue
            level = openings.level[option]
            value = cost + openings.cost[option] + closing.by_level[level]
            if step.gaps and value < budget:
                value += gap_terms(gaps, step.gaps, option)
            if made == step.room and value < budget:
                made, least = narrow(target, made, step.room // 2, layers.histogram)
                dropped, budget = min(dropped, least), min(budget, least)
            if value >= budget:
                dropped = min(dropped, value)
                continue
            low, high = flip(shift, openings.state[option] if stays else 0, source.low[i], source.high[i])
            arc = source.arc[i]
            if level > 0:
                arc, arcs = record(layers.arcs, arcs, arc, ~(v * LEVELS + level))
            put(target, made, low, high, value, arc)
            made += 1
    counts["arcs"] = arcs
    return made, dropped


@subroutine
def cross_edge(
    layers: Layers, frontier: Frontier, at_u: Moves, at_v: Moves, step: EdgeReading, budget: float
) -> tuple[int, float]:
    """Keep or delete the edge in each node, and unite the nodes that become equal."""
    (source, target) = current_and_next(layers)
    counts = layers.counts[0]
    u = step.u
    v = step.v
    size = 16
    while size <= 3 * counts["nodes"]:
        size *= 2
    table = layers.table[:size]
    for probe in range(size):
        table[probe] = -1
    shift_u = frontier.shift[u]
    mask_u = frontier.mask[u]
    stays_u = frontier.unread[u] > 0
    shift_v = frontier.shift[v]
    mask_v = frontier.mask[v]
    stays_v = frontier.unread[v] > 0
    made = 0
    dropped = INFINITE
    arcs = counts["arcs"]
    for i in range(counts["nodes"]):
        a = state_in(frontier, u, source.low[i], source.high[i])
        b = state_in(frontier, v, source.low[i], source.high[i])
        equal = at_u.degree[a] == at_v.degree[b]
        exact = a != RELAXED and b != RELAXED
        if exact and at_v.level[b] < min(at_u.level[a], step.twin_top):
            continue
        for choice in range(DELETE if equal else KEEP, DELETE + 1):
            value = source.cost[i] + at_u.cost[choice, a] + at_v.cost[choice, b]
            if exact and not equal:
                shares = at_u.share[choice, a] + at_v.share[choice, b]
                value += step.multipliers - shares if choice == KEEP else shares
            if value >= budget:
                dropped = min(dropped, value)
                continue
            low, high = flip(
                shift_u, (a ^ at_u.target[choice, a] * stays_u) & mask_u, source.low[i], source.high[i]
            )
            low, high = flip(shift_v, (b ^ at_v.target[choice, b] * stays_v) & mask_v, low, high)
            j = place_of(target, table, made, low, high)
            if j == made or value < target.cost[j]:
                arc = source.arc[i]
                if choice == DELETE:
                    arc, arcs = record(layers.arcs, arcs, arc, step.edge)
                put(target, j, low, high, value, arc)
                made += j == made
    counts["arcs"] = arcs
    return made, dropped
