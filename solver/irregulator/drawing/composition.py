"""Arranging the two panels and their captions into a scene."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from irregulator.core.errors import InputError
from irregulator.core.graph import Graph, Ints
from irregulator.core.labels import LabelledGraph
from irregulator.drawing import vertex_names
from irregulator.drawing.geometry import Points
from irregulator.drawing.layout import induced, layout, rescaled
from irregulator.drawing.scene import FONTS, EdgeKind, EdgeLine, Scene, Text, Vertex

# In points: the length of an edge, the margin, the width that a legend needs, and the lines of text.
_UNIT = 46.0
_MARGIN = 14.0
_NARROWEST = 150.0
_TITLE_HEIGHT = 26.0
_NOTE_HEIGHT = 13.0
# A picture larger than this is scaled down to fit a page, so its titles and notes grow to make up for it.
_PAGE_WIDTH, _PAGE_HEIGHT = 800.0, 1200.0


class Panel(NamedTuple):
    """One state of the whole graph."""

    title: str
    deleted: Ints


class Arrangement(NamedTuple):
    """Where the vertices stand, and which words are shown. Given positions go before the layout.

    `names` says whether to write the labels, or else has the text for some of them.
    """

    pos: Mapping[Any, Any] | None
    layout: str
    names: Mapping[Any, Any] | bool
    with_title: bool
    with_legend: bool


def before(graph: Graph) -> Panel:
    return Panel(f"Before: {counted(len(graph.conflicts()), 'conflict')}", np.zeros(0, np.int64))


def after(graph: Graph, deleted: Ints, lower_bound: int | None) -> Panel:
    title = f"After: {counted(len(deleted), 'edge')} deleted"
    if left := len(graph.conflicts(deleted)):
        title += f", {counted(left, 'conflict')} left"
    elif lower_bound is not None:
        title += ", optimal" if lower_bound == len(deleted) else f", lower bound {lower_bound}"
    return Panel(title, deleted)


def compose(
    source: LabelledGraph,
    shown: Ints,
    panels: Sequence[Panel],
    look: Arrangement,
    how_to_see_more: str | None,
) -> Scene:
    """Draw the vertices `shown` once for each panel, at the same positions.

    If `how_to_see_more` is None they stand for the rest, and are not counted against the whole graph.
    """
    graph = source.graph
    part, edges = induced(graph, shown)
    labels = [source.labels[v] for v in shown.tolist()]
    points = _UNIT * (
        layout(part, look.layout) if look.pos is None else rescaled(_given_points(look.pos, labels), part)
    )
    radii = [max(9.0, 3.0 + 3.2 * len(str(degree))) for degree in graph.degree[shown].tolist()]
    square = (part.degree < graph.degree[shown]).tolist()
    texts = [look.names.get(label, "") for label in labels] if isinstance(look.names, Mapping) else labels
    words = [*map(vertex_names.printable, texts)] if look.names else []
    reach = [radius * (1.2 if is_square else 1) for radius, is_square in zip(radii, square, strict=True)]
    spots = vertex_names.place(words, FONTS["name"].size, points, reach, part.edges)

    corner, size = _frame(points, radii, spots, words)
    too_wide = size.real > max(2 * size.imag, 300) or size.real > max(1.3 * size.imag, 560)
    across, down = (1, len(panels)) if too_wide else (len(panels), 1)
    zoom = round(max(1.0, across * size.real / _PAGE_WIDTH, down * size.imag / _PAGE_HEIGHT), 1)
    titles = (vertex_names.text_width(panel.title, zoom * FONTS["title"].size) for panel in panels)
    width = (
        max([size.real, zoom * _NARROWEST * look.with_legend, *(titles if look.with_title else ())])
        + 2 * _MARGIN
    )
    title_height = zoom * _TITLE_HEIGHT * look.with_title
    height = size.imag + title_height + 2 * _MARGIN
    step = complex(0, height + (zoom - 1) * _MARGIN) if too_wide else complex(width + _MARGIN)
    extent = complex(width, height) + step * (len(panels) - 1)
    scene = Scene(extent.real, extent.imag, description=". ".join(panel.title for panel in panels))
    for kind in ("title", "note"):
        scene.fonts[kind] = FONTS[kind]._replace(size=zoom * FONTS[kind].size)
    for index, panel in enumerate(panels):
        top = index * step + complex(width / 2, _MARGIN)
        shift = top + complex(-size.real / 2, title_height) - corner
        lost = np.bincount(graph.edges[panel.deleted].ravel(), minlength=graph.vertex_count)[shown]
        first = len(scene.vertices)
        columns = (points + shift).tolist(), radii, (graph.degree[shown] - lost).tolist(), (lost > 0).tolist()
        scene.vertices += map(Vertex, *columns, square)
        scene.lines += map(EdgeLine, *(part.edges + first).T.tolist(), _kinds(graph, panel, edges))
        scene.texts += [Text(top + 6j * zoom, panel.title, "title")] * look.with_title
        scene.texts += (
            Text(spot, word, "name") for spot, word in zip(spots + shift, words, strict=True) if word
        )
    if look.with_legend:
        notes = _key(scene)
        if how_to_see_more is not None and len(shown) < graph.vertex_count:
            notes += [*_shares(scene, graph, len(shown), len(panels[-1].deleted)), how_to_see_more]
        _add_notes(scene, [*filter(None, notes)], zoom)
    return scene


def _given_points(pos: Mapping[Any, Any], labels: Sequence[Any]) -> Points:
    points = np.zeros(len(labels), np.complex128)
    for v, label in enumerate(labels):
        try:
            x, y = pos[label]
            points[v] = complex(float(x), -float(y))
        except (LookupError, TypeError, ValueError):
            points[v] = np.nan
        if not np.isfinite(points[v]):
            raise InputError(f"pos must give vertex {label!r} a pair of finite numbers")
    return points


def _frame(
    points: Points, radii: Sequence[float], spots: Points, words: Sequence[str]
) -> tuple[complex, complex]:
    """The top left corner and the size of the box around the vertices and their names."""
    if not len(points):
        return 0j, 0j
    size = FONTS["name"].size
    centres = np.concatenate((points, spots))
    halves = [complex(r, r) for r in radii] + [
        complex(vertex_names.text_width(w, size), size) / 2 for w in words
    ]
    low, high = centres - halves, centres + halves
    corner = complex(low.real.min(), low.imag.min())
    return corner, complex(high.real.max(), high.imag.max()) - corner


def _kinds(graph: Graph, panel: Panel, edges: Ints) -> list[EdgeKind]:
    deleted = np.isin(edges, panel.deleted)
    conflict = np.isin(edges, graph.conflicts(panel.deleted))
    return ["deleted" if d else "conflict" if c else "kept" for d, c in zip(deleted, conflict, strict=True)]


def _key(scene: Scene) -> list[str]:
    key = ["Each vertex holds its degree."]
    if scene.lines_of("conflict"):
        key.append("Thick: conflict.")
    if scene.lines_of("deleted"):
        key.append("Dashed: deleted.")
    if any(vertex.shaded for vertex in scene.vertices):
        key.append("Shaded: degree changed.")
    if any(vertex.square for vertex in scene.vertices):
        key.append("Square: has edges not shown.")
    return key


def _shares(scene: Scene, graph: Graph, shown_vertices: int, deleted: int) -> list[str]:
    shares = [f"Vertices shown: {shown_vertices:,} of {graph.vertex_count:,}."]
    if deleted:
        shares.append(f"Deleted edges shown: {len(scene.lines_of('deleted')):,} of {deleted:,}.")
    return shares


def _add_notes(scene: Scene, notes: list[str], zoom: float) -> None:
    size = scene.fonts["note"].size

    def fits(text: str) -> bool:
        return vertex_names.text_width(text, size) <= scene.width

    scene.height += (zoom - 1) * _NOTE_HEIGHT
    lines: list[str] = []
    for piece in (piece for note in notes for piece in ([note] if fits(note) else note.split())):
        if lines and fits(joined := f"{lines[-1]} {piece}"):
            lines[-1] = joined
        else:
            lines.append(piece)
    for line in lines:
        scene.texts.append(Text(complex(scene.width / 2, scene.height), line, "note"))
        scene.height += zoom * _NOTE_HEIGHT
    scene.height += _MARGIN / 4


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
