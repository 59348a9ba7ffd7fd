"""The marks by which a format declares itself at the start of a text, whether or not it is read."""

import re

from irregulator.formats import graph6
from irregulator.formats.sources.source import Source

# The patterns are compiled when first tried, and a file that starts with numbers tries none.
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
_NUMBERS_FIRST = re.compile(_TOP + rb"\d[\d \t,;.]*+\n")

_MATRIX_MARKET = rb"\s*+%++\s*+MatrixMarket"
_PAJEK = _SOME_LINES + rb"\*[ \t]*+vertices[ \t]++\d|" + _TOP + rb"\*\s*+(?:vertices|network)\b"
# Where two overlap, the narrower comes first.
_READ = (
    ("mtx", _MATRIX_MARKET),
    ("gexf", _XML_ROOT + rb"gexf\b"),
    ("graphml", rb"\s*+<(?:[?!]|(?:\w++:)?graphml\b)"),
    ("gml", _TOP + rb'(?:\w++\s++(?:"[^"]*+"|[\d.]++)\s++){0,20}graph\s*+\[(?!\s*+\{)'),
    ("dot", _C_TOP + rb"(?:strict\s++)?(?:di)?graph\b" + _C_TOP + _DOT_NAME + _C_TOP + rb"\{"),
    ("dl", rb"\s*+dl[\s,:]++(?:n[rcm]?[\s=]++\d|format\b|(?:row |col\w* )?labels\b|data\s*+:)"),
    ("showg", rb"(?:\s++|>[AZ] [^\n]*+)*+(?:di)?graph \d++, order \d"),
    ("showg", rb"(?:[\s;]++|![^\n]*+)*+(?:%s)?n[ =]*+\d++\s*+(?:%s|d\s*+)*+g" % (_ORIGIN, _ORIGIN)
        + rb"(?:[\s\d:]++[;.]|[;.]|\d++ \d++ \d)"),
    ("showg", rb"(?:\s++|![^\n]*+)*+(?:%s)?n ?\d++\s*+(?:%s)?[\d\s,:]*+;" % (_ORIGIN, _ORIGIN)),
    ("showg", rb"\s*+NAME ?:" + _SOME_LINES + rb"TYPE ?: ?HCP"),
    ("mathematica", rb'(?:\s++|\(\*.*?\*\))*+(?:\w++\s*+=\s*+)?(?:Graph\[\s*+\{|\{\s*+(?:\{|'
        rb'(?:Und|D)irectedEdge\[|(?:"[^"]*+"|-?\w++)\s*+(?:<?->|\\\[|\xef\x8f)))'),
    ("multiline", _TOP + rb"(?:[^{\n]+[ ,;|\t]0\n)*+[^{\n]+[ ,;|\t]\d++ ?\n"
        rb"[^{\n]++\{(?:'[^\n]*)?\} ?(?:\n|\Z)"),
    ("entries", rb"(?:[^\n]*+\n){0,4}?(?:" + _ENTRY + rb"){2}"),
    ("json", rb"(?:\s++|//[^\n]*+|/\*.*?\*/)*+[\[{](?!,1\])|"
        + _C_TOP + rb"""[\[{]\s*+["'\[{(\d]"""),
    ("literal", _SOME_LINES + rb"[a-z_][\w.()]*+[ \t]*+(?::=|=|<-)\s*+(?:[\[({]|[\w.:-]++ ?[(<\[])"),
    ("literal", _TOP + rb"\w++: ?(?:[\[{] ?[\[{(]|[({][^(){}\n]++[)}],? ?[({]"
        rb"|[\[{][^\n]*+\s*+\w++: ?[\[{] ?[\[{(])"),
    ("literal", _C_TOP + rb"rec ?\(|" + _C_TOP
        + rb"[\w.:-]*?(?:graph|matrix|array|edgeview)\w*+ ?[(<\[]\s*+[\[({\d'\"c]"),
    ("literal", _C_TOP + _PAIR + rb"(?: ?[,;]?[ \t]*+(?:\n|\Z)|(?:,? ?" + _PAIR + rb"){2}"
        rb"|, ?" + _PAIR + rb"(?:,|\s*+\Z))"),
    ("literal", _TOP + _DASHED + rb"(?:[,;]?[ \t]*+(?:\n" + _DASHED + rb"[,;]?(?!\S)|\s*+\Z)"
        rb"|(?:[,;]? ?" + _DASHED + rb"){2}|[,;] ?" + _DASHED + rb"(?:[,;]|\s*+\Z))"),
    ("literal", _TOP + rb"(?:\w++ --? \w++[,;] ){2}\w++ --? \w"),
    ("pajek", _PAJEK),
    ("sif", rb"\s*+(?:[^\t\n]++\n){0,50}+[^\t\n]++\t(?-i:p[pdrm]|rc|cr|gl|mp|interacts(?: with)?)\t"),
    ("dimacs", rb"(?:\s++|[c#%][^\n]*+)*+p[ \t]++(?:[a-z]++[ \t]++\d++[ \t]++\d|edges?[ \t]++\d)"),
    ("dimacs", rb"(?:\s++|c [^\n]*+)*+(?:e \d++ \d++\s*+){2,}+\Z"),  # Its reader misses the line of counts.
)  # fmt: skip

