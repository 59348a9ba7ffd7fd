"""The formats that are only read: seeded write-then-read, damage, limits, and each one's own dialects."""

import gzip
import io
import random
import tracemalloc
from itertools import islice

import networkx as nx
import pytest
from hypothesis import given, settings

from benchmarks.graphs.other_writers import WRITERS, binary_code
from irregulator.core.errors import InputError
from irregulator.core.labels import labelled
from irregulator.formats import Limits, read_graphs
from irregulator.formats.known_formats import READABLE
from oracle import small_graphs

BINARY = ("planar_code", "multicode")
TEXT = [format for format in WRITERS if format not in BINARY]
PAW = [[0, 1], [0, 2], [1, 2], [2, 3]]
HUGE = 10**11


def written(G, format):
    return WRITERS[format][0](labelled(G).graph)


def edges(G, first=0):
    return sorted(sorted((u - first, v - first)) for u, v in G.edges)


def named_edges(G):
    return sorted("".join(sorted(map(str, edge))) for edge in G.edges)


@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=25)
@given(G=small_graphs().filter(nx.number_of_edges))
def test_write_then_read(read, format, G):
    data, first = written(G, format), WRITERS[format][1]
    for H in (read(data), read(data, format=format), read(gzip.compress(data))):
        assert (sorted(H), edges(H, first)) == ([v + first for v in G], edges(G))


@pytest.mark.parametrize("format", TEXT)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-32"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", " \n"),
        lambda text: f"\n\n{text}\n\n",
        lambda text: text.rstrip(),
    ],
)
def test_ordinary_ways_to_save_text(read, format, save):
    G = nx.petersen_graph()
    assert edges(read(save(written(G, format).decode())), WRITERS[format][1]) == edges(G)


class Trickle(io.RawIOBase):
    """A pipe that gives one byte at a time."""

    def __init__(self, data):
        self.bytes = iter(data)

    def read(self, size):
        return bytes(islice(self.bytes, 1))


@pytest.mark.parametrize("format", WRITERS)
def test_a_slow_pipe(format):
    (G,) = read_graphs(Trickle(written(nx.petersen_graph(), format)))
    assert edges(G, WRITERS[format][1]) == edges(nx.petersen_graph())


@pytest.mark.parametrize("format", WRITERS)
def test_damage_gives_only_input_errors(read, format):
    rng, clean, refused = random.Random(format), written(nx.petersen_graph(), format), 0
    scraps = [b"", b"9" * 25, b"9" * 5000, "²٣".encode(), *(bytes([b]) for b in b'\n -0\0\xff"[]{}<>,;:=#.')]
    for _ in range(150):
        data = bytearray(clean)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.choice([0, 1, 1, 9, 10**6])] = rng.choice(scraps)
        try:
            read.all(bytes(data), format=rng.choice([None, None, format, rng.choice(READABLE)]))
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("format", [*BINARY, "showg", "gexf", "dot", "mathematica"])
def test_a_cut_file_is_reported_as_truncated(read, format):
    data = written(nx.gnm_random_graph(30, 91, seed=1), format)
    for cut in range(len(data) // 4, len(data) - 3, len(data) // 23):
        with pytest.raises(InputError, match="truncated"):
            read(data[:cut])


@pytest.mark.parametrize("format", WRITERS)
@pytest.mark.parametrize(("name", "enough"), [("vertices", 10), ("edges", 15)])
def test_the_limits_hold(read, format, name, enough):
    data = written(nx.petersen_graph(), format)
    assert len(read(data, limits=Limits(**{name: enough}))) == 10
    with pytest.raises(InputError, match=f"--limit {name}="):
        read(data, limits=Limits(**{name: enough - 1}))


@pytest.mark.parametrize(
    "text",
    [
        f"DL n={HUGE}\ndata:\n",
        f"Graph 1, order {HUGE}.\n0 : ;",
        f";n{HUGE}g.",
        f'{{"n": {HUGE}, "edges": []}}',
        f"{HUGE}\n1 2\n",
        b">>planar_code<<\0\0\0\xff\xff\xff\xff",
        "graph {" + "{" * 50_000,
        "graph {" + "--".join(["{" + " ".join(map(str, range(15_000))) + "}"] * 2) + "}",
        "<gexf>" + "<a>" * 50_000,
        "{" * 500 + "1 <-> 2",
    ],
    ids=lambda text: text[:16],
)
def test_claims_are_refused_without_allocating(read, text):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="raise the limit with --limit"):
            read(text)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_gexf_expands_no_entity(read):
    with pytest.raises(InputError, match="DOCTYPE"):
        read('<!DOCTYPE gexf [<!ENTITY e "a">]><gexf><graph><nodes><node id="&e;"/></nodes></graph></gexf>')


