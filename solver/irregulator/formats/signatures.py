"""The marks by which a format declares itself at the start of a text, whether or not it is read."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from irregulator.formats import graph6
from irregulator.formats.sources.source import Source

_FLAGS = re.IGNORECASE | re.DOTALL
_TOP = rb"(?:\s++|[#%][^\n]*+)*+"
_C_TOP = rb"(?:\s++|(?:#|//)[^\n]*+|/\*.*?\*/)*+"
_SOME_LINES = rb"(?:[^\n]*+\n){0,50}?[ \t]*+"
_XML_ROOT = rb"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*+>)*+<(?:\w++:)?"
_DOT_NAME = rb'(?:"(?:[^"\\]|\\.)*+"|[\w.\x80-\xff-]++)?'
_ORIGIN = rb"\$\s*+=?\s*+\d++\s*+"
_PAIR = rb"[(\[][^][()\n,]++,[^][()\n]++[)\]]"
_DASHED = rb"\w++(?:--?>?|<->|\xe2\x80[\x93\x94])\w++"
_ENTRY = rb"[ \t]*+\(\d++, ?\d++\)[ \t]++(?:-> ?)?[-\w.+]++[ \t]*+(?:\n|\Z)"
_QUOTED = _TOP + rb"""b?(['"])((?:>>\w++<<)?[:?-~][?-~]+?)(?:\\n)?\1,?[ \t]*+(?:\n|\Z)"""

_GEPHI = "open it in Gephi and export it as GraphML"
_MESH = "list its edges, as trimesh.load(path).edges_unique gives them"
_CYTOSCAPE = "open it in Cytoscape and export it as GraphML"

# Each row starts with words, one of which the text must hold. Only then is its pattern compiled, which for
# all of them would take longer than to read a small file. Where two patterns overlap, the narrower is first.
_READ = (
    (b"matrixmarket", "mtx", rb"\s*+%++\s*+MatrixMarket"),
    (b"", "dimacs", rb"(?:\s++|[c#%][^\n]*+)*+p[ \t]++(?:[a-z]++[ \t]++\d++[ \t]++\d|edges?[ \t]++\d)"),
    (b"gexf", "gexf", _XML_ROOT + rb"gexf\b"),
    (b"<", "graphml", rb"\s*+<(?:[?!]|(?:\w++:)?graphml\b)"),
    (b"[", "gml", _TOP + rb'(?:\w++\s++(?:"[^"]*+"|[\d.]++)\s++){0,20}graph\s*+\[(?!\s*+\{)'),
    (b"{", "dot", _C_TOP + rb"(?:strict\s++)?(?:di)?graph\b" + _C_TOP + _DOT_NAME + _C_TOP + rb"\{"),
    (b"dl", "dl", rb"\s*+dl[\s,:]++(?:n[rcm]?[\s=]++\d|format\b|(?:row |col\w* )?labels\b|data\s*+:)"),
    (b"order", "showg", rb"(?:\s++|>[AZ] [^\n]*+)*+(?:di)?graph \d++, order \d"),
    (b"g", "showg", rb"(?:[\s;]++|![^\n]*+)*+(?:%s)?n[ =]*+\d++\s*+(?:%s|d\s*+)*+g" % (_ORIGIN, _ORIGIN)
        + rb"(?:[\s\d:]++[;.]|[;.]|\d++ \d++ \d)"),
    (b";", "showg", rb"(?:\s++|![^\n]*+)*+(?:%s)?n ?\d++\s*+(?:%s)?" % (_ORIGIN, _ORIGIN)
        + rb"[\d\s,:]*+;(?!n\d++[;\n])"),
    (b"hcp", "showg", rb"\s*+NAME ?:" + _SOME_LINES + rb"TYPE ?: ?HCP"),
    (b"{", "mathematica", rb'(?:\s++|\(\*.*?\*\))*+(?:\w++\s*+=\s*+)?(?:Graph\[\s*+\{|\{\s*+(?:\{|'
        rb'(?:Und|D)irectedEdge\[|(?:"[^"]*+"|-?\w++)\s*+(?:<?->|\\\[|\xef\x8f)))'),
    (b"{", "multiline", _TOP + rb"(?:[^{\n]+[ ,;|\t]0\n)*+[^{\n]+[ ,;|\t]\d++ ?\n"
        rb"[^{\n]++\{(?:'[^\n]*)?\} ?(?:\n|\Z)"),
    (b"(", "entries", rb"(?:[^\n]*+\n){0,4}?(?:" + _ENTRY + rb"){2}"),
    (b"[ {", "json", rb"(?:\s++|//[^\n]*+|/\*.*?\*/)*+[\[{](?!,1\])|"
        + _C_TOP + rb"""[\[{]\s*+["'\[{(\d]"""),
    (b"= <-", "literal", _SOME_LINES + rb"[a-z_][\w.()]*+[ \t]*+(?::=|=|<-)\s*+(?:[\[({]|[\w.:-]++ ?[(<\[])"),
    (b"[ { (", "literal", _TOP + rb"\w++: ?(?:[\[{] ?[\[{(]|[({][^(){}\n]++[)}],? ?[({]"
        rb"|[\[{][^\n]*+\s*+\w++: ?[\[{] ?[\[{(])"),
    (b"[ < (", "literal", _C_TOP + rb"rec ?\(|" + _C_TOP
        + rb"[\w.:-]*?(?:graph|matrix|array|edgeview)\w*+ ?[(<\[]\s*+[\[({\d'\"c]"),
    (b"[ (", "literal", _C_TOP + _PAIR + rb"(?: ?[,;]?[ \t]*+(?:\n|\Z)|(?:,? ?" + _PAIR + rb"){2}"
        rb"|, ?" + _PAIR + rb"(?:,|\s*+\Z))"),
    (b"- \xe2", "literal", _TOP + _DASHED + rb"(?:[,;]?[ \t]*+(?:\n" + _DASHED + rb"[,;]?(?!\S)|\s*+\Z)"
        rb"|(?:[,;]? ?" + _DASHED + rb"){2}|[,;] ?" + _DASHED + rb"(?:[,;]|\s*+\Z))"),
    (b"-", "literal", _TOP + rb"(?:\w++ --? \w++[,;] ){2}\w++ --? \w"),
    (b"*", "pajek", _SOME_LINES + rb"\*[ \t]*+vertices[ \t]++\d|" + _TOP + rb"\*\s*+(?:vertices|network)\b"),
    (b"\t", "sif", rb"\s*+(?:[^\t\n]++\n){0,50}+[^\t\n]++\t(?-i:p[pdrm]|rc|cr|gl|mp|interacts(?: with)?)\t"),
    (b"\ne", "dimacs", rb"(?:\s++|c [^\n]*+)*+(?:e \d++ \d++\s*+){2,}+\Z"),  # Its reader misses the counts.
)  # fmt: skip
_NOT_READ = (
    (b"def>", "GDF", _GEPHI, _TOP + rb"(?:node|edge)def>"),
    (b"leda", "LEDA", "convert it with networkx's read_leda and write_graphml", _TOP + rb"LEDA\.GRAPH"),
    (b"(tlp", "Tulip's TLP", _GEPHI, rb'(?:\s++|;[^\n]*+)*+\(tlp\b'),
    (b"*node *tie", "Netdraw's VNA", _GEPHI, rb"\s*+\*(?:node|tie) (?:data|properties)"),
    (b"33d32945 section", "SteinLib's STP", "keep its edges with awk '$1 == \"E\" {print $2, $3}'",
        rb"\s*+(?:33D32945|SECTION (?:Graph|Comment)\s*\n(?:Nodes|Name)\b)"),
    (b"<number", "TNTP", "keep its links with awk '$1 ~ /^[0-9]/ {print $1, $2}'", rb"\s*+<NUMBER OF [ZN]"),
    (b"\nname", "TSPLIB", "convert it with the Python package tsplib95",
        rb"\s*+NAME ?:" + _SOME_LINES + rb"TYPE ?: ?(?:A?TSP|CVRP|SOP|TOUR)"),
    (b"graphbase", "a Stanford GraphBase graph", "list its arcs, one pair a line", rb"\* GraphBase graph"),
    (b"--", "a Mermaid diagram", "list its links, one pair a line",
        rb"\s*+(?:graph|flowchart) (?-i:TD|TB|BT|LR|RL)\b;?\s++[^\n]*?--[->]"),
    (b"has", "the output of listg -s", "run listg without -s", rb"\s*+Graph \d++ has \d++ vertices"),
    (b"abc", "plantri's double code", "run plantri without -T",
        rb"\d++ (?-i:ABC)[A-\xff]*+(?: [A-\xff]++)++ \d++(?: [A-\xff]++)++\n"),
    (b"\nv", "a mesh in OBJ", _MESH, rb"(?:\s++|(?:#|mtllib |[og] )[^\n]*+)*+v(?:[ \t]++[-+\d.e]++){3}"),
    (b"off ply", "a mesh in OFF or PLY", _MESH, _TOP + rb"(?-i:C?N?OFF\s++\d|ply\nformat)"),
    (b"\n#\n", "the Trivial Graph Format", "keep the edges with sed '1,/^#$/d', and pass --columns 1,2",
        rb"(?:\d++(?: [^\d\n][^\n]*+)?\n)++#\n\d"),
    (b">>", "CaGe's writegraph", "have the generator write planar_code", rb">>writegraph"),
    (b"[", "Cytoscape's CX", _CYTOSCAPE, rb'\s*+\[\s*+\{\s*+"(?:numberVerification|CXVersion)"'),
    (b"gxl", "GXL", "convert it with Graphviz's gxl2gv", _XML_ROOT + rb"gxl\b"),
    (b"<", "XGMML, or GraphML without its root", _CYTOSCAPE, _XML_ROOT + rb"graph\b"),
    (b"html", "a web page", "download the raw file", _XML_ROOT + rb"html\b"),
    (b"svg", "an SVG picture", "export the graph from its program as GraphML", _XML_ROOT + rb"svg\b"),
)  # fmt: skip
# A signature comes within so many bytes, below any comments.
_TOP_BYTES = 1 << 16


def refuse_foreign(source: Source) -> None:
    """Raise an error that names the format, if the text starts with the mark of one that is not read."""
    for name, remedy in _matching(source.data, _NOT_READ):
        raise source.error(f"this is {name}, which is not read; {remedy}")


def signed_format(source: Source) -> str | None:
    """The format whose mark the text starts with."""
    text = source.data
    if (string := re.match(_QUOTED, text)) and graph6.decodes(string[2].replace(b"\\\\", b"\\")):
        return "literal"
    names = (name for (name,) in _matching(text, _READ))
    return next((name for name in names if name != "literal" or not _has_tuples_as_vertices(text)), None)


def _matching(text: bytes, rows: Iterable[tuple[Any, ...]]) -> Iterator[list[str]]:
    """The middle of each row whose pattern the text starts with."""
    top = b"\n" + text[:_TOP_BYTES].lower()
    for words, *middle, pattern in rows:
        if any(word in top for word in words.split(b" ")) and re.match(pattern, text, _FLAGS):
            yield middle


def _has_tuples_as_vertices(text: bytes) -> bool:
    """Whether a row starts with a tuple from within an earlier row, as in networkx's lists for a grid."""
    rows = [re.findall(_PAIR, row) for row in re.findall(rb"(?m)^(?:%s ?)++$" % _PAIR, text[:65536])]
    return not {row[0] for row in rows}.isdisjoint(pair for row in rows for pair in row[1:])
