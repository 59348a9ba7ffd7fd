"""The tuned numbers of the search for prices. Temperatures are in deletions."""

from typing import NamedTuple


class LocalCutParameters(NamedTuple):
    """How the clusters of local cuts are grown and weighed."""

    # Vertices of lower degree join no cluster, because sweeps, which suit them, cannot count these cuts.
    least_degree: int = 9
    # A level that is less likely than this is reached from a better seed.
    least_seed: float = 0.15
    # Marginals of a warm ascent are only this accurate, so a vertex with less waits to be lifted.
    least_marginal: float = 0.03
    # For the same reason, a cut that is violated by less is noise.
    least_violation: float = 0.03
    # A newcomer is adjacent to this share of the members' marginals, which is little enough for odd cycles.
    cohesion: float = 0.1
    # A vertex that is adjacent to less than this share hardly ever lifts to a positive weight.
    lifting_cohesion: float = 0.3
    # A full cluster that would go on with this share lies in a large clique, whose own cuts are stronger.
    clique_cohesion: float = 0.9
    # Clusters of 24 or 40 gave hardly better bounds than these, and no smaller trees.
    most_members: int = 16
    # Without lifting, the marginals evade a cut by moving to vertices just outside it.
    most_lifted: int = 32
    # The simplex method takes about three pivots for each member, so it is cycling by this many.
    pivots_per_member: int = 20
    # A search of this many nodes mostly finds a set to enter the basis.
    greedy_nodes: int = 60
    # A cut that takes more nodes to prove would be slow to check in a certificate.
    most_nodes: int = 3000


class AscentParameters(NamedTuple):
    """How a refinement cools and adds levels, and when counting and caps give it a start."""

    # The first refinement has this few rounds, which serve easy graphs.
    first_rounds: int = 4
    # Each refinement has twice the rounds of the last, up to this many, in which it converges.
    most_rounds: int = 32
    # A tile adds nothing to the bound until it is back. This gets 97% of what the usual first refinement
    # does, in three quarters of the time, and fewer rounds get far less.
    first_tiled_rounds: int = 3
    # The marginals follow a new cut in about this many steps.
    steps_per_round: int = 9
    # A fifth of an edge end's cost is warm enough to undo any prices.
    hot: float = 0.1
    # Later refinements start here, and so keep more of their prices.
    warm: float = 0.05
    # Each thorough one is this much colder than the last, which gains 0.2% on meshes.
    recooling: float = 0.6
    # Below this share of the first temperatures, cycles begin to oscillate.
    coldest_share: float = 0.3
    # Separation needs fractional marginals, which colder ones are not.
    cool: float = 0.02
    # Cooled prices leave nearly every cycle undecided at a higher temperature, and most add nothing.
    settled: float = 0.01
    # At this final temperature, smoothing costs less than 0.001 a vertex.
    cold: float = 2e-4
    # Cycles stop moving at this higher one.
    cold_for_cycles: float = 1.5e-3
    # The final cooling takes at least this many steps.
    cooling_steps: int = 15
    # A longer refinement cools more slowly, by this many steps for each round.
    cooling_steps_per_round: int = 5
    # Prices from counting must survive the entropy of stars of high degree, so all is this much colder.
    chill: float = 0.3
    # Ascended prices have more cuts, so a tree returns to the first ones only if those prove this much more.
    drift: float = 1.0
    # A top level that is used this much is hiding conflicts.
    saturated: float = 0.05
    # Cycles push a little weight to every level, so with them it takes this much.
    saturated_with_cycles: float = 0.1
    # Cycles need three colours, so that an odd one has a cost, and the level at which stars have pairs.
    cycle_top: int = 3

    # Caps that alone prove less than this share of the other factors' bound add nothing to it.
    least_cap_share: float = 0.8
    # Caps that prove this many times as much start from their own exact prices, and others join the present.
    far_better_caps: float = 1.15
    # The search for exact caps ends in this time on the graphs that are small enough for a tree to gain.
    cap_search_seconds: float = 0.006

    # The full ascent handles a smaller clique than this within its first rounds, without counting.
    large_clique: int = 14
    # Degrees this near share most of their levels.
    near_degrees: int = 3
    # Neighbours of near degrees pass for a clique if this share of their pairs are adjacent.
    clique_density: float = 0.6
    # A large clique has many vertices, so this few of the most crowded show it.
    crowded_sample: int = 8
    # Counting starts warm enough to see several levels at once, whose costs differ by a half.
    counting_hot: float = 1.0
    # It adds cuts down to this temperature.
    counting_cool: float = 0.15
    # It then cools to this one, with the cuts that it has.
    counting_cold: float = 0.005
    # Each level of a clique needs its own cut, so counting looks for cuts this many times.
    counting_rounds: int = 10
    # Its steps are cheap, so it takes this many at each temperature.
    counting_steps: int = 25

    # On a graph with more edges, it looks for local cuts too. A smaller one is mostly closed without.
    counted_cuts_edges: int = 10_000

    local_cuts: LocalCutParameters = LocalCutParameters()


class TilingParameters(NamedTuple):
    """When and how a graph is cut into tiles."""

    # Up to two cores raise the bound sooner by sharing each step on the whole graph, even at a million edges.
    from_cores: int = 3
    # A smaller graph has too few tiles for that many cores.
    from_edges: int = 30_000
    # With a larger share of its edges in the seam, a graph is better priced as a whole.
    widest_seam: float = 0.1
    # A tile of this size has 5% of its edges in the seam.
    least_edges: int = 4_000
    # The prices of a tile of this size take about 16 MB, and so stay in the last cache.
    most_edges: int = 18_000
    # One tile may be twice the size of another, so each core should have some.
    tiles_per_core: int = 2
    # The vertices that one centre keeps other centres from make up about this many tiles, in the plane.
    tiles_per_ball: int = 2
    # Balls that cover the graph this often and still leave vertices out are those of a small world.
    most_overlap: int = 8


