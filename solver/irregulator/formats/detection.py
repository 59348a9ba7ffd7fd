"""Which format an input declares: by the user's word, by a signature or by a telling extension."""

import re

from irregulator.formats import graph6
from irregulator.formats.known_formats import format_named_by, load
from irregulator.formats.signatures import refuse_foreign, signed_format
from irregulator.formats.sources.source import Source

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as .xlsx, or the sheet as CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; pipe it through zstdcat",
    b"\xe2\x9b\xbe gt": "graph-tool's binary format; save the graph as GraphML",
    b"PAR1\x15": "a Parquet table; save it as CSV",
    b"\x80\x04\x95": "a Python pickle, which is never loaded; save the graph with write_graph",
    b"\x80\x05\x95": "a Python pickle, which is never loaded; save the graph with write_graph",
    b"X\n\0\0\0": "an R object; save it with write.csv, or igraph's write_graph",
    b"RDX3\nX\n": "an R workspace; save the graph with write.csv, or igraph's write_graph",
    b"%PDF-": "a PDF document, not a graph",
    b"version https://git-lfs": "a Git LFS pointer; fetch the real file with git lfs pull",
}
# MATLAB's version 4 has no signature, but starts with five small integers and a name.
_CONTAINER = re.compile(
    rb"PK\x03\x04|\x93NUMPY|MATLAB [57]\.|[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0[A-Za-z]"
    rb"|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[\2-\x40][A-Za-z]",
    re.DOTALL,
)
# Past 31 vertices its letters leave ASCII, so it must be known before it is decoded.
LARGE_PLANTRI = re.compile(rb"\d{2,3} (?:[a-\xff]++,){31,}+[a-\xff]++\s")
# Plain lists of edges get these extensions too, but do not start with a number of vertices.
_COUNTS = re.compile(rb"(?:\s++|[#%c][^\n]*+)*+([2-9]|[1-9]\d{1,17})(?:[ \t]++\d++){0,3}[ \t]*+(?:\n|\Z)")
# The comments of networkx and of this package, and those of KONECT and SNAP.
_COMMENT = re.compile(
    rb"(?P<adjlist>#.*\n# GMT |# adjacency list)|(?P<edgelist>% ?(?:a?sym|bip) |(?:#.*\n)*?# ?Nodes: ?\d)"
)
# Enough lines to tell a stream of graph6 with some damage from a text with some bare words.
_LINES = 50


def is_container(source: Source) -> bool:
    """Whether this is a workbook or a file of arrays."""
    return _CONTAINER.match(source.first_bytes) is not None


def declared_format(source: Source) -> str | None:
    """The format, or None if only the layout can tell. Of a stream, no more than the start is read."""
    if source.stated or is_container(source):
        return source.stated
    start = source.first_bytes
    for magic, what in _FOREIGN.items():
        if start.startswith(magic):
            raise source.error(f"this is {what}")
    if start[257:262] == b"ustar":
        raise source.error("this is a tar archive; unpack it first")
    if format := _binary_code(source) or (start[:3].isascii() and _is_graph6(source, start) and "graph6"):
        return format
    if LARGE_PLANTRI.match(start):
        return "plantri"
    if not source.data or source.data.isspace():
        raise source.error("it is empty")
    if _is_graph6(source, source.data):
        return "graph6"
    refuse_foreign(source)
    # Bare words that are nothing else are damaged graph6, and its reader names the damage.
    are_words = all(map(graph6.resembles, source.data[:4096].split(b"\n")[:-1] or [source.data]))
    return signed_format(source) or _by_extension(source) or ("graph6" if are_words else None)


def is_printed(source: Source) -> bool:
    """Whether a table is written as a program's value. Rows of tuples are those of a graph on tuples."""
    is_tuples = re.match(rb"\s*+\([^()]*+\)[ \t]++\(", source.data)
    return not is_tuples and signed_format(source) in ("json", "literal", "mathematica")


def _binary_code(source: Source) -> str | None:
    """The binary format of a generator that the input is in, if any."""
    start = source.first_bytes
    if header := re.match(rb">>(\w+)_code(?: [lb]e)?<<", start):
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


def _is_graph6(source: Source, text: bytes) -> bool:
    """Whether the text starts with graph6 or sparse6.

    Only a line that decodes is proof, since any bare word is made of the same characters.
    """
    lines = [line.strip() for line in text[: 1 << 16].splitlines()[:_LINES] if line.strip()]
    if not lines or any(line.startswith((b"#", b"%", b"//")) for line in (lines[0], lines[-1])):
        return False
    alike = [line for line in lines if graph6.resembles(line)]
    is_named = format_named_by(source.extension) in ("graph6", "sparse6")
    if graph6.HEADER.match(lines[0]) or (is_named and len(alike) == len(lines)):
        return True
    # A long line may have been cut by the end of the text at hand. Its reader names any damage.
    is_proved = any(len(line) > 40 or graph6.decodes(line) or line[0] in b"&;" for line in alike[:3])
    return is_proved and 2 * len(alike) + 2 * is_named > len(lines)


def _by_extension(source: Source) -> str | None:
    """The format that a leading comment or the extension names, if the text bears that out."""
    format = format_named_by(source.extension)
    if mark := _COMMENT.match(source.data):
        return mark.lastgroup
    if format in ("pace", "metis", "mtx", "smat", "lad"):
        counts = _COUNTS.match(source.data)
        has_too_many_rows = (
            format == "metis" and counts and len(source.rows.without(b"#%")) > int(counts[1]) + 1
        )
        return format if counts and not has_too_many_rows else None
    if format == "dot":
        return format if source.data.rstrip().endswith(b"}") else None
    return format if format in ("sif", "lgl", "adjlist") else None