def test_gexf_of_networkx_and_gephi(read):
    stream, G = io.BytesIO(), nx.les_miserables_graph()
    nx.write_gexf(G, stream)
    assert named_edges(read(stream.getvalue())) == named_edges(G)
    nested = '<node id="a"><viz:size value="2"/><nodes><node id="b"/></nodes></node><node id="c"/>'
    G = read(f'<!-- x --><gexf xmlns:viz="v"><graph><nodes>{nested}</nodes></graph></gexf>')
    assert list(G) == ["a", "b", "c"]


@pytest.mark.parametrize("planar", [True, False])
@pytest.mark.parametrize("header", ["", ">>{}_code<<", ">>{}_code {}<<"])
@pytest.mark.parametrize("order", "<>")
def test_binary_codes_of_every_width(read, planar, header, order):
    # 10, 13 and 26 are line ends and Ctrl-Z, and 62 is the first byte of a header.
    graphs = [nx.cycle_graph(n) for n in (10, 13, 26, 62, 255, 256, 257, 300, 4)]
    data = header.format("planar" if planar else "multi", "le" if order == "<" else "be").encode()
    data += b"".join(binary_code(labelled(G).graph, planar, order) for G in graphs)
    assert [edges(G, 1) for G in read.all(data * 2)] == [edges(G) for G in graphs] * 2


def test_planar_code_is_read_one_graph_at_a_time():
    class Endless:
        reads = 0

        def read(self, size):
            self.reads += 1
            return b">>planar_code<<" * (self.reads == 1) + b"\3\2\3\0\3\1\0\1\2\0"

    stream = Endless()
    assert [len(G) for G in islice(read_graphs(stream, limits=Limits(size=4)), 5)] == [3] * 5
    assert stream.reads == 5


