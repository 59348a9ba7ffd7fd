"""What a picture holds, apart from any file format.

Lengths are in points. A position is a complex number, with the imaginary axis pointing down.
Each mark differs in weight, dash, shade or shape, so colour is never needed to read it.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

INK = "#1a1a1a"
SHADE = "#d4d4d4"
DEGREE_SIZE = 10.0
DASH = (3.5, 2.5)
# The width of a white outline, which keeps a name legible where it crosses an edge.
HALO = 2.0


class Stroke(NamedTuple):
    colour: str
    width: float
    dashed: bool


class Font(NamedTuple):
    colour: str
    size: float
    bold: bool = False
    italic: bool = False


EdgeKind = Literal["kept", "conflict", "deleted"]
TextKind = Literal["title", "note", "name"]

# In drawing order, so that the marked edges lie on top.
STROKES: dict[EdgeKind, Stroke] = {
    "kept": Stroke("#8a8a8a", 0.8, dashed=False),
    "conflict": Stroke("#c43e00", 2.8, dashed=False),
    "deleted": Stroke("#005a9e", 1.6, dashed=True),
}
FONTS: dict[TextKind, Font] = {
    "title": Font(INK, 12, bold=True),
    "note": Font("#4d4d4d", 9),
    "name": Font("#4d4d4d", 8, italic=True),
}


class Vertex(NamedTuple):
    at: complex
    radius: float
    degree: int
    shaded: bool
    square: bool


class EdgeLine(NamedTuple):
    """An edge between two entries of `Scene.vertices`."""

    tail: int
    head: int
    kind: EdgeKind


class Text(NamedTuple):
    """One line of printable text, centred on `at`."""

    at: complex
    text: str
    kind: TextKind


@dataclass
class Scene:
    width: float = 0.0
    height: float = 0.0
    vertices: list[Vertex] = field(default_factory=list)
    lines: list[EdgeLine] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    fonts: dict[TextKind, Font] = field(default_factory=FONTS.copy)
    description: str = ""
    """The titles, shown or not, for readers who cannot see the picture."""

    def lines_of(self, kind: EdgeKind) -> list[EdgeLine]:
        return [line for line in self.lines if line.kind == kind]

    def texts_of(self, kind: TextKind) -> list[Text]:
        return [text for text in self.texts if text.kind == kind]
