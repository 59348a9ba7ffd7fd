"""The tuned numbers of the windows."""

from typing import NamedTuple


class WindowParameters(NamedTuple):
    """How windows grow, what a visit to one tries, and how visits are made into tasks."""

    # Narrower diagrams cost no less, because of their tables.
    first_width: int = 100
    # Tripling the width wastes half the time at most.
    widening: int = 3
    # A diagram of this width takes up to 700 MB, with its arcs.
    widest: int = 700_000
    # Terms below this are mostly the noise of an unconverged ascent.
    first_tolerance: float = 0.004
    # When nothing else is left to do, the tolerance is divided by this.
    tightening: int = 4
    # At this tolerance every term has long been noticed, so windows that still stand still are at their end.
    last_tolerance: float = 1e-12
    # Any link adds about a typical term to the merit of a merger, so that many weak links beat one strong.
    link_merit: float = 0.2
    # Growth holds up all cores, so within a round it waits for results that cost this many times as much.
    results_per_growth: int = 20

    # A restricted diagram finds good choices at this small width.
    probing_width: int = 2700
    # With the surroundings pinned, it seldom finds better ones at a larger width than this.
    improving_width: int = 900
    # Local search has already solved smaller windows than this.
    improve_from_vertices: int = 20
    # A gain is as good as attained if a choice is within this many tolerances, as a share of the remaining
    # gap, which is a tenth at first, and less as windows stop growing.
    near_tolerances: int = 25
    # Setting up a tree costs as much as a sweep of this width.
    branch_from_width: int = 2700
    # A small window that sweeps cannot solve is dense, and as hard as a sparse one of this many vertices.
    least_hard_vertices: int = 80
    # A method is dropped for a window once the other has won this many more of their contests.
    decisive_lead: int = 2
    # Each deepening by this much about triples the tree.
    deepening: float = 0.6
    # A window that has gained next to nothing by this width is mostly a part of a clique, and may grow again.
    barren_width: int = 8000
    # That is a gain of less than this.
    barren_gain: float = 0.05
    # Unfinished trees go on at the window's next visit, but each holds up to some megabytes.
    most_trees: int = 64

    # Small windows are batched to a task of this cost, which hides the copying of the incumbent.
    task_seconds: float = 0.02
    # A larger incumbent takes longer to copy, so a task grows by this much for each edge.
    task_seconds_per_edge: float = 1e-7
    # A cluster's tasks are at least this many times as large, for the sake of the round trip.
    least_remote_scale: int = 2
    # They are at most this many times as large, so that all its cores get some.
    most_remote_scale: int = 20
    # A round of this cost pays for sending the prices to a cluster.
    cluster_from_seconds: float = 0.4
    # A larger graph has more prices to send, so a round must cost this much more for each edge.
    cluster_from_seconds_per_edge: float = 3e-5
    # Threads start no further diagram once the running ones could fill this share of the machine's memory.
    memory_share: float = 0.25


class OrderParameters(NamedTuple):
    """How the order of a sweep is searched for."""

    # Nodes still survive a sweep at about this cost above the best.
    plausible_cost: float = 0.25
    # This share of the entropy shows in the widths of real diagrams.
    entropy_share: float = 0.6
    # A fit to those widths gives this weight to a vertex with no entropy.
    least_vertex_weight: float = 0.1
    # The same fit gives this weight to an edge whose fate is sure.
    least_edge_weight: float = 0.01

    # One greedy order costs about this many nodes for each vertex.
    nodes_per_try: int = 100
    # More greedy orders than this hardly help.
    most_tries: int = 50
    # Greedy orders differ in their preference for age by this much, which is small beside a vertex's weight.
    age_weight: float = 0.02
    # Age counts only up to this many steps, so that the preference stays small.
    oldest: int = 60
    # Greedy orders also differ by this much noise, which is small too.
    noise: float = 0.1

    # The annealing gets about as much time as the coming sweep by making one move for this many of its nodes.
    nodes_per_move: int = 6
    # It converges in this many moves for each pair of vertices.
    moves_per_pair: int = 30
    # At first a move may add this share of the work.
    heat: float = 0.15
    # This many moves make a pause every 20 ms.
    moves_before_pause: int = 20_000
    # A move slides a vertex to within this many places of a neighbour.
    near_places: int = 6
    # It slides at most this many places, as each costs a swap.
    most_places: int = 40


WINDOWS = WindowParameters()
ORDER = OrderParameters()
