"""A file of graph6 or sparse6, one graph a line."""

from collections.abc import Iterator

from irregulator.core.labels import LabelledGraph
from irregulator.formats import graph6
from irregulator.formats.sources.source import Source
from irregulator.formats.sources.unpacking import plain_line_ends


def read(source: Source) -> Iterator[LabelledGraph]:
    number = 0
    for chunk in whole_lines(source):
        for line in chunk.removesuffix(b"\n").split(b"\n"):
            number += 1
            if line.strip() and not graph6.HEADER.fullmatch(line.strip()):
                yield graph_of(source, line, number)


def graph_of(source: Source, line: bytes, number: int | None = None) -> LabelledGraph:
    """The graph of one string, which stands on the line of this number."""
    with source.naming_errors(number):
        n, pairs = graph6.decode_pairs(line, source.limits)
    return source.graph(range(n), pairs)


def whole_lines(source: Source) -> Iterator[bytes]:
    """The text in runs of whole lines, read no sooner than they are asked for. The last may lack its end."""
    is_ascii = source.first_bytes[:4].isascii() and b"\0" not in source.first_bytes[:4]
    line = 1
    held = bytearray()
    for chunk in source.chunks() if is_ascii else [source.data]:
        held += chunk
        # A carriage return at the very end may be the first half of a line end.
        last = max(chunk.rfind(b"\n"), chunk.rstrip(b"\r").rfind(b"\r"))
        if last >= 0:
            cut = len(held) - len(chunk) + last + 1
            lines = plain_line_ends(bytes(held[:cut])).replace(b"\xef\xbb\xbf", b"")
            del held[:cut]
            source.check_lines(lines, line)
            line += lines.count(b"\n")
            yield lines
        source.check("line", len(held), line)
    if rest := plain_line_ends(bytes(held)).rstrip(b"\x1a"):
        yield rest
