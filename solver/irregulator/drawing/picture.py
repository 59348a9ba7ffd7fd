"""`draw`, and the picture that it returns."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from irregulator.certificates.certificate import Certificate, taken_over
from irregulator.core.errors import InputError
from irregulator.core.graph import Ints
from irregulator.core.graph_fingerprint import stored_fingerprints
from irregulator.core.labels import GraphLike, LabelledGraph, labelled
from irregulator.core.models import Decision, Result
from irregulator.core.proposals import Proposal, proposed_pairs
from irregulator.formats.atomic import replacing
from irregulator.generators.names import POSITIONS

if TYPE_CHECKING:
    from irregulator.drawing.scene import Scene
    from irregulator.formulas.formula import Formula

# Each format is a module of this package with a function `render`.
FORMATS = ("svg", "png", "tikz", "dot", "pdf")
LAYOUTS = ("auto", "spring", "circle", "rings", "bipartite", "planar")
PANELS = ("both", "before", "after")
# A 20 x 20 grid can still be read on one page. With more edges, any picture is a blot.
WHOLE_VERTICES = 400
_WHOLE_EDGES = 5000
# An excerpt is there to be read closely, labels and all.
EXCERPT_VERTICES = 80
# Someone is waiting for the picture, and its title says so if the optimum is not proved.
DEFAULT_TIME_LIMIT = 10.0
# The layout takes quadratic time and memory.
MOST_VERTICES = 500

_SUFFIXES = {f".{format}": format for format in FORMATS} | {".tex": "tikz", ".gv": "dot"}


class Picture:
    """What `draw` returns. A notebook shows it as it is."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene

    def render(self, format: str = "svg") -> bytes:
        """The content of an "svg", "png", "pdf", "tikz" or "dot" file. Text is in UTF-8."""
        if format not in FORMATS:
            raise InputError(f"unknown picture format {format!r}; choose from {', '.join(FORMATS)}")
        content: bytes = import_module(f"irregulator.drawing.{format}").render(self._scene)
        return content

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write a file, by default in the format that its extension names."""
        content = self.render(format or format_of(path))
        with replacing(path) as file:
            file.write(content)

    def _repr_svg_(self) -> str:
        return self.render("svg").decode()

    def __repr__(self) -> str:
        return f"<Picture: {self._scene.description}>"


def draw(
    G: GraphLike | Formula,
    result_or_edges: Proposal | Certificate | None = None,
    *,
    panels: Literal["both", "before", "after"] = "both",
    labels: bool | Mapping[Any, Any] = True,
    pos: Mapping[Any, Any] | None = None,
    max_vertices: int | None = None,
    layout: str = "auto",
    title: bool = True,
    legend: bool = True,
    hint: bool = True,
) -> Picture:
    """Draw `G` with its conflicts, and again with the deleted edges dashed and the final degrees.

    Parameters
    ----------
    G
        A graph in any form that `solve` takes. Of a `Formula`, the repeating pattern of its optima is drawn,
        and only `title` and `legend` apply.
    result_or_edges
        An answer of `solve` or `decide` for `G`, a certificate, which is checked, or any edges of `G`;
        conflicts that they leave are marked. By default `G` is solved, for at most 10 seconds.
    panels
        Which states of the graph to show.
    labels
        Whether to write each vertex's label beside it, or a mapping from vertices to the text to write.
    pos
        A pair (x, y) for each vertex, as the layouts of networkx give. By default a layout is
        computed, which is the same on each run.
    max_vertices
        Of a larger graph, only a connected neighbourhood of a deleted edge is shown, of at most this many
        vertices. At most 500. By default, up to 400 vertices and 5,000 edges are shown whole, or else 80.
    layout
        Without `pos`: "auto", "spring", "circle", "rings", "bipartite" or "planar". With "auto", a graph of
        `generators.named` is drawn as in the textbooks.
    title, legend
        Whether to write the words above and below the graph.
    hint
        Whether the legend of an excerpt says how to see more.

    Examples
    --------
    >>> picture = draw([(1, 2), (2, 3), (3, 4)], [(3, 4)])
    >>> picture
    <Picture: Before: 1 conflict. After: 1 edge deleted>
    >>> picture.render("svg")[:4]
    b'<svg'
    """
    from irregulator.drawing import composition, repeating
    from irregulator.drawing.excerpt import excerpt
    from irregulator.formulas.formula import Formula

    if isinstance(G, Formula):
        return Picture(repeating.scene(G, bool(title), bool(legend)))
    check_view(panels, max_vertices)
    if layout not in LAYOUTS:
        raise InputError(f"layout={layout!r}: choose from {', '.join(LAYOUTS)}")
    source = labelled(G)
    attributes = getattr(G, "graph", None)
    textbook = attributes.get(POSITIONS) if isinstance(attributes, dict) else None
    # The caller may have added vertices since.
    if pos is None and layout == "auto" and textbook and textbook.keys() >= {*source.labels}:
        pos = textbook
    if result_or_edges is None:
        from irregulator.api import solve

        result_or_edges = solve(source, time_limit=DEFAULT_TIME_LIMIT)
    lower_bound = result_or_edges.lower_bound if isinstance(result_or_edges, Result | Decision) else None
    if isinstance(result_or_edges, Certificate):
        deleted, lower_bound = taken_over(source, result_or_edges.data, "the solution")[:2]
    else:
        deleted = _deleted_edges(source, result_or_edges)
    states = [composition.before(source.graph)] if panels != "after" else []
    if panels != "before":
        states.append(composition.after(source.graph, deleted, lower_bound))
    if max_vertices is None:
        is_small = source.graph.vertex_count <= WHOLE_VERTICES and source.graph.edge_count <= _WHOLE_EDGES
        max_vertices = WHOLE_VERTICES if is_small else EXCERPT_VERTICES
    shown = excerpt(source.graph, deleted, max_vertices)
    more = f"To see more, raise max_vertices (--max-vertices) from {max_vertices} to at most {MOST_VERTICES}."
    if max_vertices == MOST_VERTICES:
        more = "No picture holds more vertices."
    look = composition.Arrangement(pos, layout, _checked_labels(source, labels), bool(title), bool(legend))
    return Picture(composition.compose(source, shown, states, look, more if hint else ""))


def _checked_labels(source: LabelledGraph, labels: object) -> bool | Mapping[Any, Any]:
    if not isinstance(labels, Mapping):
        if isinstance(labels, Iterable):
            raise InputError("labels must be True, False or a mapping from vertices to their text")
        return bool(labels)
    for stranger in labels.keys() - set(source.labels):
        raise InputError(f"labels has a text for {stranger!r}, which is not a vertex of the graph")
    return labels


def check_view(panels: str, max_vertices: int | None) -> None:
    if panels not in PANELS:
        raise InputError(f"panels={panels!r}: choose from {', '.join(PANELS)}")
    if max_vertices is None:
        return
    if not isinstance(max_vertices, int | np.integer) or not 2 <= max_vertices <= MOST_VERTICES:
        raise InputError(f"max_vertices={max_vertices!r}: give a whole number from 2 to {MOST_VERTICES}")


def format_of(path: str | os.PathLike[str]) -> str:
    """The picture format that a file name asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"{path}: cannot tell the picture format; end the name in {', '.join(_SUFFIXES)}")
    return _SUFFIXES[suffix]


def _deleted_edges(source: LabelledGraph, answer: Proposal) -> Ints:
    if isinstance(answer, Result | Decision):
        if (answer.vertex_count, answer.edge_count) != (source.graph.vertex_count, source.graph.edge_count):
            raise InputError(
                f"the answer is for another graph, of {answer.vertex_count} vertices "
                f"and {answer.edge_count} edges"
            )
        mark = answer.graph_fingerprint if isinstance(answer, Result) else None
        if mark and mark not in stored_fingerprints(source):
            raise InputError("the answer was saved for another graph of the same size")
    pairs = proposed_pairs(source, answer, "solution")
    ids = source.edge_ids(pairs)
    if (ids < 0).any():
        raise InputError(f"the solution holds {pairs[ids.argmin()]!r}, which is not an edge of the graph")
    return np.unique(ids)
