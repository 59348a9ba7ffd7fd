"""A scene as PNG, through matplotlib."""

from io import BytesIO
from pathlib import Path

from irregulator.core.errors import MissingExtraError
from irregulator.drawing.scene import DASH, DEGREE_SIZE, HALO, INK, SHADE, STROKES, Font, Scene

try:
    from matplotlib import style
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure
    from matplotlib.patches import Circle, Rectangle
    from matplotlib.patheffects import withStroke

    from irregulator.drawing.fonts import lettering
except ImportError as error:
    raise MissingExtraError.needing("draw", "PNG or PDF output") from error

# 180 dots an inch are sharp on a screen. A large picture gets fewer, to bound the memory.
_DOTS_PER_POINT = 2.5
_MOST_DOTS = 6000


def render(scene: Scene) -> bytes:
    return painted(scene, "png", {"Software": None})


def painted(scene: Scene, format: str, metadata: dict[str, None]) -> bytes:
    # The caller's own settings, such as text.usetex, must not reach the labels. Journals refuse Type 3 fonts.
    with style.context(["default", {"pdf.fonttype": 42}]):
        figure = Figure(figsize=(scene.width / 72, scene.height / 72))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, scene.width), ylim=(scene.height, 0))
        axes.set_axis_off()
        _add_lines(axes, scene)
        _add_vertices(axes, scene)
        foreign = lettering(text.text for text in scene.texts_of("name"))
        for text in scene.texts:
            words, file = foreign.get(text.text, (text.text, None))
            _add_text(axes, text.at, words, scene.fonts[text.kind], text.kind == "name", file)
        output = BytesIO()
        dots = min(_DOTS_PER_POINT, _MOST_DOTS / max(scene.width, scene.height))
        figure.savefig(output, format=format, dpi=72 * dots, metadata=metadata)
    return output.getvalue()


def _add_lines(axes: Axes, scene: Scene) -> None:
    places = [(vertex.at.real, vertex.at.imag) for vertex in scene.vertices]
    for kind, stroke in STROKES.items():
        segments = [(places[line.tail], places[line.head]) for line in scene.lines_of(kind)]
        lines = LineCollection(segments, colors=stroke.colour, linewidths=stroke.width, zorder=0)
        if stroke.dashed:
            lines.set_linestyle((0, [length / stroke.width for length in DASH]))
        axes.add_collection(lines, autolim=False)


def _add_vertices(axes: Axes, scene: Scene) -> None:
    for vertex in scene.vertices:
        x = vertex.at.real
        y = vertex.at.imag
        r = vertex.radius
        shape = Rectangle((x - r, y - r), 2 * r, 2 * r) if vertex.square else Circle((x, y), r)
        shape.set(facecolor=SHADE if vertex.shaded else "white", edgecolor=INK, linewidth=0.9)
        axes.add_artist(shape)
        _add_text(axes, vertex.at, str(vertex.degree), Font(INK, DEGREE_SIZE))


def _add_text(
    axes: Axes, centre: complex, text: str, font: Font, halo: bool = False, file: Path | None = None
) -> None:
    size = 0.92 * font.size  # matplotlib's own font runs wider than Helvetica.
    axes.text(
        centre.real,
        centre.imag + 0.36 * size,
        text,
        fontproperties=file,
        color=font.colour,
        fontsize=size,
        fontweight="bold" if font.bold else "normal",
        fontstyle="italic" if font.italic else "normal",
        horizontalalignment="center",
        parse_math=False,
        path_effects=[withStroke(linewidth=HALO, foreground="white")] if halo else [],
    )
