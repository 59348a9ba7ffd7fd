"""From lines of graph6 or sparse6 to verified optima, without leaving compiled code."""

from typing import Any, NamedTuple

import numpy as np

from irregulator.core.compiled import compiled, inlined
from irregulator.core.compiled.bits import MAX_BITS, lowest
from irregulator.core.graph import Ints, IntTable
from irregulator.engines.branch.deepening import COMPILED_NODES_PER_SECOND, VERTICES_PER_NODE, compiled_stack
from irregulator.engines.branch.degree_search import DegreeStack, deepen
from irregulator.engines.messages.lane_search import DONE, PAUSED, WORK_PER_SECOND, LaneSearch, plant, search
from irregulator.survey.solving.solved import (
    BELOW,
    BY_BRANCH,
    BY_MESSAGES,
    EDGES,
    FIRST,
    LOWER_BOUND,
    PASSED_OVER,
    REJECTED,
    SIZE,
    SOURCE,
    VERTICES,
)
from irregulator.survey.sources.decoding import LINE_FEED, MAX_EDGES, MAX_VERTICES, Bytes, ByteTable, decode

# Most graphs of up to 24 vertices end within the first turn. `branch` starts each size afresh in each turn,
# and with this growth it repeats a third of its work at most. A shorter turn than the last would not set it
# up.
_FIRST_TURN = 50e-6
_GROWTH = 4
_SHORTEST_TURN = 2e-6
# On a graph with fewer independent cycles the portfolio is quick, so message passing gives up sooner.
_MANY_CYCLES = 50
# The portfolio settles a few conflicts in a millisecond, where message passing may long look for a solution.
_MANY_CONFLICTS = 36
# Up to this order, `branch` alone is a fifth quicker than the race.
_FEW_VERTICES = 10


class Budget(NamedTuple):
    """Nominal seconds for each search on one graph, and for one call. They are counted in nodes."""

    branch: float
    messages: float
    call: float


class Workspace(NamedTuple):
    """For one thread: both searches, the decoded graph, and the verifier's scratch space."""

    stack: DegreeStack
    tree: LaneSearch
    edges: ByteTable
    rows: Ints
    gone: ByteTable
    degree: Ints

    @classmethod
    def new(cls) -> "Workspace":
        edges = np.empty((MAX_EDGES, 2), np.uint8)
        gone = np.empty((MAX_VERTICES, MAX_VERTICES), np.uint8)
        rows, degree = np.empty((2, MAX_VERTICES), np.int64)
        return cls(
            compiled_stack(MAX_BITS), LaneSearch.for_up_to(MAX_VERTICES, MAX_EDGES), edges, rows, gone, degree
        )


@compiled
def solve_lines(
    text: Bytes,
    roots: IntTable,
    space: Workspace,
    table: IntTable,
    pairs: ByteTable,
    needed: Ints,
    budget: Budget,
) -> int:
    """Fill a row of `table` for each line, until the call's budget is spent. Returns how many it did.

    The deleted edges are appended to `pairs`. A graph of m edges is given up once it has a solution below
    `needed[m]`. `roots` has a row for each line, of vertices that conflict with nobody.
    """
    start = 0
    first = 0
    spent = 0.0
    for line in range(len(table)):
        if line and spent >= budget.call:
            return line
        end = start
        while text[end] != LINE_FEED:
            end += 1
        n, m = decode(text, start, end, space.edges)
        start = end + 1
        row = table[line]
        edges = space.edges[: max(m, 0)]
        deleted = pairs[first:]
        row[SIZE] = PASSED_OVER
        row[FIRST] = first
        row[VERTICES] = n
        row[EDGES] = m
        row[LOWER_BOUND] = 0
        if m < 0 or _has_repeats(edges, space.gone) or not _are_vertices(roots[line], n):
            continue
        spent += _race(space, edges, roots[line], row, deleted, needed[m], budget)
        if row[SIZE] == PASSED_OVER:
            continue
        if not verified(edges, roots[line], deleted[: row[SIZE]], n, space.gone, space.degree):
            row[SIZE] = REJECTED
        elif row[SIZE] < needed[m]:
            row[SIZE] = BELOW
        elif row[SIZE] != row[LOWER_BOUND]:
            row[SIZE] = REJECTED
        first += max(row[SIZE], 0)
    return len(table)


