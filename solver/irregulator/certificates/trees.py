"""A recorded search tree as the format stores it: breadth first, in batches."""

import numpy as np

from irregulator.certificates.encoding import encoded
from irregulator.certificates.statement import PER_DELETION
from irregulator.core.graph import Ints
from irregulator.engines.prices.branching.recording import LEAF, Recording
from irregulator_checker.prices import Window

# The checker is fastest while the arrays of a batch stay in the cache.
_NUMBERS_PER_BATCH = 2**18


def tree(recording: Recording, window: Window) -> bytes:
    """The arrays of a tree from its grid on. A child that the search saw to be empty becomes a bare leaf."""
    split, mask, children, dropped, multiplier = recording.nodes()
    order, generation = [], np.zeros(1, np.int64)
    while len(generation):
        order.append(generation)
        generation = children[generation[split[generation] != LEAF]].ravel()
    nodes, columns = np.concatenate(order), _columns(window)
    size = max(1, _NUMBERS_PER_BATCH // window.size)
    pieces, done, is_open = [encoded([PER_DELETION // recording.grid])], 0, 1
    while is_open:
        batch = nodes[done : done + min(size, is_open)]
        steps = np.zeros((len(batch), len(window.rows)), multiplier.dtype)
        steps[:, columns] = multiplier[batch]
        pieces.append(encoded(split[batch], mask[batch], dropped[batch], steps))
        done, is_open = done + len(batch), is_open - len(batch) + 2 * int((split[batch] != LEAF).sum())
    return b"".join(pieces)


def _columns(window: Window) -> Ints:
    """The multipliers that the search has too: all but the inequalities of edges on the window's cycles."""
    part, rows = window.part, window.rows
    corners = np.flatnonzero(np.isin(part.corner_first[:-1], rows))
    covered = part.edge[part.start[part.corner[corners]] + part.onward[corners]]
    edge = np.searchsorted(part.edge_first, rows, "right") - 1
    return np.flatnonzero(~np.isin(edge, covered) | (rows == part.edge_first[edge]))
