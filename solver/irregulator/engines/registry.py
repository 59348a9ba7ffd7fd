"""Every engine by name, with all that the rest of the package knows about it.

This is plain data that imports nothing, so the options and the command's help can be made from it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from irregulator.engines.shape import Shape


class Use(NamedTuple):
    """When `auto` gives an engine an arm on a piece, and how much of the time.

    Attributes
    ----------
    effort
        The nominal seconds of its first turn. Later turns are longer.
    when
        Whether the piece suits it.
    share, boost
        Its weight in the division of time, and a factor on that for the piece.
    clock
        A negative one goes before the general engines. A positive one waits until they have had that long.
    turns
        How many turns it gets; negative for no limit.
    closes_only
        Whether it is of use only when the gap is nearly closed.
    brief
        Whether it is expected to end soon, so that no core is set aside for it.
    exclusive
        Whether it is sure to solve the piece, which then gets no other engine.
    """

    effort: float
    when: Callable[[Shape], bool] = lambda shape: True
    share: float = 1.0
    boost: Callable[[Shape], float] = lambda shape: 1.0
    clock: float = 0.0
    turns: int = -1
    closes_only: bool = False
    brief: bool = False
    exclusive: bool = False


class Entry(NamedTuple):
    """How the portfolio runs an engine.

    Attributes
    ----------
    target
        The class, as "module:Name".
    library_group
        Engines of a group share worker processes, and so the cost of importing their libraries.
    resumes
        Whether a turn continues the last one. An engine that starts afresh gets ever longer turns.
    parallel
        Whether its library can use more than one core.
    divides
        Whether it cuts its work into tasks, which further cores and a cluster can take.
    forecasts
        Whether its progress tells how soon it will have solved the piece. That then decides when it runs.
    exact
        Whether it proves bounds, and so ends by itself.
    on_kernels
        Whether it takes any subproblem. Such an engine is not given a piece that has a cover kernel.
    in_caller_edges
        The largest piece on which its first turns may run in the caller's process. Only for an engine that
        calls no foreign solver, takes little memory there and soon notices a stop.
    is_method
        Whether users can choose it as `method`.
    decider
        The engine that `decide` runs in its place when it is the `method`.
    techniques
        Names for `without`, any of which keeps `auto` from using it.
    switches
        Further names for `without`, which the engine itself looks at.
    auto, on_cover_kernel, on_spare_cores
        Its use on a piece, on the piece's cover kernel instead, and with a new seed on each core that is left
        over.
    """

    target: str
    library_group: str
    resumes: bool = False
    parallel: bool = False
    divides: bool = False
    forecasts: bool = False
    exact: bool = True
    on_kernels: bool = False
    in_caller_edges: int = 0
    is_method: bool = False
    decider: str | None = None
    techniques: tuple[str, ...] = ()
    switches: tuple[str, ...] = ()
    auto: Use | None = None
    on_cover_kernel: Use | None = None
    on_spare_cores: Use | None = None


_HERE = "irregulator.engines"
# Clocks: before everything, before the general engines, a turn or two before them, and only on cores that
# nothing else can use.
_VERY_FIRST, _FIRST, _AHEAD, _LAST = -2.0, -1.0, -0.005, 1e6
# Above this many edges, a model of the whole piece takes longer to build than prices take to converge.
_MODEL_EDGES = 20_000
# A larger piece is hardly ever closed in the time that starting a worker takes.
_QUICK_EDGES = 20_000


def _whole_tree_boost(shape: Shape) -> float:
    """The factor on the priced tree's share. Windows split a small piece only into cliques, so it leads."""
    return 6.0 if shape.vertices <= 64 and not shape.is_made_of_cliques else 1.0


def _low_degree_boost(shape: Shape) -> float:
    """The factor on the message tree's share.

    It knows neither cliques nor symmetry, so it ends at once or not at all on a graph that has them.
    """
    return 2.0 if shape.graph.degree.max() <= 6 and not shape.is_symmetric else 0.15


