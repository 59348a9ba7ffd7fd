"""A sweep: the least sum of the terms inside a window, as the shortest path of a decision diagram.

The diagram is built top-down along an order of the vertices. No arc costs less than 0, so a node that has
reached the budget can be dropped.

Relaxed and restricted diagrams are those of Bergman, Cire, van Hoeve and Hooker, "Discrete optimization with
decision diagrams", INFORMS Journal on Computing 28, 2016.
"""

from typing import NamedTuple

from irregulator.core.compiled import compiled, inlined
from irregulator.core.graph import Flags, Ints, IntTable
from irregulator.engines.prices.relaxation.stars import Stars
from irregulator.engines.prices.windows.automaton import (
    FREE,
    PINNED,
    Moves,
    Openings,
    Reader,
    list_openings,
    read_edge,
)
from irregulator.engines.prices.windows.cut_terms import Closing
from irregulator.engines.prices.windows.cycle_terms import Gaps, classify_openings, list_gaps, mark_cycles
from irregulator.engines.prices.windows.explicit import list_choices, read_chosen_edge
from irregulator.engines.prices.windows.frontier import (
    ABSENT,
    Frontier,
    assign_bits,
    enter,
    free_bit,
    leave_if_done,
    prepare,
)
from irregulator.engines.prices.windows.layers import (
    HEADROOM,
    LOST,
    ROOT,
    Arcs,
    Layers,
    current_and_next,
    narrow,
    put,
)
from irregulator.engines.prices.windows.transitions import (
    LEVELS,
    EdgeReading,
    Opening,
    cross_edge,
    open_vertex,
)

# Work is counted in nodes. A sweep pauses after about 20 ms, and tables cost as much as so many nodes.
_WORK_BEFORE_PAUSE = 1_000_000
_WORK_PER_LAYER = 60
_WORK_PER_GAP = 100
# The work per layer covers the tables of a star up to this degree. Beyond it, this many entries cost a node.
# Charging smaller stars too made windows in large cliques look dearer than they are, and cost proofs.
_USUAL_DEGREE = 200
_ENTRIES_PER_NODE = 4


class Diagram(NamedTuple):
    """The work space of a sweep."""

    layers: Layers
    frontier: Frontier
    closing: Closing
    gaps: Gaps
    decided: IntTable
    openings: Openings
    at_u: Moves
    at_v: Moves


class Request(NamedTuple):
    """The window in order, the cost from which nodes are dropped, and the most nodes in a layer."""

    order: Ints
    budget: float
    width: int
    restricted: bool


class Answer(NamedTuple):
    """A window's best choice: each vertex's level, and whether each edge inside is deleted."""

    level: Ints
    deleted: Flags


@compiled
def sweep(reader: Reader, diagram: Diagram, request: Request, done: int) -> tuple[int, int]:
    """Go on after the first `done` vertices, until the end or a pause. Returns those done, and the work.

    A pause may leave the next vertex open with some of its edges read, since a hub has too many for one call.
    """
    stars = reader.stars
    layers = diagram.layers
    frontier = diagram.frontier
    counts = layers.counts[0]
    work = 0
    if done == 0:
        prepare(stars, reader.scope, frontier, request.order)
        is_pinned = request.restricted and reader.scope.role[request.order[0]] == PINNED
        for v in request.order:
            if reader.scope.role[v] == FREE:
                on_cycle = mark_cycles(stars, reader.scope, diagram.gaps, v, is_pinned)
                frontier.is_explicit[v] = on_cycle or stars.pairs[v] > 0
        put(layers.even, 0, 0, 0, 0.0, ROOT)
        counts["nodes"] = 1
        counts["layers"] = 0
        counts["arcs"] = 0
    for v in request.order[done:]:
        if work > _WORK_BEFORE_PAUSE:
            return done, work
        if not frontier.opened[v]:
            if frontier.is_explicit[v]:
                assign_bits(stars, reader.scope, frontier, v)
            if not enter(frontier, v):
                # The key is full, and all that is known is that no term is negative.
                put(current_and_next(layers)[0], 0, 0, 0, 0.0, LOST)
                counts["nodes"] = 1
                break
            work += _open(reader, diagram, request, v) + _scan_work(stars, v)
        for slot in range(stars.start[v], stars.start[v + 1]):
            if reader.scope.unread[slot] and frontier.shift[stars.neighbour[slot]] != ABSENT:
                if work > _WORK_BEFORE_PAUSE:
                    return done, work
                work += _read(reader, diagram, request, slot)
        done += 1
    for v in request.order:
        frontier.shift[v] = ABSENT
    return len(request.order), work


@compiled
def shortest_path(stars: Stars, layers: Layers, request: Request, answer: Answer) -> tuple[float, bool]:
    """Return a finished sweep's value, at most the budget, and whether `answer` has a path of that cost."""
    last = current_and_next(layers)[0]
    best = request.budget
    arc = LOST
    for i in range(layers.counts[0]["nodes"]):
        if last.cost[i] < best:
            best, arc = last.cost[i], last.arc[i]
    for v in request.order:
        answer.level[v] = 0
        for edge in stars.edge[stars.start[v] : stars.start[v + 1]]:
            answer.deleted[edge] = False
    return max(best, 0.0), _follow(layers.arcs, arc, answer)


