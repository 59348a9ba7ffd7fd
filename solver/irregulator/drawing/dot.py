"""A scene as Graphviz DOT, with every position pinned."""

from irregulator.drawing.scene import DEGREE_SIZE, INK, SHADE, STROKES, Scene

# Graphviz reads backslash escapes and HTML entities even inside a quoted label.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def render(scene: Scene) -> bytes:
    parts = [
        "graph [layout=neato, inputscale=72, outputorder=edgesfirst, pad=0.15];",
        f'node [fontname=Helvetica, fontsize={DEGREE_SIZE:g}, fixedsize=true, style=filled, color="{INK}"];',
    ]
    for v, vertex in enumerate(scene.vertices):
        shape = "square" if vertex.square else "circle"
        fill = SHADE if vertex.shaded else "white"
        parts.append(
            f'v{v} [label="{vertex.degree}", shape={shape}, width={vertex.radius / 36:.2f}, '
            f'fillcolor="{fill}", {_position(scene, vertex.at)}];'
        )
    for kind, stroke in STROKES.items():
        style = "dashed" if stroke.dashed else "solid"
        parts.append(f'edge [class={kind}, color="{stroke.colour}", penwidth={stroke.width}, style={style}];')
        parts += (f"v{line.tail} -- v{line.head};" for line in scene.lines_of(kind))
    for role, font in scene.fonts.items():
        face = "Helvetica" + "-Bold" * font.bold + "-Oblique" * font.italic
        parts.append(
            f'node [shape=plain, style=solid, fixedsize=false, fontname="{face}", fontsize={font.size:g}, '
            f'fontcolor="{font.colour}"];'
        )
        for index, text in enumerate(scene.texts_of(role)):
            parts.append(
                f'{role}{index} [label="{text.text.translate(_ESCAPES)}", {_position(scene, text.at)}];'
            )
    return ("graph irregulator {\n" + "".join(f"  {part}\n" for part in parts) + "}\n").encode()


def _position(scene: Scene, at: complex) -> str:
    return f'pos="{at.real:.1f},{scene.height - at.imag:.1f}!"'
