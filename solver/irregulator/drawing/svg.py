"""A scene as SVG. It uses no style sheet and no ids, so that many can share a page."""

from html import escape

from irregulator.drawing.scene import DASH, DEGREE_SIZE, HALO, INK, SHADE, STROKES, Scene, Vertex


def render(scene: Scene) -> bytes:
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{scene.width:.0f}pt" height="{scene.height:.0f}pt"'
        f' viewBox="0 0 {scene.width:.0f} {scene.height:.0f}" role="img" text-anchor="middle"'
        ' font-family="Helvetica, Arial, sans-serif">',
        f"<title>{escape(scene.description)}</title>",
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for kind, stroke in STROKES.items():
        dash = f' stroke-dasharray="{DASH[0]} {DASH[1]}"' if stroke.dashed else ""
        parts.append(f'<g class="{kind}" stroke="{stroke.colour}" stroke-width="{stroke.width}"{dash}>')
        for line in scene.lines_of(kind):
            a, b = scene.vertices[line.tail].at, scene.vertices[line.head].at
            parts.append(f'<line x1="{a.real:.1f}" y1="{a.imag:.1f}" x2="{b.real:.1f}" y2="{b.imag:.1f}"/>')
        parts.append("</g>")
    parts += [f'<g class="vertex" stroke="{INK}" stroke-width="0.9">', *map(_shape, scene.vertices), "</g>"]
    parts.append(f'<g class="degree" fill="{INK}" font-size="{DEGREE_SIZE:g}">')
    parts += [*(_text(v.at, str(v.degree), DEGREE_SIZE) for v in scene.vertices), "</g>"]
    # The outlines are a copy under the names, since not every viewer knows paint-order.
    name = scene.fonts["name"]
    outline = f'stroke="white" stroke-width="{HALO:g}" stroke-linejoin="round" aria-hidden="true"'
    parts.append(f'<g class="halo" fill="white" font-size="{name.size:g}" font-style="italic" {outline}>')
    parts += [*(_text(text.at, text.text, name.size) for text in scene.texts_of("name")), "</g>"]
    for role, font in scene.fonts.items():
        face = ' font-weight="bold"' * font.bold + ' font-style="italic"' * font.italic
        parts.append(f'<g class="{role}" fill="{font.colour}" font-size="{font.size:g}"{face}>')
        parts += [*(_text(text.at, text.text, font.size) for text in scene.texts_of(role)), "</g>"]
    return "\n".join([*parts, "</svg>\n"]).encode()


def _shape(vertex: Vertex) -> str:
    x = vertex.at.real
    y = vertex.at.imag
    r = vertex.radius
    fill = SHADE if vertex.shaded else "white"
    if vertex.square:
        return f'<rect x="{x - r:.1f}" y="{y - r:.1f}" width="{2 * r:g}" height="{2 * r:g}" fill="{fill}"/>'
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{r:g}" fill="{fill}"/>'


def _text(centre: complex, text: str, size: float) -> str:
    # Not every viewer knows dominant-baseline, so the baseline is placed by hand.
    return f'<text x="{centre.real:.1f}" y="{centre.imag + 0.35 * size:.1f}">{escape(text)}</text>'
