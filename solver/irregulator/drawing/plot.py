"""I and I/m along families of graphs, through matplotlib."""

from collections.abc import Sequence
from io import BytesIO
from itertools import cycle
from typing import NamedTuple

from irregulator.core.errors import InputError, MissingExtraError
from irregulator.formats.atomic import replacing

try:
    from matplotlib import style
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise MissingExtraError.needing("draw", "a plot") from error

_FORMATS = (".svg", ".pdf", ".png")


class Point(NamedTuple):
    family: str
    name: str
    vertices: int
    edges: int
    size: int
    lower_bound: int


def check_path(path: str) -> None:
    if not path.lower().endswith(_FORMATS):
        raise InputError(f"{path}: cannot tell the plot's format; end the name in {', '.join(_FORMATS)}")


def save(points: Sequence[Point], path: str) -> None:
    """A mark stands at the best solution, and a bar below it reaches the lower bound."""
    with style.context(["default", {"text.parse_math": False, "pdf.fonttype": 42, "font.size": 9}]):
        figure = Figure(figsize=(6.4, 2.9), layout="constrained")
        sizes, ratios = figure.subplots(1, 2)
        for family, marker in zip(dict.fromkeys(p.family for p in points), cycle("os^Dv")):
            own = [point for point in points if point.family == family]
            for axes, units in ((sizes, [1] * len(own)), (ratios, [max(p.edges, 1) for p in own])):
                tops = [p.size / unit for p, unit in zip(own, units, strict=True)]
                gaps = [(p.size - p.lower_bound) / unit for p, unit in zip(own, units, strict=True)]
                bars = [gaps, [0] * len(own)] if any(gaps) else None
                axes.errorbar([p.vertices for p in own], tops, bars, fmt=marker, markersize=3.5, label=family)
        ratios.axhline(1 / 3, color="grey", linestyle="--", linewidth=0.8)
        for axes, title in ((sizes, "I(G)"), (ratios, "I/m, with 1/3 dashed")):
            axes.set(xlabel="vertices", ylabel=title)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        sizes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        sizes.legend(frameon=False)
        figure.savefig(content := BytesIO(), format=path.rpartition(".")[2].lower(), dpi=200)
    with replacing(path) as file:
        file.write(content.getvalue())