_GEPHI = "open it in Gephi and export it as GraphML"
_MESH = "list its edges, as trimesh.load(path).edges_unique gives them"
_CYTOSCAPE = "open it in Cytoscape and export it as GraphML"
_NOT_READ = (
    (_TOP + rb"(?:node|edge)def>", "GDF", _GEPHI),
    (_TOP + rb"LEDA\.GRAPH", "LEDA", "convert it with networkx's read_leda and write_graphml"),
    (rb'(?:\s++|;[^\n]*+)*+\(tlp\b', "Tulip's TLP", _GEPHI),
    (rb"\s*+\*(?:node|tie) (?:data|properties)", "Netdraw's VNA", _GEPHI),
    (rb"\s*+(?:33D32945|SECTION (?:Graph|Comment)\s*\n(?:Nodes|Name)\b)", "SteinLib's STP",
        "keep its edges with awk '$1 == \"E\" {print $2, $3}'"),
    (rb"\s*+<NUMBER OF (?:ZONES|NODES)>", "TNTP", "keep its links with awk '$1 ~ /^[0-9]/ {print $1, $2}'"),
    (rb"\s*+NAME ?:" + _SOME_LINES + rb"TYPE ?: ?(?:A?TSP|CVRP|SOP|TOUR)", "TSPLIB",
        "convert it with the Python package tsplib95"),
    (rb"\* GraphBase graph", "a Stanford GraphBase graph", "list its arcs with a GraphBase program"),
    (rb"\s*+(?:graph|flowchart) (?-i:TD|TB|BT|LR|RL)\b;?\s++[^\n]*?--[->]", "a Mermaid diagram",
        "list its links, one pair a line"),
    (rb"\s*+Graph \d++ has \d++ vertices", "the output of listg -s", "run listg without -s"),
    (rb"\d++ (?-i:ABC)[A-\xff]*+(?: [A-\xff]++)++ \d++(?: [A-\xff]++)++\n", "plantri's double code",
        "run plantri without -T"),
    (rb"(?:\s++|(?:#|mtllib |[og] )[^\n]*+)*+v(?:[ \t]++[-+\d.e]++){3}", "a mesh in Wavefront's OBJ", _MESH),
    (_TOP + rb"(?-i:C?N?OFF\s++\d|ply\nformat)", "a mesh in OFF or PLY", _MESH),
    (rb"(?:\d++(?: [^\d\n][^\n]*+)?\n)++#\n\d", "the Trivial Graph Format",
        "keep the edges with sed '1,/^#$/d', and pass --columns 1,2"),
    (rb">>writegraph", "CaGe's writegraph", "have the generator write planar_code"),
    (rb'\s*+\[\s*+\{\s*+"(?:numberVerification|CXVersion)"', "Cytoscape's CX", _CYTOSCAPE),
    (_XML_ROOT + rb"gxl\b", "GXL", "convert it with Graphviz's gxl2gv"),
    (_XML_ROOT + rb"graph\b[^>]*?xgmml", "XGMML", _CYTOSCAPE),
    (_XML_ROOT + rb"graph\b", "XGMML, or GraphML without its root", _CYTOSCAPE),
    (_XML_ROOT + rb"html\b", "a web page", "download the raw file"),
    (_XML_ROOT + rb"svg\b", "an SVG picture", "export the graph as GraphML from the program that drew it"),
)  # fmt: skip
# A quick look for these spares common files the compiling of every pattern.
_FOREIGN_WORDS = (
    *b"def> leda (tlp *node *tie 33d32945 section name graphbase flowchart -- has < [ >> abc off ply".split(),
    *(b"\nv ", b"\n#\n"),
)


def refuse_foreign(source: Source) -> None:
    """Raise an error that names the format, if the text starts with the mark of one that is not read."""
    top = b"\n" + source.data[:4096].lower()
    for pattern, name, remedy in _NOT_READ if any(word in top for word in _FOREIGN_WORDS) else ():
        if re.match(pattern, source.data, _FLAGS):
            raise source.error(f"this is {name}, which is not read; {remedy}")


def signed_format(source: Source) -> str | None:
    """The format whose mark the text starts with."""
    text = source.data
    if _NUMBERS_FIRST.match(text) and not re.search(rb"(?i)[*{]|matrixmarket|\tp", text[:4096]):
        return None
    if (string := re.match(_QUOTED, text)) and graph6.decodes(string[2].replace(b"\\\\", b"\\")):
        return "literal"
    for name, pattern in _READ:
        if re.match(pattern, text, _FLAGS) and not (name == "literal" and _has_tuples_as_vertices(text)):
            return name
    return None


def _has_tuples_as_vertices(text: bytes) -> bool:
    """Whether a row starts with a tuple from within an earlier row, as in networkx's lists for a grid."""
    rows = [re.findall(_PAIR, row) for row in re.findall(rb"(?m)^(?:%s ?)++$" % _PAIR, text[:65536])]
    return not {row[0] for row in rows}.isdisjoint(pair for row in rows for pair in row[1:])
