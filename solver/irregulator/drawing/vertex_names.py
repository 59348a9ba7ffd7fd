"""The text that names each vertex, and where it stands."""

import unicodedata
from collections.abc import Hashable, Sequence

import numpy as np

from irregulator.core.graph import Ints
from irregulator.drawing.geometry import Points

# A longer label would cover its neighbours.
_LONGEST = 32
_DIRECTIONS = np.exp(-2j * np.pi * (np.arange(16) + 2) / 16)
# Among spots that differ by less, the first direction wins, so the names of a grid all stand alike.
_NEGLIGIBLE_INK = 1.5
_NARROW = frozenset(" !'(),-./:;I[]fijlrt|")


def printable(label: Hashable) -> str:
    """The label on one short line, with what cannot be printed written as an escape."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(label)[: _LONGEST + 1])
    return text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "..."


def text_width(text: str, size: float) -> float:
    """Estimate the width of a text, generously, since the font is the viewer's choice."""

    def ems(c: str) -> float:
        if unicodedata.east_asian_width(c) in "WF" or c in "MWmw@%":
            return 1.0
        return 0.38 if c in _NARROW else 0.75 if c.isupper() else 0.62

    return size * sum(map(ems, text))


def place(names: Sequence[str], size: float, points: Points, radii: Sequence[float], edges: Ints) -> Points:
    """A centre for each name: beside its vertex, where it covers the least ink."""
    tail, head = points[edges].T
    steps = np.linspace(0, 1, 24)
    rims = points[:, None] + np.array(radii)[:, None] * np.append(_DIRECTIONS, 0)
    ink = np.concatenate(((tail[:, None] + (head - tail)[:, None] * steps).ravel(), rims.ravel()))
    weight = np.concatenate((np.repeat(abs(head - tail) / len(steps), len(steps)), np.full(rims.size, 20)))
    centres = np.zeros(len(names), np.complex128)
    for v, name in enumerate(names):
        across, up = text_width(name, size) / 2, size / 2
        # The point of the name's box that faces the vertex touches a circle around the vertex.
        facing = across * np.clip(2 * _DIRECTIONS.real, -1, 1) + 1j * up * np.clip(
            2 * _DIRECTIONS.imag, -1, 1
        )
        spots = points[v] + (radii[v] + 2) * _DIRECTIONS + facing
        near = (abs(ink - points[v]) < radii[v] + 2 * across + 3 * size) & ~np.isin(ink, rims[v])
        offset = ink[near] - spots[:, None]
        gap = np.hypot(np.maximum(abs(offset.real) - across, 0), np.maximum(abs(offset.imag) - up, 0))
        covered = np.exp(-gap / 3) @ weight[near]
        centres[v] = spots[np.argmax(covered <= covered.min() + _NEGLIGIBLE_INK)]
        letters = centres[v] + np.linspace(-across, across, len(name) + 1)[:, None] + [-1j * up, 0, 1j * up]
        ink = np.append(ink, letters)
        weight = np.append(weight, np.full(letters.size, 20))
    return centres