@inlined
def _follow(arcs: Arcs, arc: int, answer: Answer) -> bool:
    while arc >= 0:
        decision = arcs.decision[arc]
        if decision < 0:
            answer.level[~decision // LEVELS] = ~decision % LEVELS
        else:
            answer.deleted[decision] = True
        arc = arcs.previous[arc]
    return arc == ROOT


@inlined
def _scan_work(stars: Stars, v: int) -> int:
    """Return what the tables of a large star add to the work of a layer."""
    return int(max(0, stars.degree[v] - _USUAL_DEGREE) * (stars.top[v] + 1) // _ENTRIES_PER_NODE)


@inlined
def _open(reader: Reader, diagram: Diagram, request: Request, v: int) -> int:
    stars = reader.stars
    frontier = diagram.frontier
    openings = diagram.openings
    gaps = 0
    decided = 0
    _limit(diagram.layers, request.width, request.restricted)
    if frontier.is_explicit[v]:
        options = list_choices(reader, frontier.bit, v, request.restricted, openings)
        gaps = list_gaps(stars, reader.scope, frontier, diagram.gaps, v)
        classify_openings(frontier, diagram.gaps, v, openings, options)
        for slot in range(stars.start[v], stars.start[v + 1]):
            u = stars.neighbour[slot]
            row = diagram.decided[decided]
            if reader.scope.unread[slot] and frontier.opened[u] and frontier.is_explicit[u]:
                row[0] = u
                row[1] = frontier.bit[stars.mate[slot]]
                row[2] = frontier.bit[slot]
                decided += 1
    else:
        options = list_openings(reader, v, request.restricted, openings)
    work: int = gaps * (_WORK_PER_GAP + diagram.layers.counts[0]["nodes"])
    step = Opening(v, stars.top[v], options, gaps, HEADROOM * request.width, diagram.decided[:decided])
    outcome = open_vertex(
        diagram.layers, frontier, (diagram.closing, diagram.gaps), openings, step, request.budget
    )
    leave_if_done(frontier, v)
    return work + _advance(diagram.layers, request, outcome)


@inlined
def _read(reader: Reader, diagram: Diagram, request: Request, slot: int) -> int:
    stars = reader.stars
    terms = reader.terms
    frontier = diagram.frontier
    _limit(diagram.layers, HEADROOM // 2 * request.width, request.restricted)
    if stars.neighbour[slot] < stars.neighbour[stars.mate[slot]]:
        slot = stars.mate[slot]
    u = stars.neighbour[stars.mate[slot]]
    v = stars.neighbour[slot]
    edge = stars.edge[slot]
    work = 0
    for end, moves in ((slot, diagram.at_u), (stars.mate[slot], diagram.at_v)):
        owner = stars.neighbour[stars.mate[end]]
        frontier.unread[owner] -= 1
        if frontier.is_explicit[owner]:
            read_chosen_edge(reader, frontier.bit, end, moves)
        else:
            read_edge(reader, end, moves)
            work += _scan_work(stars, owner) * (reader.scope.role[owner] == FREE)
    multipliers = 0.0
    for row in range(terms.block[edge] + 1, terms.block[edge + 1]):
        multipliers += terms.multiplier[row]
    twin_top = stars.top[v] if terms.twin[u] == terms.twin[v] and not request.restricted else 0
    step = EdgeReading(edge, u, v, multipliers, twin_top)
    outcome = cross_edge(diagram.layers, frontier, diagram.at_u, diagram.at_v, step, request.budget)
    for owner, end in ((u, slot), (v, stars.mate[slot])):
        if frontier.is_explicit[owner]:
            free_bit(frontier, owner, end)
        leave_if_done(frontier, owner)
    return work + _advance(diagram.layers, request, outcome)


@inlined
def _limit(layers: Layers, width: int, restricted: bool) -> None:
    """Narrow the current layer to this width, with one more node for all that is merged."""
    layer = current_and_next(layers)[0]
    counts = layers.counts[0]
    if counts["nodes"] > width:
        kept, dropped = narrow(layer, counts["nodes"], width, layers.histogram)
        put(layer, kept, 0, 0, dropped, LOST)
        counts["nodes"] = kept + (not restricted)


@inlined
def _advance(layers: Layers, request: Request, outcome: tuple[int, float]) -> int:
    """Make the next layer the current one, with one more node for all that it left out. Returns the work."""
    (made, dropped) = outcome
    counts = layers.counts[0]
    work: int = counts["nodes"] + made + _WORK_PER_LAYER
    put(current_and_next(layers)[1], made, 0, 0, dropped, LOST)
    counts["nodes"] = made + (dropped < request.budget and not request.restricted)
    counts["layers"] += 1
    return work