TITLE = "\nGraph 1, order 5.\n"


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (TITLE + "  0 : 1 2;\n  1 : 2;\n  2 : 3;\n  3 : ;\n  4 : ;\n\f", 0),
        (TITLE + "  1 : 2\n 3;\n  2 : 1 3;\n  3 : 1 2\n 4;\n  4 : 3;\n  5 : ;\n", 1),
        (TITLE + "01100\n10100\n11010\n00100\n00000\n", 0),
        (TITLE + "1 1 0 0\n1 0 0\n1 0\n0\n", 0),
        (TITLE + "5 4\n0 1  0 2  1 2\n2 3\n", 0),
        ("5\n  0 : 1 2;\n  1 : 0 2;\n  2 : 0 1 3;\n  3 : 2;\n  4 : ;\n", 0),
        ("5\n1100\n100\n10\n0\n", 0),
        ("5 4\n0 1  0 2  1 2  2 3\n", 0),
        (";n5g1 2;2;\n 3.\n", 0),
        ("\n!Graph 1.\nn=5 $=1 g\n  1 : 2 3;\n  2 : 3;\n  3 : 4;\n  4 : ;\n  5 : ;\n$$\n", 1),
        ("g1 := Graph<5|[\n{2,3},\n{3},\n{4},\n{},\n{}]>;\n", 1),
        ("f1 := Matrix(5,5,[\n[2,-1,-1,0,0],[-1,2,-1,0,0],[-1,-1,3,-1,0],[0,0,-1,1,0],[0,0,0,0,0]]);\n", 1),
        (
            "NAME : G1\nTYPE : HCP\nDIMENSION : 5\nEDGE_DATA_FORMAT : EDGE_LIST\nEDGE_DATA_SECTION\n"
            "1 2\n1 3\n2 3\n3 4\n-1\nEOF\n",
            1,
        ),
        ("c Graph 1\np edge 5 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n", 1),
        ("5 bc,ac,abd,c,\n", 1),
    ],
)
def test_each_option_of_listg_and_the_letters_of_plantri(read, text, first):
    graphs = read.all(text * 2)
    assert [(sorted(G), edges(G, first)) for G in graphs] == [([*range(first, first + 5)], PAW)] * 2
    assert not read.notices


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("strict graph { a -- b -- c -- a; c -- d; e }", "x"),
        (
            '# 1 "cpp"\n/* a--e */DiGraph "G" {\n a -> {b c} //d\n b:p:n->c [label="}--"]\n c->d e\n}',
            "x",
        ),
        (
            "graph { node [x=y]; z=LR; subgraph s {a--b} -- c; d -- c; e [label=<<b>x</b>>] }",
            "x",
        ),
        ('graph\n{\n"a", b -- c; "" + "a" -- b [len=2pt]; subgraph s {c} subgraph s {} -- d; e;\n}\n', "x"),
        ("dl n=5 labels: a,b,c,d,e data: 0 1 1 0 0 1 0 1 0 0\n1 1 0 1 0 0 0 1 0 0 0 0 0 0 0", "x"),
        (
            "DL\nN = 5\nFORMAT = LOWERHALF\nDIAGONAL = ABSENT\n"
            "LABELS:\na b c d e\nDATA:\n1\n1 1\n0 0 1\n0 0 0 0",
            "x",
        ),
        ('dl n 5, format uh\nlabels:\n"a"\nb\nc\nd\ne\ndata:\n0 1 1 0 0\n0 1 0 0\n0 2.5 0\n0 0\n0\n', "x"),
        (
            "dl n=5 diagonal absent\nlabels:\na b c d e\ndata:\n1 1 0 0\n1 1 0 0\n1 1 1 0\n0 0 1 0\n0 0 0 0",
            "x",
        ),
        (
            "dl n=5\nlabels embedded\ndata:\nb a c d e\na 1 0 1 0 0\nb 0 1 1 0 0\nc 1 1 0 1 0\n"
            "d 0 0 1 0 0\ne 0 0 0 0 0\n",
            "x",
        ),
        ("dl\nformat=edgelist1\nn=5\nlabels embedded:\ndata:\na b 1\na c\nb c 2\nc d 1\nd e 0\n", "x"),
        ("DL n=5 format=nodelist1\nlabels:\na,b,c,d,e\ndata:\n3 1 2 4\n1 2\n", "x"),
        ("DL n=5 format=nodelist1b\nlabels:\na,b,c,d,e\ndata:\n2 2 3\n1 3\n1 4\n0\n0\n", "x"),
        ("a pp b c\nc likes b d\ne\n", "x.sif"),
        ("a\tinteracts with\tb\tc\nc\tinteracts with\tb\td\ne\n", "x"),
        ("a\t1\tb\na\t-1\tc\nb\t1\tc\nc\t1\td\ne\t\t\n", "x.SIF"),
        ("# a\nb 0.5\nc 2\n# c\nb 1\nd 1\n# e\n", "x"),
        ("a 2\nb {}\nc {'weight': 2}\nb 1\nc {}\nc 1\nd {}\nd 0\ne 0\n", "x"),
        (
            r"g = Graph[{a, b, c, d, e}, {a \[UndirectedEdge] b, UndirectedEdge[a, c], "
            'b -> c, c <-> "d"}, X -> f[1]];',
            "x",
        ),
    ],
)
def test_dialects(read, text, name):
    G = read(text, name)
    assert (sorted(G), named_edges(G)) == (list("abcde"), ["ab", "ac", "bc", "cd"])


