"""A search's gains and open nodes, on their way into a checkpoint and out of it.

A search's state holds them as the objects that account for them. Here those become arrays, beside the very
prices and the order on twins that they were proved on, and arrays become such objects again. So no search
can alter a saved gain, lose an open node, or pair either with other prices.
"""

from typing import Any

import numpy as np

from irregulator.core.graph import Graph
from irregulator.engines.prices.branching.open_tree import OpenTree
from irregulator.engines.prices.frozen_prices import FrozenPrices
from irregulator.engines.prices.relaxation.dual import Relaxation
from irregulator.engines.prices.windows.gains import Gains

State = dict[str, Any]


def stored(graph: Graph, state: State) -> State:
    """Turn the state of a search into what a checkpoint holds of it."""
    if windows := state.get("windows"):
        gains: Gains = windows["gains"]
        frozen = gains.frozen
        trees = [_stored_tree(tree) for tree in windows["trees"] if tree["tree"].frozen is frozen]
        work = {"windows": _without(windows, "gains") | gains.state() | {"trees": trees}}
    elif tree := state.get("tree"):
        frozen = tree["tree"].frozen
        work = {"tree": _stored_tree(tree)}
    else:
        return state | {"twin": np.arange(graph.vertex_count)}
    prices = state["prices"] | frozen.dual.state()
    return _without(state, "windows", "tree") | work | {"prices": prices, "twin": frozen.twin}


def reopened(graph: Graph, saved: State) -> State:
    """Turn what a checkpoint holds of a search into its state."""
    windows = saved.get("windows")
    tree = saved.get("tree")
    state = _without(saved, "twin")
    if not windows and not tree:
        return state
    frozen = FrozenPrices(Relaxation.from_state(graph, saved["prices"]), saved["twin"])
    if not windows:
        return state | {"tree": _reopened_tree(frozen, saved["tree"])}
    gains = Gains.from_state(frozen, windows)
    trees = [_reopened_tree(frozen, tree) for tree in windows["trees"]]
    return state | {"windows": _without(windows, "label", "gain", "bound") | {"gains": gains, "trees": trees}}


def _stored_tree(state: State) -> State:
    tree: OpenTree = state["tree"]
    return _without(state, "tree") | tree.state()


def _reopened_tree(frozen: FrozenPrices, saved: State) -> State:
    return _without(saved, "vertices", "target", "open") | {"tree": OpenTree.from_state(frozen, saved)}


def _without(state: State, *keys: str) -> State:
    return {key: value for key, value in state.items() if key not in keys}