class StepParameters(NamedTuple):
    """One step of the ascent.

    The numbers for cycles were tuned together, for the bound after 70 steps on meshes, road networks and
    social graphs.
    """

    # All multipliers move at once and each sees only its own curvature, so they take half a Newton step.
    newton_share: float = 0.5
    # Prices must travel along paths of hundreds of edges in about a hundred steps, so momentum hardly fades.
    momentum: float = 0.99
    # A multiplier that has overshot loses more of its speed, which is a restart, coordinate by coordinate.
    brake: float = 0.7
    # Stars share a pack if one degree is at most this many times another, and the smaller are padded.
    padding: float = 1.3
    # Stars share a pack only within runs of this many vertices, whose entries stay in the cache.
    run_vertices: int = 2048

    # Each cycle at a vertex adds its own entropy there, so cycles are kept colder than the stars.
    cycle_warmth: float = 0.35
    # The cycles at a vertex move its marginals together, so each adds this much to the curvature.
    curvature_per_cycle: float = 1.6
    # The equations of the vertex's edges move them too, and add this much.
    curvature_per_star: float = 0.55
    # A cycle's own corners move its marginals together, and add this much.
    curvature_per_ring: float = 2.0
    # Marginals respond exponentially, so a large difference takes a clipped step.
    cycle_clipping: float = 2.2
    # Every price has this much curvature, so that a tiny difference takes hardly any step.
    least_cycle_curvature: float = 0.009
    # Cycles overshoot less than rows do, so they brake more gently.
    cycle_brake: float = 0.93


class SeparationParameters(NamedTuple):
    """Which cliques and cycles are worth pricing."""

    # Marginals of a warm ascent are only this accurate, so a vertex with less joins no clique.
    least_marginal: float = 0.02
    # For the same reason, a cut that is violated by less is noise.
    least_violation: float = 0.02
    # Counting is warmer and cheaper, and a large clique spreads its vertices thin, so there less will do.
    least_counted_marginal: float = 0.001
    # A secant costs a coefficient for each edge, so it must beat the constant by more than that noise.
    secant_margin: float = 0.02
    # A clique of this size spreads over nearly all the levels that a star can have.
    largest_clique: int = 512
    # The members of a clique of this size would all grow much the same one again.
    repeating_clique: int = 12

    # On road networks and the duals of meshes, longer cycles added a third to the cost and no more bound.
    longest_cycle: int = 7
    # The longest add 0.2% to the bound and 12% to a step, which a graph of this size is better without.
    huge_edges: int = 40_000
    # An edge whose ends are this sure of their choices gives a cycle through it nothing to see.
    undecided: float = 0.05
    # An edge in this many triangles lies in a clique, where cuts do better and cycles only slow them.
    crowded_triangles: int = 5
    # A cycle's cost grows with the cube of its levels, so it avoids vertices with higher tops than this.
    highest_cycle_top: int = 7
    # An edge wants cycles until it is on this many, as in a planar graph.
    wanted_cycles: int = 2
    # An edge takes no more cycles than this, even if other edges want them.
    most_cycles: int = 4
    # A search from one vertex that takes more steps than this is in an expander, where cycles do little.
    patience: int = 3000


class ClassParameters(NamedTuple):
    """The column generation that weighs the degree classes."""

    # With more vertices the searches do not finish, and stars with clique cuts give the better bound.
    most_vertices: int = 400
    # The same holds below this density.
    least_density: float = 0.45
    # Weights are whole multiples of this many deletions, which costs each vertex less than that.
    unit: float = 2.0**-12
    # The master takes few steps between two rounds of pricing, so the rewards never outrun the pool by much.
    steps: int = 30
    # More momentum oscillates, as each vertex is in many classes.
    momentum: float = 0.8
    # So does a longer step than this many temperatures.
    step: float = 0.1

    # A first stage of this many rounds fills a rough pool.
    rough_rounds: int = 20
    # That stage starts at this temperature, and cools to the one at which the others start.
    hot: float = 0.15
    # Its searches get this many nodes for each size, which makes them nearly greedy.
    rough_nodes: int = 300
    # Up to this many stages follow, with ever longer searches.
    stages: int = 8
    # Each of them adds to the pool this many times.
    rounds: int = 12
    # Each starts at this temperature.
    warm: float = 0.04
    # Each cools to this one.
    cold: float = 0.015
    # The searches of the first get this many nodes.
    first_nodes: int = 2000
    # Each stage gets this many times the nodes of the last.
    node_growth: int = 3
    # A stage ends in a proof, which may take this many times its nodes.
    proof_scale: int = 30
    # One search cannot be interrupted, and this many nodes take half a second.
    most_nodes: int = 2_000_000
    # A search that runs out of nodes is tried again for a limit that is this much higher, doubling each time.
    first_slack: float = 0.03
    # A pool that overestimates the bound by less than this is complete.
    converged: float = 0.05


ASCENT, TILING = AscentParameters(), TilingParameters()
STEP, SEPARATION, CLASSES = StepParameters(), SeparationParameters(), ClassParameters()