def test_two_mode_dl_is_bipartite(read):
    assert named_edges(read("dl nr=2 nc=3\ndata:\n1 1 0\n0 1 1\n")) == ["L1R1", "L1R2", "L2R2", "L2R3"]
    assert named_edges(read("dl nr=2 nc=2 format=edgelist2 labels embedded\ndata:\na x\nb y\n")) == [
        "ax",
        "by",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "dl n=3 nm=2\nlevel labels:\nx y\ndata:\n0 1 0\n1 0 0\n0 0 0\n0 1 1\n1 0 1\n1 1 0\n",
        "dl n=3 nm=2 format=edgelist1\ndata:\n1 2\n!\n1 2\n2 3\n1 3\n",
        "graph G1 {\n0--1;\n}\ngraph G2 {\n0--1;\n0--2;\n1--2;\n}\n",
    ],
)
def test_several_graphs_in_a_file(read, text):
    assert [G.number_of_edges() for G in read.all(text)] == [1, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nodedef>name VARCHAR\na\nedgedef>node1,node2\n", "GDF.*Gephi"),
        ("#header\nLEDA.GRAPH\nstring\n", "LEDA.*read_leda"),
        ('(tlp "2.3"\n(nodes 0..4)\n', "TLP.*Gephi"),
        ("*Node data\nID\n1\n*Tie data\nFROM TO\n1 2\n", "VNA.*Gephi"),
        ("33D32945 STP File\nSECTION Graph\n", "STP.*awk"),
        ("<NUMBER OF ZONES> 2\n", "TNTP.*awk"),
        ("1 a\n2 b\n3 c\n#\n1 2\n2 3\n", "Trivial Graph Format.*sed"),
        ('<?xml version="1.0"?>\n<gxl><graph/></gxl>', "GXL.*gxl2gv"),
        ('<graph xmlns="http://www.cs.rpi.edu/XGMML"/>', "XGMML.*Cytoscape"),
        (b">>edge_code<<\3\0\1", "edge_code.*planar_code"),
        (b"\x93NUMPY\1\0", "damaged or truncated"),
        (b">>planar_code<<\3\2\0\0\0", "graph 1: an edge is listed at only one"),
        (b">>multi_code<<\2\2\0\2\3\0", "graph 2: it has 2 vertices, and names vertex 3"),
        ("dl n=2 format=edgelist1\ndata:\n1 3\n", "expected a vertex from 1 to 2"),
        ("dl n=2\ndata:\n0 1\n1\n", "truncated"),
        ("dl n=2\ndata:\n0 1 0\n1 0 0\n0 0 0\n", "more data"),
        ("dl n=2 format=blockmatrix\ndata:\n", "blockmatrix.*FULLMATRIX"),
        ("a pp b\nb pp c\n", "--columns 1,3"),
    ],
)
def test_what_is_not_read_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read.all(text)


def test_subgraphs_of_one_name_in_two_parents_stay_apart(read):
    assert named_edges(read("graph { {subgraph s {a}} {subgraph s {b} -- c} }")) == ["bc"]


@pytest.mark.parametrize("n", [30, 32, 60, 100])
def test_the_letters_of_a_fullerene_go_on_past_ascii(read, n):
    G = nx.random_regular_graph(3, n, seed=n)
    line = b"%d %s\n" % (n, b",".join(bytes(ord("a") + w for w in G[v]) for v in range(n)))
    expected = {frozenset((u + 1, v + 1)) for u, v in G.edges}
    assert [set(map(frozenset, H.edges)) for H in read.all(line * 2)] == [expected] * 2
    assert not read.notices


def test_the_double_code_of_plantri_is_named(read):
    with pytest.raises(InputError, match=r"double code.*without -T"):
        read("4 ABC ADE BEF CFD 4 AEB BFC CDA DFE\n")
