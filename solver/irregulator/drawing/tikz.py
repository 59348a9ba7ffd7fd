"""A scene as one tikzpicture, which needs nothing but the tikz package."""

import unicodedata

from irregulator.drawing.scene import DASH, DEGREE_SIZE, INK, SHADE, STROKES, Font, Scene

_SYMBOLS = {
    **{c: "\\" + c for c in "#$%&_{}"},
    **{c: c + "{}" for c in "-,!?'"},  # The braces prevent ligatures such as -- and ?`.
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}", "`": r"\textasciigrave{}",
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}",
    "ł": r"\l{}", "Ł": r"\L{}",
}  # fmt: skip
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u", "\u0307": ".",
    "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c",
}  # fmt: skip


def render(scene: Scene) -> bytes:
    # A picture that is too large for the page shrinks, with its text and its lines.
    fits = rf"(\linewidth-\parindent)/{scene.width + 1:.0f}, 0.9*\textheight/{scene.height:.0f}"
    fitting = [rf"/utils/exec={{\pgfmathsetmacro\fit{{min(1, {fits})}}}}", r"scale=\fit, transform shape"]
    parts = [r"\begin{tikzpicture}[x=1pt, y=-1pt,", *(f"  {s}," for s in (*fitting, *_styles(scene))), "]"]
    parts.append(rf"\useasboundingbox (0, 0) rectangle {_point(complex(scene.width, scene.height))};")
    for v, vertex in enumerate(scene.vertices):
        options = "vertex" + ", changed" * vertex.shaded + ", rectangle" * vertex.square
        size = f"minimum size={2 * vertex.radius:g}pt"
        parts.append(rf"\node[{options}, {size}] (v{v}) at {_point(vertex.at)} {{{vertex.degree}}};")
    for kind in STROKES:
        parts += (rf"\draw[{kind}] (v{line.tail}) -- (v{line.head});" for line in scene.lines_of(kind))
    for text in scene.texts:
        parts.append(rf"\node[{text.kind} text] at {_point(text.at)} {{{escaped(text.text)}}};")
    return "\n".join([*parts, "\\end{tikzpicture}\n"]).encode()


def _styles(scene: Scene) -> list[str]:
    styles = [
        rf"vertex/.style={{circle, draw={_colour(INK)}, fill=white, line width=0.9*\fit pt, inner sep=0pt, "
        f"{_font(Font(INK, DEGREE_SIZE))}}}",
        f"changed/.style={{fill={_colour(SHADE)}}}",
    ]
    for kind, stroke in STROKES.items():
        dash = rf", dash pattern=on {DASH[0]}*\fit pt off {DASH[1]}*\fit pt" if stroke.dashed else ""
        width = rf"line width={stroke.width}*\fit pt"
        styles.append(f"{kind}/.style={{draw={_colour(stroke.colour)}, {width}{dash}}}")
    return styles + [
        f"{role} text/.style={{inner sep=0pt, {_font(font)}}}" for role, font in scene.fonts.items()
    ]


def _font(font: Font) -> str:
    face = r"\bfseries" * font.bold + r"\itshape" * font.italic
    return rf"text={_colour(font.colour)}, font=\fontsize{{{font.size:g}}}{{{font.size:g}}}\selectfont{face}"


def _colour(code: str) -> str:
    red, green, blue = bytes.fromhex(code[1:])
    return f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"


def _point(at: complex) -> str:
    return f"({at.real:.1f}, {at.imag:.1f})"


def escaped(text: str) -> str:
    """Text that LaTeX prints as it is."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(c: str) -> str:
    if c in _SYMBOLS or c.isascii():
        return _SYMBOLS.get(c, c)
    letter, *marks = list(unicodedata.normalize("NFD", c))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    # pdfLaTeX stops at a character that it has no font for. XeLaTeX and LuaLaTeX define \Umathchar.
    return rf"\ifdefined\Umathchar {c}\else[U+{ord(c):04X}]\fi{{}}"
