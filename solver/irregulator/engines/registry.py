"""Every engine by name. Engines are imported in the worker processes only."""

from typing import NamedTuple


class Entry(NamedTuple):
    """How the portfolio runs an engine.

    Attributes
    ----------
    target
        The class, as "module:Name".
    lane
        Engines of a lane share worker processes, and so the cost of importing their libraries.
    resumes
        Whether a turn continues the last one. An engine that starts afresh gets ever longer turns.
    parallel
        Whether it can use more than one core.
    exact
        Whether it proves bounds, and so ends by itself.
    on_kernels
        Whether it takes any subproblem, and not only whole graphs.
    """

    target: str
    lane: str
    resumes: bool = False
    parallel: bool = False
    exact: bool = True
    on_kernels: bool = False


_HERE = "irregulator.engines"

ENGINES = {
    "local": Entry(f"{_HERE}.local.engine:LocalSearch", "local", resumes=True, exact=False),
    "repair": Entry(f"{_HERE}.repair:Repair", "local", exact=False),
    "tree": Entry(f"{_HERE}.tree:Tree", "local"),
    "branch": Entry(f"{_HERE}.branch.engine:Branch", "local"),
    "vertex-cover": Entry(f"{_HERE}.vertex_cover.engine:VertexCover", "local"),
    "treewidth": Entry(f"{_HERE}.treewidth.engine:Treewidth", "local", on_kernels=True),
    "prices": Entry(f"{_HERE}.prices.engine:Prices", "prices", resumes=True),
    "priced-tree": Entry(f"{_HERE}.prices.engine:PricedTree", "prices", resumes=True),
    "priced-sweep": Entry(f"{_HERE}.prices.engine:PricedSweep", "prices", resumes=True),
    "regions": Entry(f"{_HERE}.regions:Regions", "pysat", resumes=True),
    "classes": Entry(f"{_HERE}.classes.engine:Classes", "ortools"),
    "cpsat": Entry(f"{_HERE}.cpsat:CpSat", "ortools", parallel=True, on_kernels=True),
    "milp": Entry(f"{_HERE}.milp:Milp", "ortools", on_kernels=True),
    "maxsat": Entry(f"{_HERE}.maxsat:MaxSat", "pysat", resumes=True, on_kernels=True),
    "sat": Entry(f"{_HERE}.sat:Sat", "pysat", on_kernels=True),
}