# Of two arms with equal clocks, the one listed first goes first.
ENGINES = {
    "cpsat": Entry(
        f"{_HERE}.cpsat:CpSat",
        "ortools",
        parallel=True,
        on_kernels=True,
        is_method=True,
        techniques=("cpsat",),
        # It seldom wins a core from the others, but it alone scales with threads. Each turn presolves anew.
        auto=Use(1.0, lambda shape: shape.edges <= _MODEL_EDGES, clock=_LAST),
        on_cover_kernel=Use(0.5, clock=0.2),
    ),
    "maxsat": Entry(
        f"{_HERE}.maxsat:MaxSat",
        "pysat",
        resumes=True,
        on_kernels=True,
        is_method=True,
        decider="sat",
        techniques=("maxsat",),
        # It waits until prices have had the time to close an easy piece, which saves starting its worker.
        auto=Use(
            0.1,
            lambda shape: shape.is_sparse and shape.edges <= _MODEL_EDGES,
            share=1.5,
            clock=0.15,
            closes_only=True,
        ),
        # A cover kernel is small and has a small optimum, which is where cores do best.
        on_cover_kernel=Use(0.2, share=2, clock=_VERY_FIRST),
    ),
    "sat": Entry(f"{_HERE}.sat:Sat", "pysat", on_kernels=True),
    "milp": Entry(f"{_HERE}.milp:Milp", "ortools", on_kernels=True, is_method=True),
    "local": Entry(
        f"{_HERE}.local.engine:LocalSearch",
        "local",
        resumes=True,
        exact=False,
        in_caller_edges=_QUICK_EDGES,
        is_method=True,
        techniques=("local",),
        # The first turn is short: it finds the optimum of most easy pieces, and the provers aim at that.
        auto=Use(0.02),
        on_spare_cores=Use(0.1, clock=1.0),
    ),
    "beliefs": Entry(
        f"{_HERE}.beliefs.engine:Beliefs",
        "local",
        resumes=True,
        exact=False,
        in_caller_edges=_QUICK_EDGES,
        techniques=("beliefs",),
        # It retires by itself where it loses, so until then it may have more time than the annealing.
        auto=Use(0.05, lambda shape: shape.is_large_and_thin, share=3, clock=0.1, brief=True),
    ),
    "tree": Entry(
        f"{_HERE}.forests:ForestProgramme",
        "local",
        in_caller_edges=1_000_000,  # It cannot be stopped, and takes a fraction of a second up to here.
        is_method=True,
        techniques=("combinatorial",),
        # It takes no notice of its effort, which only tells when to take it for hung.
        auto=Use(10, lambda shape: shape.is_forest, turns=1, exclusive=True),
    ),
    "branch": Entry(
        f"{_HERE}.branch.engine:Branch",
        "local",
        in_caller_edges=_QUICK_EDGES,
        is_method=True,
        techniques=("combinatorial",),
        # It is exponential in both numbers. Within these it often ends at once, and else not for long.
        auto=Use(
            0.01,
            lambda shape: shape.vertices <= 16 or shape.cutoff <= 8,
            clock=_VERY_FIRST,
            turns=1,
            brief=True,
        ),
    ),
    "message-tree": Entry(
        f"{_HERE}.messages.engine:MessageTree",
        "local",
        resumes=True,
        in_caller_edges=_QUICK_EDGES,
        techniques=("messages",),
        # It needs no set-up, so it often ends before prices have started. Its bound falls behind on more
        # vertices.
        auto=Use(
            0.02,
            lambda shape: shape.is_sparse and shape.vertices <= 150,
            boost=_low_degree_boost,
            clock=_AHEAD,
            turns=13,  # About 2 s. A longer proof is for `priced-tree`, which uses all cores and checkpoints.
            brief=True,
        ),
    ),
    "treewidth": Entry(
        f"{_HERE}.frontier.engine:Treewidth",
        "local",
        resumes=True,
        divides=True,
        forecasts=True,
        in_caller_edges=_QUICK_EDGES,
        is_method=True,
        techniques=("combinatorial",),
        # It waits until prices have had the time to close an easy piece, and retires if that is too wide.
        auto=Use(0.03, lambda shape: shape.may_be_thin, share=0.5, clock=0.12, brief=True),
    ),
    "classes": Entry(
        f"{_HERE}.classes.engine:TwinCounting",
        "ortools",
        is_method=True,
        techniques=("classes",),
        # Symmetry stalls every other prover on such a piece, so it gets most of the time.
        auto=Use(1.0, lambda shape: shape.has_few_classes, share=8, clock=_FIRST, brief=True),
    ),
    "vertex-cover": Entry(
        f"{_HERE}.vertex_cover.engine:VertexCover",
        "local",
        is_method=True,
        techniques=("combinatorial",),
        # Its guesses grow exponentially with the square of the cover.
        auto=Use(
            2, lambda shape: shape.cover is not None and shape.cover <= 6, clock=_FIRST, turns=1, brief=True
        ),
    ),
    "prices": Entry(
        f"{_HERE}.prices.engine:Prices",
        "prices",
        resumes=True,
        divides=True,
        in_caller_edges=_QUICK_EDGES,
        is_method=True,
        techniques=("prices",),
        switches=(
            "cliques",
            "local-cuts",
            "counting",
            "cycles",
            "degree-classes",
            "tiles",
            "windows",
            "branching",
            "twins",
            "orbits",
            "spectrum",
        ),
        # The bound is the harder half, so each search on prices weighs more than the local search.
        auto=Use(0.04, share=1.5),
        on_cover_kernel=Use(0.04, share=1.5),
    ),
    "priced-tree": Entry(
        f"{_HERE}.prices.engine:PricedTree",
        "prices",
        resumes=True,
        divides=True,
        in_caller_edges=_QUICK_EDGES,
        techniques=("prices", "branching"),
        # It waits for the first turn of `prices`, which is often enough.
        auto=Use(
            0.05,
            lambda shape: shape.suits_a_tree,
            share=1.5,
            boost=_whole_tree_boost,
            clock=0.02,
        ),
        on_cover_kernel=Use(0.05, share=1.5, clock=0.02),
    ),
    "colouring": Entry(
        f"{_HERE}.colouring.engine:Colouring",
        "prices",
        resumes=True,
        divides=True,
        in_caller_edges=_QUICK_EDGES,
        techniques=("colouring",),
        # Where it applies it is the likeliest to hold the bound, and it shows that within milliseconds.
        auto=Use(0.03, lambda shape: shape.is_dense_and_even, share=1.5, clock=_AHEAD),
    ),
}

# The closed forms need no search, so the portfolio applies them itself.
METHODS = ("auto", *(name for name, entry in ENGINES.items() if entry.is_method), "closed-form")
