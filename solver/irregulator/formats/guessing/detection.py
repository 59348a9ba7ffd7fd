"""Which format a file is in.

A signature decides at once. Without one, each format says how sure it is from the shape of the text and the
extension, and `evidence.settle` takes the surest or asks.
"""

import re

from irregulator.formats import graph6
from irregulator.formats.catalogue import CATALOGUE, is_named, load
from irregulator.formats.guessing.signatures import signed_format
from irregulator.formats.sources.source import Source

_CODE_HEADER = re.compile(rb">>(\w+)_code(?: [lb]e)?<<")
# Enough lines to tell a stream of graph6 with some damage from a text with some bare words.
_LINES = 50


def format_of(source: Source) -> str:
    """The format. Of a stream, no more than the start is read."""
    if code := _binary_code(source):
        return code
    if format := _from_head(source):
        source.made_of_lines = CATALOGUE[format].takes != "document"
        return format
    if not source.data or source.data.isspace():
        raise source.error("it is empty")
    # A fence or long comments may have kept the signature out of the head.
    if source.data != source.head and (format := signed_format(source, source.data)):
        return format
    from irregulator.formats.guessing.shapes import format_by_shape

    return format_by_shape(source)


def _binary_code(source: Source) -> str | None:
    start = source.first_bytes
    if header := _CODE_HEADER.match(start):
        if format := {b"planar": "planar_code", b"multi": "multicode"}.get(header[1]):
            return format
        cause = f"this is {header[1].decode()}_code, which is not read"
        raise source.error(f"{cause}; have the generator write planar_code or graph6")
    if b"\0" not in start[:4096] or source.options.get("encoding"):
        return None
    if start.startswith(b"\0\2\3") and load("readers.shortcode.shapes_that_fit")(start):
        return "shortcode"
    format = load("readers.binary_codes.headless_format")(source)
    return str(format) if format else None


def _from_head(source: Source) -> str | None:
    """Only a line that decodes is proof of graph6, since any bare word is made of its characters."""
    while True:
        lines = [line for line in source.head.split(b"\n", _LINES)[:_LINES] if line.strip()]
        if not lines:
            return None
        alike = sum(map(graph6.resembles, lines))
        named = is_named("graph6", source.extension) or is_named("sparse6", source.extension)
        mostly = 2 * alike > len(lines) or (named and alike > 0 and 2 * alike >= len(lines) - 1)
        if graph6.HEADER.match(lines[0].lstrip()) or (mostly and any(map(graph6.decodes, lines[:3]))):
            has_comments = any(
                line.lstrip().startswith((b"#", b"%", b"//")) for line in (lines[0], lines[-1])
            )
            return None if has_comments else "graph6"
        if alike < len(lines) or len(lines) > 3 or len(lines[0]) > 40 or not source.read_ahead():
            break
    # `[` and `{` start both JSON and the graphs on 28 and 60 vertices.
    if mostly and any(len(line) > 40 and graph6.resembles(line) for line in lines[:3]):
        return "graph6"
    while not mostly and source.read_ahead():  # A slow pipe may show a signature only in part.
        pass
    if format := signed_format(source, source.head):
        return format
    if lines[0].startswith((b"#", b"%")):
        return None
    # The reader then names the damage.
    return "graph6" if alike == len(lines) or (mostly and any(map(graph6.decodes, lines))) else None
