"""The arms of a piece, from the uses that the registry lists for each engine."""

from __future__ import annotations

from irregulator.core.plain import PlainOptions
from irregulator.engines.registry import ENGINES, Use
from irregulator.engines.shape import Shape
from irregulator.kernels.cover_kernel import CoverKernel, cover_kernel
from irregulator.kernels.small_hubs import small_hubs
from irregulator.portfolio.ledger import Journal, Piece
from irregulator.portfolio.scheduling.arms import Arm, Reduced

# A named method has no rival, so its turns only need to be long enough to hide the cost of a message.
_METHOD_EFFORT = 0.25
# Branching settles a smaller piece before a kernel would pay.
_KERNEL_FROM_VERTICES = 17
# CP-SAT has its full set of subsolvers with this many threads, and gains little from more.
_MOST_THREADS = 8
# The bound is the harder half, and its tasks can use every core. So one core in this many gets a new seed.
_CORES_PER_SEED = 8
# The registry's numbers are for a piece of this size. Time goes to pieces by the square root of their
# edges, so that neither one large piece nor many small ones starve the rest.
_TYPICAL_EDGES = 200


def plan(
    piece: Piece, cutoff: int, options: PlainOptions, cores: int, journal: Journal, *, deciding: bool
) -> list[Arm]:
    """The arms for one open piece."""
    if options.method != "auto":
        engine = (deciding and ENGINES[options.method].decider) or options.method
        return [Arm(piece, engine, effort=_METHOD_EFFORT, threads=cores)]
    allowed = {name for name, entry in ENGINES.items() if options.without.isdisjoint(entry.techniques)}
    shape = Shape(piece.graph, cutoff, piece.part.is_forest)
    for name, entry in ENGINES.items():
        if name in allowed and entry.auto and entry.auto.exclusive and entry.auto.when(shape):
            return [_arm(piece, name, entry.auto)]
    kernel = None if "kernels" in options.without else _worthwhile_kernel(piece, journal)
    if kernel is None:
        arms = _on_whole(piece, shape, cores)
    else:
        shape = Shape(piece.graph, cutoff, piece.part.is_forest, int(kernel.in_cover.sum()))
        arms = [
            arm
            for arm in _on_whole(piece, shape, cores)
            if not (arm.entry.on_kernels or arm.entry.on_cover_kernel)
        ]
        arms = _on_kernel(piece, shape, kernel) + arms
    weight = (shape.edges / _TYPICAL_EDGES) ** 0.5
    for arm in arms:
        arm.share *= weight
        arm.clock /= max(1.0, weight)
    return [arm for arm in arms if arm.engine in allowed]


def _on_whole(piece: Piece, shape: Shape, cores: int) -> list[Arm]:
    """The engines that suit the piece. Spare cores go to those with threads, and then to new seeds."""
    uses = {name: entry.auto for name, entry in ENGINES.items() if entry.auto and entry.auto.when(shape)}
    arms = [_arm(piece, name, use) for name, use in uses.items()]
    spare = max(0, cores - sum(not (use.brief or use.exclusive) for use in uses.values()))
    for arm, rule in zip(arms, uses.values(), strict=True):
        arm.share = rule.share * rule.boost(shape)
        if arm.entry.parallel:
            arm.threads = min(1 + spare, _MOST_THREADS)
            spare -= arm.threads - 1
    fillers = [(name, use) for name, e in ENGINES.items() if (use := e.on_spare_cores) and use.when(shape)]
    spare = min(spare, -(-cores // _CORES_PER_SEED))
    return arms + [_arm(piece, *fillers[i % len(fillers)], seed=1 + i) for i in range(spare) if fillers]


def _on_kernel(piece: Piece, shape: Shape, kernel: CoverKernel) -> list[Arm]:
    """The engines that suit the cover kernel. Those that take only whole graphs get a graph in its place."""
    small = small_hubs(piece.graph, kernel)
    with_free_edges = Reduced(kernel.problem, kernel.lift)
    plain = Reduced(small.graph.as_subproblem(), small.lift)
    return [
        _arm(piece, name, use, reduced=with_free_edges if entry.on_kernels else plain)
        for name, entry in ENGINES.items()
        if (use := entry.on_cover_kernel) and use.when(shape)
    ]


def _worthwhile_kernel(piece: Piece, journal: Journal) -> CoverKernel | None:
    """The cover kernel, if it takes at least half of the edges away."""
    graph = piece.graph
    kernel = cover_kernel(graph) if graph.vertex_count >= _KERNEL_FROM_VERTICES else None
    if kernel is None or 2 * kernel.problem.edge_count > graph.edge_count:
        return None
    problem = kernel.problem
    journal.removed(
        "vertex-cover", graph.vertex_count - problem.vertex_count, graph.edge_count - problem.edge_count
    )
    return kernel


def _arm(piece: Piece, engine: str, use: Use, seed: int = 0, reduced: Reduced | None = None) -> Arm:
    return Arm(
        piece,
        engine,
        use.effort,
        share=use.share,
        clock=use.clock,
        turns=use.turns,
        seed=seed,
        reduced=reduced,
        closes_only=use.closes_only,
    )
