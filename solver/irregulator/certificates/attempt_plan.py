"""Which attempts a part gets, and when each begins. The registry says which kinds of search suit it."""

from __future__ import annotations

from irregulator.certificates.attempt import FAVOUR, PATIENCE, Attempt
from irregulator.certificates.core_attempt import CoreAttempt
from irregulator.certificates.drafts import DraftedSweep, DraftedTree, DraftedWindows
from irregulator.certificates.price_attempt import PriceAttempt
from irregulator.certificates.table_attempt import TableAttempt
from irregulator.core.graph import Graph
from irregulator.engines.prices.steering.ascent.class_weights import is_dense
from irregulator.engines.prices.steering.search_parameters import SEARCH
from irregulator.engines.registry import ENGINES
from irregulator.engines.shape import Shape

# Cycles and degree classes make every step dearer, so the searches that price them run beside plain ones.
_PLAIN = frozenset({"cycles", "degree-classes"})
# The checker searches classes more slowly than the solver, so one search does without exact caps.
_NO_EXACT_CAPS = frozenset({"colouring"})
# The solver's engines whose bounds a tree proves again.
_TREES = ("priced-tree", "message-tree", "colouring", "classes")
# Plain windows close the easiest parts within this many nominal seconds.
_SHORT_WAIT = 0.05
# Classes often prove the bound at the root, so their tree starts before the plain one.
_CLASSES_WAIT = 0.02
# Most parts that prices can prove at all take less than this.
_LONG_WAIT = 0.3


def attempts_for(graph: Graph, engines: str) -> list[Attempt]:
    """The attempts on one part, for a bound that these `engines` of the solver have found.

    Tables and cores are slower to check than prices, so they wait, and the longer if they did not win.
    """
    shape = Shape(graph, graph.edge_count, False)
    attempts: list[Attempt] = [*_by_prices(shape, engines)]
    if "treewidth" in engines:
        attempts.append(TableAttempt(-1.0))
    elif _suits("treewidth", shape):
        attempts.append(TableAttempt(_LONG_WAIT))
    if _suits("maxsat", shape):
        attempts.append(CoreAttempt(_LONG_WAIT if "maxsat" in engines else PATIENCE))
    return attempts


def _by_prices(shape: Shape, engines: str) -> list[PriceAttempt]:
    """Plain windows at once, and the dearer searches after those have had the time to close an easy part."""
    has_classes = is_dense(shape.graph) or _suits("colouring", shape)
    # Plain prices take about this long to settle, and cycles are of no use before.
    settling = SEARCH.head_start_seconds + SEARCH.head_start_per_edge * shape.edges
    wait = _SHORT_WAIT if has_classes else min(settling, 1.0)
    attempts = [
        PriceAttempt(DraftedWindows, _PLAIN, 0.0),
        PriceAttempt(DraftedWindows, _NO_EXACT_CAPS, wait, needs_cycles=not has_classes),
    ]
    if _suits("priced-tree", shape):
        share = FAVOUR if any(name in engines for name in _TREES) else 1.0
        attempts.append(PriceAttempt(DraftedTree, _PLAIN, _SHORT_WAIT, share))
        if has_classes:
            without = frozenset({"cycles"})
            attempts.append(PriceAttempt(DraftedTree, without, _CLASSES_WAIT, share, needs_classes=True))
    # On a long and thin part, prices settle slowly and leave a little everywhere, which one sweep collects.
    if shape.edges <= shape.vertices:
        attempts.append(PriceAttempt(DraftedSweep, _PLAIN | {"branching"}, _SHORT_WAIT, FAVOUR))
    return attempts


def _suits(engine: str, shape: Shape) -> bool:
    """Whether the portfolio would give this engine an arm."""
    use = ENGINES[engine].auto
    return use is not None and use.when(shape)
