"""Plots through matplotlib: I and I/m along families of graphs, and the times of algorithms."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BytesIO
from itertools import cycle
from typing import Any, NamedTuple

from irregulator.core.errors import InputError, MissingExtraError
from irregulator.formats.atomic import replacing

try:
    from matplotlib import style
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, MaxNLocator

    from irregulator.drawing.fonts import lettering
except ImportError as error:
    raise MissingExtraError.needing("draw", "a plot") from error

_FORMATS = (".svg", ".pdf", ".png")
# With their sizes. Beside ten colours and four kinds of line, no look repeats among 180 series.
_MARKERS = (("o", 4), ("s", 6), ("^", 6), ("x", 5), ("D", 6), ("v", 6), ("+", 7), ("p", 7), ("*", 7))
# More marks would hide the line of a cactus plot.
_MOST_MARKS = 12
# A logarithmic axis has no place for no time at all.
_SHORTEST = 1e-6
# The room in a legend, at this font and this width.
_LETTERS_IN_A_LINE = 84
_LETTERS_IN_A_KEY = 10
_LONGEST_LABEL = 60
_LEGEND_LINE_INCHES = 0.19


class Point(NamedTuple):
    vertices: int
    edges: int
    size: int
    lower_bound: int


def check_path(path: str) -> None:
    if not path.lower().endswith(_FORMATS):
        raise InputError(f"{path}: cannot tell the plot's format; end the name in {', '.join(_FORMATS)}")


def save_values(series: Mapping[str, Sequence[Point]], path: str) -> None:
    """Plot I and I/m against the order, into a file.

    A mark stands at the best solution, and a bar below it reaches the lower bound.

    A series with one graph of each order is joined by a line.
    """
    with _figure(series, path) as figure:
        sizes, ratios = figure.subplots(1, 2)
        for points, look in zip(map(sorted, series.values()), _looks(), strict=False):
            orders = [point.vertices for point in points]
            if len(set(orders)) < max(len(orders), 2):
                look["linestyle"] = "none"
            for axes, units in ((sizes, [1] * len(points)), (ratios, [max(p.edges, 1) for p in points])):
                tops = [p.size / unit for p, unit in zip(points, units, strict=True)]
                bottoms = [p.lower_bound / unit for p, unit in zip(points, units, strict=True)]
                axes.plot(orders, tops, **look)
                if bottoms != tops:
                    axes.vlines(orders, bottoms, tops, look["color"], linewidth=0.8)
        ratios.axhline(1 / 3, color="grey", linestyle="--", linewidth=0.8, zorder=0)
        for axes, title in ((sizes, "I(G)"), (ratios, "I/m, with 1/3 dashed")):
            axes.set(xlabel="vertices", ylabel=title)
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        sizes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def save_cactus(series: Mapping[str, Sequence[float]], counted: str, path: str) -> None:
    """Plot for each series of times how many of them are within each time, into a file.

    `counted` says what they are.
    """
    every = [max(seconds, _SHORTEST) for times in series.values() for seconds in times] or [1.0]
    start, end = min(every) / 2, max(every) * 2
    with _figure(series, path) as figure:
        axes = figure.subplots()
        for times, look in zip(series.values(), _looks(), strict=False):
            steps = [start, *sorted(max(seconds, _SHORTEST) for seconds in times), end]
            marks = [*range(len(times), 0, -(1 + len(times) // _MOST_MARKS))]
            axes.step(steps, [*range(len(times) + 1), len(times)], where="post", markevery=marks, **look)
        axes.set(xscale="log", xlim=(start, end), xlabel="seconds for a graph", ylabel=counted)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_major_locator(LogLocator(subs=(1,) if end > 300 * start else (1, 2, 5)))
        axes.xaxis.set_minor_formatter("")
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.grid(alpha=0.3)


def _looks() -> Iterator[dict[str, Any]]:
    """A look for each series, which also differs in grey.

    The marks are hollow and of several sizes, so that one shows through another at the same place.
    """
    parts = zip(cycle(range(10)), cycle(_MARKERS), cycle(["-", "--", "-.", ":"]), strict=False)
    for colour, (marker, size), dashes in parts:
        line = {"color": f"C{colour}", "linestyle": dashes, "linewidth": 0.9}
        yield line | {"marker": marker, "markersize": size, "fillstyle": "none", "markeredgewidth": 0.8}


@contextmanager
def _figure(series: Iterable[str], path: str) -> Iterator[Figure]:
    """A figure that is saved at the end, with a legend below it for the lines of its first axes."""
    check_path(path)
    labels = [name if len(name) <= _LONGEST_LABEL else f"...{name[3 - _LONGEST_LABEL :]}" for name in series]
    columns = max(_LETTERS_IN_A_LINE // (max(map(len, labels), default=0) + _LETTERS_IN_A_KEY), 1)
    height = 2.9 + _LEGEND_LINE_INCHES * math.ceil(len(labels) / columns)
    with style.context(["default", {"text.parse_math": False, "pdf.fonttype": 42, "font.size": 9}]):
        figure = Figure(figsize=(6.4, height), layout="constrained")
        yield figure
        lines = figure.axes[0].lines
        legend = figure.legend(
            lines, labels, loc="outside lower center", ncols=columns, frameon=False, handlelength=3
        )
        foreign = lettering(labels)
        for text in legend.get_texts():
            if text.get_text() in foreign:
                words, font = foreign[text.get_text()]
                text.set(text=words, fontproperties=font)
        figure.savefig(content := BytesIO(), format=path.rpartition(".")[2].lower(), dpi=200)
    with replacing(path) as file:
        file.write(content.getvalue())
