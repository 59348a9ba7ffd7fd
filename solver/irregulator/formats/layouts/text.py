"""Text that declares no format. Some formats have no signature, and show themselves by adding up."""

import re
from collections.abc import Iterator
from dataclasses import replace

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats.known_formats import reader_of
from irregulator.formats.layouts import graph6_table
from irregulator.formats.layouts.choosing import is_about_edges, read_table
from irregulator.formats.sources.source import Doubt, Source
from irregulator.formats.sources.splitting import text_table

_TOP = rb"(?:\s++|[#%][^\n]*+)*+"
_SIZE_LINE = _TOP + rb"([1-9]\d*+)[ \t]++\1[ \t]++\d++[ \t]*+(?:\n|\Z)"
# How each format would start. Whether all the rest fits is for its own reader to say.
_STARTS = {
    "showg": rb"\s*+(?!1\s++(?:1|0\d))[1-9]\d*+[ \t]*+\n(?:[01 ]++(?:\n|\Z)|\s*+\d++ :)"
    rb"|\s*+\d++ \d++(?: 1)?\n\d++ \d++  \d++ \d",
    "smat": _SIZE_LINE,
    "mtx": _SIZE_LINE,
    "metis": _TOP + rb"(?P<order>\d{1,18})(?:[ \t]++\d++){1,3}[ \t]*+\n",
    "lad": _TOP + rb"(?P<order>\d{1,18})[ \t]*+\n",
    "plantri": rb"\s*+\d++ [a-~,]*,[a-~,]*+[ \t]*+(?:\n|\Z)",
    # A vertex and a neighbour of its own kind, and then a weight or another vertex.
    "lgl": rb"\s*+(?:# \S++\s++(?=#))*+# (?:\d++\s++\d++|[^\s\d]\S*+\s++[^\s\d#]\S*+)"
    rb"(?:[ \t]++[-\d.]|[^#]*+#)",
}
# Counts that add up are no accident, unless the rows are edges as well.
_ONLY_PAIRS = _TOP + rb"(?:\d++[ \t]*+\n)?(?:[ \t]*+\w++[ \t]++\d++(?![ \t]*+\S)" + _TOP + rb")++"


def read(source: Source) -> Iterator[LabelledGraph]:
    if not source.format and not is_about_edges(source):
        if formats := graph6_table.readings(graph6_table.text_rows(source)):
            source.settle(formats)
            return graph6_table.read(source)
        for format in _STARTS:
            if _may_be(source, format) and _accounts_for_all(source, format):
                are_pairs = format not in ("smat", "mtx") and re.fullmatch(_ONLY_PAIRS, source.data)
                source.settle([format, "pace", "edgelist"] if are_pairs else [format])
                return reader_of(format)(source)
    return read_table(source, text_table(source))


def _may_be(source: Source, format: str) -> bool:
    """Whether the text starts as the format does, and has about as many lines as it would need."""
    start = re.match(_STARTS[format], source.data)
    if not start or not start.groupdict():
        return bool(start)
    order = int(start["order"])
    lines = source.line_count - source.data.count(b"\n", 0, start.end())
    if lines > 2 * order + 100:
        return False
    # Editors strip the blank lines of isolated vertices from the end, but a few edges could pass for that.
    widths = {*source.rows.without(b"#%").width.tolist()}
    return (len(widths) > 1 or lines >= order) and (order > 1 or len(source.rows) == 1)


def _accounts_for_all(source: Source, format: str) -> bool:
    """Whether the format's reader takes the whole text. A limit must not decide the format."""
    limits = replace(source.limits, vertices=3_000_000_000, edges=2**62)
    trial = source.given(limits=limits).quiet()
    trial.format = format
    try:
        return bool([*reader_of(format)(trial)])
    except InputError as error:
        return isinstance(error, Doubt)