@inlined
def _race(
    space: Workspace, edges: Bytes, roots: Ints, row: Ints, deleted: Bytes, needed: int, budget: Budget
) -> float:
    """Let the two searches take ever longer turns until one ends, and return the seconds spent.

    The work of `branch` is exponential in the size of the solution, which grows with the conflicts. Message
    passing hardly minds those, but its nodes get dearer and its bound weaker as the degrees rise.
    """
    n = row[VERTICES]
    m = len(edges)
    state = space.tree.state[0]
    branch = budget.branch if n <= MAX_BITS else 0.0
    messages = budget.messages * min(1.0, (max(m - n + 1, 1) / _MANY_CYCLES) ** 2)
    if n <= _FEW_VERTICES and branch > 0:
        messages = 0.0
    weight = 1.0
    if messages > 0:
        conflicts = max(_conflicts(edges, n, space.degree), 1)
        weight = (2 * m / max(n * conflicts, 1)) ** 2
        messages *= min(1.0, (conflicts / _MANY_CONFLICTS) ** 3) if branch == 0 else 1.0
    branched = 0.0
    passed = -1.0
    seconds = _FIRST_TURN
    while row[SIZE] == PASSED_OVER and (branch > 0 or messages > 0):
        turn = min(seconds * weight, branch) if messages > 0 else branch
        if turn >= min(branch, _SHORTEST_TURN) > 0:
            branched += _branch(space, edges, roots, row, deleted, needed, turn)
            branch -= turn
        if row[SIZE] == PASSED_OVER and messages > 0:
            if passed < 0 and not _plant(space, edges, roots, n):
                messages = 0.0
                continue
            outcome = _pass_messages(space.tree, edges, row, deleted, needed, min(seconds, messages))
            passed = state["work"] / WORK_PER_SECOND
            if outcome != PAUSED or seconds >= messages:
                messages = 0.0
        seconds *= _GROWTH
    return branched + max(passed, 0.0)


@inlined
def _plant(space: Workspace, edges: Bytes, roots: Ints, n: int) -> bool:
    """Start message passing, unless there is no room for the leaves that stand for the roots.

    Each root gets at least two, and as many as any degree that comes before: of the graph, or of an earlier
    root with its leaves. It then conflicts with nobody while it keeps them, and no other degree changes. So
    the optimum is the rooted one, and deletes no leaf.
    """
    ends = space.tree.layout.ends
    m = len(edges)
    leaves = 2
    for e in range(m):
        ends[e, 0], ends[e, 1] = edges[e, 0], edges[e, 1]
    if len(roots):
        _count_degrees(edges, n, space.degree)
        for v in range(n):
            leaves = max(leaves, space.degree[v])
    for root in roots:
        if n + leaves > MAX_VERTICES or m + leaves > MAX_EDGES:
            return False
        for leaf in range(leaves):
            ends[m + leaf, 0], ends[m + leaf, 1] = root, n + leaf
        n += leaves
        m += leaves
        leaves += space.degree[root]
    plant(space.tree, n, m)
    return True


@inlined
def _are_vertices(roots: Ints, n: int) -> bool:
    strangers = 0
    for root in roots:
        strangers += not 0 <= root < n
    return strangers == 0


@inlined
def _count_degrees(edges: Bytes, n: int, degree: Ints) -> None:
    for v in range(n):
        degree[v] = 0
    for e in range(len(edges)):
        degree[edges[e, 0]] += 1
        degree[edges[e, 1]] += 1


@inlined
def _conflicts(edges: Bytes, n: int, degree: Ints) -> int:
    _count_degrees(edges, n, degree)
    count = 0
    for e in range(len(edges)):
        count += degree[edges[e, 0]] == degree[edges[e, 1]]
    return count


