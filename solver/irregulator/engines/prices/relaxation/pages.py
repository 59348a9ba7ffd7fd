"""Factors and their prices apart from any layout, so that they can pass from one relaxation to another.

A *page* lists the factors of one kind as named arrays, and the names say how to cut it up. A name that ends
in `start` holds the offset of each factor's items in the arrays that follow it. The arrays before the first
such name have one number for each factor. A name that ends in `vertex` or `edge` holds vertices or edges.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irregulator.core.graph import Ints
from irregulator.engines.prices.ragged import blocks, offsets

Page = dict[str, NDArray[Any]]
Sheet = dict[str, Page]
"""A page for each kind, by the kind's name. No two pages have an array of the same name."""


def selected(page: Page, chosen: Ints) -> Page:
    """The page of the factors at these places."""
    result: Page = {}
    start = None
    for name, array in page.items():
        if name.endswith("start"):
            start = array
            result[name] = offsets(start[chosen + 1] - start[chosen])
        else:
            result[name] = array[chosen] if start is None else blocks(start, chosen, array)[1]
    return result


def joined(pages: list[Page]) -> Page:
    """One page with the factors of all these, which are of one kind."""
    result: Page = {}
    for name in pages[0]:
        if name.endswith("start"):
            result[name] = offsets(np.concatenate([np.diff(page[name]) for page in pages]))
        else:
            result[name] = np.concatenate([page[name] for page in pages])
    return result


def renumbered(sheet: Sheet, vertex: Callable[[Ints], Ints], edge: Callable[[Ints], Ints]) -> Sheet:
    """The sheet with its vertices and its edges mapped to other numbers."""

    def mapped(name: str, array: NDArray[Any]) -> NDArray[Any]:
        if name.endswith("vertex"):
            return vertex(array)
        return edge(array) if name.endswith("edge") else array

    return {kind: {name: mapped(name, array) for name, array in page.items()} for kind, page in sheet.items()}
