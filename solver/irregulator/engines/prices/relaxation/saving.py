"""A relaxation as plain arrays, from which the same prices and the same minima are made again.

Saved gains are relative to those minima. The layout here is that of the checkpoint's format, and does not
follow the way in which a release packs its prices.
"""

from typing import Any

import numpy as np

from irregulator.core.errors import InternalError
from irregulator.core.graph import Graph
from irregulator.engines.prices.relaxation.classes import ClassRow
from irregulator.engines.prices.relaxation.cliques import Cuts
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.relaxation.factors import Members


def state_of(relaxation: Relaxation) -> dict[str, Any]:
    """The relaxation must be evaluated."""
    cycles, cliques, classes = relaxation.cycles, relaxation.cliques, relaxation.classes
    return {
        "bound": relaxation.bound,
        "top": relaxation.stars.top,
        "edges": relaxation.edges.multiplier,
        "cliques": {**cliques.cuts._asdict(), "multiplier": cliques.multiplier},
        "cycles": {
            "start": cycles.corners.start,
            "vertex": cycles.corners.vertex,
            "price": cycles.prices(),
            "least": cycles.least,
        },
        "classes": {"rows": [row._asdict() for row in classes.proved], "multiplier": classes.multiplier},
    }


def restored(graph: Graph, state: dict[str, Any]) -> Relaxation:
    relaxation, saved = Relaxation(graph, state["top"]), state["cycles"]
    cycles = relaxation.cycles
    cycles.adopt(Members(saved["start"], saved["vertex"]))
    relaxation.raise_tops(state["top"])
    cycles.set_prices(np.array(saved["price"], np.float32))
    cycles.hold_down(saved["least"])
    relaxation.edges.multiplier[:] = state["edges"]
    cliques, classes = state["cliques"], state["classes"]
    relaxation.cliques.replace(Cuts(*(cliques[name] for name in Cuts._fields)), cliques["multiplier"])
    relaxation.classes.replace([ClassRow(**row) for row in classes["rows"]], classes["multiplier"])
    relaxation.evaluate()
    # No more than `round_up` forgives.
    if not abs(relaxation.bound - state["bound"]) <= 1e-7 + 1e-9 * abs(relaxation.bound):
        raise InternalError("the saved prices do not give the saved bound")
    return relaxation
