"""How release 0.1.0 turned a folder's files into entries, which its checkpoints count and digest.

It took notes for graphs, took any text of bare words for graph6, and made one bad entry of a file in a
format that it did not know. To find the place of such a checkpoint, the counted files are read in that way.
"""

import codecs
from contextlib import suppress
from pathlib import Path

from irregulator.core.errors import InputError
from irregulator.formats import FORMATS, graph6
from irregulator.formats.graph_reading import graphs_in
from irregulator.formats.options import ReadOptions
from irregulator.formats.sources.source import Source, open_source
from irregulator.formats.sources.unpacking import plain_line_ends


def format_taken(path: Path, options: ReadOptions) -> str | None:
    """Return "graph6" if the release took the file for that, or None if it agrees with today's readers.

    It raises what was refused.
    """
    with open_source(path, {**options, "on_notice": lambda _: None, "on_format": None}) as source:
        if _took_for_graph6(source):
            return "graph6"
        if source.content.strip() and next(graphs_in(source), None) and source.format not in FORMATS:
            raise source.error("release 0.1.0 did not read this format")
    return None


def _took_for_graph6(source: Source) -> bool:
    head = plain_line_ends(source.first_bytes).removeprefix(codecs.BOM_UTF8)
    lines = [line for line in head.split(b"\n")[:50] if line.strip()]
    alike = sum(map(graph6.resembles, lines))
    if source.extension in ("g6", "s6", "graph6", "sparse6"):
        mostly = alike > 0 and 2 * alike >= len(lines) - 1
        sure = alike == len(lines)
    else:
        mostly = 2 * alike > len(lines)
        sure = head.lstrip()[:1] not in b"[{"
    return mostly and (sure or any(map(_passes_for_a_graph, lines[:3])))


def _passes_for_a_graph(line: bytes) -> bool:
    with suppress(InputError):
        graph6.decode_pairs(line)
        return True
    return len(line) > 40 and graph6.resembles(line)
