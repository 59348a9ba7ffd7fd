"""A scene as one tikzpicture, which needs nothing but the tikz package."""

import unicodedata

from irregulator.drawing.scene import DASH, DEGREE_SIZE, FONTS, INK, SHADE, STROKES, Font, Scene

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
# TeX has no length of 16,384 pt, not even for a moment. This leaves room for sums, and exceeds any page.
_LONGEST = 4000.0


def render(scene: Scene) -> bytes:
    """Write the scene as TikZ. A picture that is too large for the page shrinks, with its text and its lines.

    TeX finds the factor `\\fit`. A picture that is too large for TeX itself is first shrunk here, by `scale`.
    """
    scale = _LONGEST / max(scene.width, scene.height, _LONGEST)
    corner = scale * complex(scene.width, scene.height)
    fits = rf"(\linewidth-\parindent)/{corner.real + 1:.0f}, 0.9*\textheight/{corner.imag + 1:.0f}"
    fitting = [rf"/utils/exec={{\pgfmathsetmacro\fit{{min(1, {fits})}}}}", r"scale=\fit, transform shape"]
    options = [*fitting, *_styles(scene, scale)]
    parts = [r"\begin{tikzpicture}[x=1pt, y=-1pt,", *(f"  {option}," for option in options), "]"]
    parts.append(rf"\useasboundingbox (0, 0) rectangle {_point(corner)};")
    # The edges join centres and lie under the vertices. To find a border, TikZ would undo the shrinking.
    parts += (
        rf"\coordinate (c{v}) at {_point(scale * vertex.at)};" for v, vertex in enumerate(scene.vertices)
    )
    for kind in STROKES:
        parts += (rf"\draw[{kind}] (c{line.tail}) -- (c{line.head});" for line in scene.lines_of(kind))
    for v, vertex in enumerate(scene.vertices):
        style = "vertex" + ", changed" * vertex.shaded + ", rectangle" * vertex.square
        parts.append(
            rf"\node[{style}, minimum size={2 * vertex.radius:g}pt] (v{v}) at (c{v}) {{{vertex.degree}}};"
        )
    for text in scene.texts:
        parts.append(rf"\node[{text.kind} text] at {_point(scale * text.at)} {{{escaped(text.text)}}};")
    return "\n".join([*parts, "\\end{tikzpicture}\n"]).encode()


def _styles(scene: Scene, scale: float) -> list[str]:
    def length(points: float) -> str:
        return rf"{_number(scale * points)}*\fit pt"

    styles = [
        f"vertex/.style={{circle, draw={_colour(INK)}, fill=white, line width={length(0.9)}, inner sep=0pt, "
        f"{_font(Font(INK, DEGREE_SIZE), scale)}}}",
        f"changed/.style={{fill={_colour(SHADE)}}}",
    ]
    for kind, stroke in STROKES.items():
        dash = f", dash pattern=on {length(DASH[0])} off {length(DASH[1])}" if stroke.dashed else ""
        styles.append(
            f"{kind}/.style={{draw={_colour(stroke.colour)}, line width={length(stroke.width)}{dash}}}"
        )
    for role, font in scene.fonts.items():
        # LaTeX's fonts come in few sizes, so enlarged words are set in their usual size and then scaled.
        usual = FONTS[role]
        styles.append(f"{role} text/.style={{inner sep=0pt, {_font(usual, scale * font.size / usual.size)}}}")
    return styles


def _font(font: Font, scale: float) -> str:
    face = r"\bfseries" * font.bold + r"\itshape" * font.italic
    options = (
        rf"text={_colour(font.colour)}, font=\fontsize{{{font.size:g}}}{{{font.size:g}}}\selectfont{face}"
    )
    return options if scale == 1 else f"{options}, scale={_number(scale)}"


def _number(value: float) -> str:
    """Write a number with no exponent, and with the five decimals that TeX keeps."""
    return f"{value:.5f}".rstrip("0").rstrip(".")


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