@inlined
def _branch(
    space: Workspace, edges: Bytes, roots: Ints, row: Ints, deleted: Bytes, needed: int, seconds: float
) -> float:
    """Try the `branch` method from the row's bound on, and return the seconds spent.

    The search for one size also finds the smaller solutions, so it may start just below `needed`.
    """
    n = row[VERTICES]
    rows = space.rows
    rate = COMPILED_NODES_PER_SECOND * VERTICES_PER_NODE / max(n, VERTICES_PER_NODE)
    for v in range(n):
        rows[v] = 0
    for e in range(len(edges)):
        low, high = np.int64(edges[e, 0]), np.int64(edges[e, 1])
        rows[low] |= 1 << high
        rows[high] |= 1 << low
    root_bits: Any = np.int64(0)  # A literal 0 would have a type of its own, and compile the search again.
    for root in roots:
        root_bits |= 1 << root
    first = max(min(needed - 1, len(edges)), row[LOWER_BOUND])
    nodes = int(seconds * rate)
    bound, depth, left = deepen(space.stack, rows, n, root_bits, first, len(edges) + 1, nodes)
    if bound > first:
        row[LOWER_BOUND] = bound
    if depth >= 0:
        size = 0
        for v in range(n):
            lost = (rows[v] & ~space.stack.neighbours[depth, v]) >> v
            while lost:
                deleted[size, 0], deleted[size, 1] = v, v + lowest(lost)
                lost &= lost - 1
                size += 1
        row[SIZE] = size
        row[SOURCE] = BY_BRANCH
    spent: float = (nodes - left) / rate
    return spent


@inlined
def _pass_messages(
    tree: LaneSearch, edges: Bytes, row: Ints, deleted: Bytes, needed: int, until: float
) -> int:
    """Go on with the search by message passing until it has had so many seconds, and return its outcome."""
    state = tree.state[0]
    state["bound"] = max(state["bound"], row[LOWER_BOUND])
    outcome = search(tree, min(needed - 1, len(edges)), int(until * WORK_PER_SECOND))
    row[LOWER_BOUND] = state["bound"]
    if outcome == DONE:
        size = 0
        for e in range(len(edges)):
            if tree.deleted[e]:
                deleted[size, 0], deleted[size, 1] = edges[e, 0], edges[e, 1]
                size += 1
        row[SIZE] = size
        row[SOURCE] = BY_MESSAGES
    return outcome


@inlined
def _has_repeats(edges: Bytes, seen: Bytes) -> bool:
    for e in range(len(edges)):
        seen[edges[e, 0], edges[e, 1]] = 0
    for e in range(len(edges)):
        if seen[edges[e, 0], edges[e, 1]]:
            return True
        seen[edges[e, 0], edges[e, 1]] = 1
    return False


@inlined
def verified(edges: Bytes, roots: Ints, deleted: Bytes, n: int, gone: Bytes, degree: Ints) -> bool:
    """Whether `deleted` are distinct edges that leave no conflict. The last two arrays are scratch space.

    It recounts degrees from the decoded edge list, and shares neither code nor data with the search.
    """
    for v in range(n):
        degree[v] = 0
    for e in range(len(edges)):
        gone[edges[e, 0], edges[e, 1]] = 0
    for e in range(len(deleted)):
        gone[deleted[e, 0], deleted[e, 1]] = 1
    kept = 0
    for e in range(len(edges)):
        if not gone[edges[e, 0], edges[e, 1]]:
            kept += 1
            degree[edges[e, 0]] += 1
            degree[edges[e, 1]] += 1
    for root in roots:
        degree[root] = -1 - root  # No other vertex has that.
    for e in range(len(edges)):
        if not gone[edges[e, 0], edges[e, 1]] and degree[edges[e, 0]] == degree[edges[e, 1]]:
            return False
    return kept + len(deleted) == len(edges)
