"""Each format's ordinary variations and traps, recognised by content alone."""

import io
import json

import networkx as nx
import pytest

from irregulator.core.errors import InputError

# The paw on 1 .. 4, with the isolated vertex 5.
FROM_ONE = {
    "dimacs": "c hello\n\np edge 5 4\nc more\ne 1 2\ne 2 3\ne 1 3\ne 3 4",
    "dimacs both ways": "p col 5 8\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 1 3\ne 3 1\ne 3 4\ne 4 3\n",
    "dimacs counted once": "p edge 5 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 1 3\ne 3 1\ne 3 4\ne 4 3\n",
    "dimacs counted twice": "p edge 5 8\ne 1 2\ne 2 3\ne 1 3\ne 3 4\n",
    "dimacs weights": "p sp 5 4\nn 1 7\na 1 2 9\na 2 3 9\na 1 3 9\na 3 4 9\n",
    "pace": "c x\np tw 5 4\n1 2\nc y\n2 3\n1 3\n3 4\n",
    "counts above weights": "5 4\n1 2 9\n2 3 9\n1 3 9\n3 4 9\n",
    "metis": "% x\n5 4\n2 3\n% y\n1 3\n1 2 4\n3\n\n",
    "metis stripped": "5 4 0\n2 3\n1 3\n1 2 4\n3",
    "metis edge weights": "5 4 001\n2 9 3 9\n1 9 3 9\n1 9 2 9 4 9\n3 9\n\n",
    "metis vertex weights": "5 4 11 2\n7 7 2 9 3 9\n7 7 1 9 3 9\n7 7 1 9 2 9 4 9\n7 7 3 9\n7 7\n",
    "mtx": "%%MatrixMarket matrix coordinate real general\n5 5 5\n2 1 .5\n3 2 -1\n3 1 2e3\n4 3 1\n5 5 1\n",
    "mtx without banner": "% x\n5 5 5\n2 1\n3 2\n3 1\n4 3\n5 5\n",
    "pajek": '% x\n*Vertices 5\n1 "a b" 0.1 0.2\n2 "a b"\n*Arcs\n1 2 1\n*Edges\n2 3 1 c Red\n1 3\n3 4\n',
    "pajek lists": "*Network x\n*vertices 5\n*Edgeslist\n3 1 2 4\n*Arcslist\n1 2\n"
    "*Partition p\n*Vertices 5\n1\n",
    "pajek matrix": "*Vertices 5\n*Matrix\n0 1 1 0 0\n1 0 1 0 0\n1 1 0 1 0\n0 0 1 0 0\n0 0 0 0 0\n",
    "gml": 'Creator "x"\ngraph\n[ # y\n'
    + "".join(f'node [ id {v} label "same ]" graphics [ id 9 ] ]\n' for v in range(1, 6))
    + "".join(f"edge [ source {u} target {v} ]" for u, v in ("12", "21", "23", "13", "34"))
    + "]",
    "graphml": '\n<?xml version="1.0"?><g:graphml xmlns:g="x"><g:graph>'
    + "".join(f'<g:edge source="{u}" target="{v}"/>' for u, v in ("12", "23", "13", "34"))
    + "".join(f'<g:node id="{v}"><g:data><node id="9"/></g:data></g:node>' for v in range(1, 6))
    + "</g:graph></g:graphml>",
    "house of graphs list": "1: 2 3\n2: 1 3\n3: 1 2 4\n4: 3\n5:\n",
    "sage dict": "{1: [2, 3], 2: [1, 3], 3: [1, 2, 4], 4: [3], 5: []}",
    "json dict": '{"1": [2, 3], "2": [3], "3": [4], "5": []}',
    "json pairs": '{"nodes": [1, 2, 3, 4, 5], "edges": [[1, 2], [2, 3], [1, 3], [3, 4]]}',
    "shuffled sheet": "Title,,,\n,2,1,3,5,4,\n1,1,0,1,0,0,\n2,0,1,1,,,\n3,1,1,0,0,1,\n4,,,1,,,\n5,,,,,,\n",
    "labelled matrix": ";1;2;3;4;5\n1;0;1;1;0;0\n2;1;0;1;0;0\n3;1;1;0;1;0\n4;0;0;1;0;0\n5;;;;;\n",
}
ROWS = ["01100", "10100", "11010", "00100", "00000"]
FROM_ZERO = {
    "smat": "5 5 4\n 0 1 1\n 1 2 1\n 0 2 1\n 2 3 1\n",
    "pace from zero": "p tw 5 4\n0 1\n1 2\n0 2\n2 3\n",
    "house of graphs matrix": "\n".join(" ".join(row) for row in ROWS) + "\n\n",
    "packed matrix": "\n".join(ROWS),
    "csv matrix": "\n".join(",".join(f"{x}.0" for x in row) for row in ROWS),
    "sage matrix": "\n".join(f"[{' '.join(row)}]" for row in ROWS),
    "numpy matrix": "[" + "\n ".join(f"[{'. '.join(row)}.]" for row in ROWS) + "]",
    "json matrix": json.dumps([list(map(int, row)) for row in ROWS]),
    "networkx adjlist": "#script.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n0 1 2\n1 2\n2 3\n3\n4\n",
    "graph6": "Dx?\n",
    "graph6 header": ">>graph6<<Dx?",
    "sparse6 header": nx.to_sparse6_bytes(nx.from_graph6_bytes(b"Dx?")),
}


@pytest.mark.parametrize("name", ["x", "x.TXT", "x.GML", "x.csv", "x.g6", "x.net"])
@pytest.mark.parametrize("kind", [*FROM_ONE, *FROM_ZERO])
def test_content_decides(read, kind, name):
    first = int(kind in FROM_ONE)
    G = read({**FROM_ONE, **FROM_ZERO}[kind], name)
    assert sorted(G) == list(range(first, first + 5))
    assert sorted(sorted((u - first, v - first)) for u, v in G.edges) == [[0, 1], [0, 2], [1, 2], [2, 3]]


@pytest.mark.parametrize("name", ["x.gr", "x.graph", "x.mtx", "x.col", "x.json", "x.smat", "x.g6"])
def test_an_edge_list_under_a_wrong_extension(read, name):
    assert read("1 2\n2 3\n1 3\n3 4\n", name).number_of_edges() == 4


def test_a_bare_count_line_is_not_an_edge(read):
    K5 = "".join(f"{u + 1} {v + 1}\n" for u, v in nx.complete_graph(5).edges)
    assert len(read("5 10\n" + K5)) == 5
    assert "numbers of vertices and edges" in read.notices[0]
    assert read("3 2\n1 2\n2 3\n", "path.GR").number_of_edges() == 2


def test_a_cycle_in_metis_is_also_an_edge_list(read):
    text = "4 4\n2 4\n1 3\n2 4\n1 3\n"
    with pytest.raises(InputError, match="--format metis"):
        read(text)
    assert nx.is_isomorphic(read(text, "c.graph"), nx.cycle_graph(4))
    assert read(text, format="pace").number_of_edges() == 2


def test_a_small_weighted_square_is_ambiguous(read):
    text = "0 2 3\n2 0 4\n3 4 0\n"
    with pytest.raises(InputError, match=r"--no-edge 4 .* --no-edge 0"):
        read(text)
    assert sorted(read(text, format="matrix")) == [0, 1, 2]
    assert sorted(read(text, format="edgelist", no_edge="none")) == [0, 2, 3, 4]


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n1 0\n\n0 1 1\n1 0 1\n1 1 0\n",
        "1: 2\n2: 1\n\n1: 2 3\n2: 1 3\n3: 1 2\n",
        "A_\n\nBw\n",
        '{"edges": [[1, 2]]}\n{"edges": [[1, 2], [2, 3], [1, 3]]}\n',
    ],
)
def test_several_graphs_in_a_file(read, text):
    assert [G.number_of_edges() for G in read.all(text)] == [1, 3]


def _written(writer):
    def write(G):
        stream = io.BytesIO()
        writer(G, stream)
        return stream.getvalue()

    return write


@pytest.mark.parametrize(
    "write",
    [
        *map(
            _written, (nx.write_gml, nx.write_graphml_xml, nx.write_pajek, nx.write_adjlist, nx.write_sparse6)
        ),
        lambda G: json.dumps(nx.node_link_data(G, edges="links"), indent=1),
        lambda G: json.dumps(nx.node_link_data(G, edges="edges")),
        lambda G: json.dumps(nx.adjacency_data(G)),
        lambda G: json.dumps(nx.cytoscape_data(G)),
        lambda G: str(nx.to_dict_of_lists(G)),
        lambda G: str([(u, v, None) for u, v in G.edges]),
    ],
)
def test_what_networkx_and_sage_write(read, write):
    G = nx.relabel_nodes(nx.krackhardt_kite_graph(), lambda v: f"v{v}")
    assert nx.is_isomorphic(read(write(G)), G)


def test_links_by_position(read):
    text = '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [{"source": 0, "target": 2}]}'
    assert list(read(text).edges) == [("a", "c")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p edge 5 7\ne 1 2\ne 2 3\n", "line 1: truncated: the header promises 7 edges"),
        ("p edge 5 4\ne 1 2\ne 2 1\n", "truncated"),
        ("p edge 5 2\ne 1 2\ne 2", "line 3: truncated"),
        ("p edge 5 2\ne 1 2\ne", "line 3: truncated"),
        ("p edge 5 2\ne 1 2\ne 2 3\ne 3 4\n", "promises 2 edges, and the file lists 3"),
        ("p edge 3 2\ne 1 2\ne 2 4\n", "line 3: expected two vertices from 1 to 3"),
        ("p edge 3 2\ne 0 2\ne 2 3\n", "line 2: expected two vertices from 1 to 3"),
        ("p edge 3 2\ne 1 x\ne 2 3\n", "line 2: expected two vertices"),
        ("p edge 3 2\ne 1 2\nx 2 3\n", "line 3: expected 'e U V'"),
        ("p cnf 3 1\n1 2 0\n", "formula"),
        ("e 1 2\ne 2 3\n", "line 1: expected 'p edge"),
        ("5 10\n1 2\n1 3\n1 4\n", "truncated"),
        ("6 7\n2 3 4 5\n1\n1 4 6\n", "counts of a list that is truncated"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n", "truncated"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 4 1\n1 2\n", "3 by 4"),
        ("5 5 4\n0 1 1\n1 2 1\n", "truncated"),
        ('*Vertices 3\n1 "a"\n', "truncated"),
        ("*Vertices 30\n*Edges\n1 2 9\n2 3 9\n3 1", "line 5: truncated"),
        ("*Vertices 3\n*Edges\n1 4\n", "line 3: expected two vertices from 1 to 3"),
        ("graph [\nnode [ id 1 ]\nnode [ id", "line 3: truncated"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3: a second node"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "'2', which is no node's id"),
        ("<graphml>\n<graph>\n<node id=", "line 3: truncated"),
        ("<graphml>\n<graph></graphml>", "line 2: bad XML: mismatched tag"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ("<?xml version='1.0'?><network/>", "not GraphML"),
        ('{"edges": [\n[1, 2],\n[2', "line 3: truncated"),
        ('{"nodes": [1, 2], "edges": [[1, 3]]}', "no node's id"),
        ('{"edges": [[1, null]]}', "does not have both ends"),
        ('{"deleted_edges": []}', "saved result"),
        ("0 1 1 0 0\n1 0 1 0 0\n", "truncated"),
        ("0 1 1 0\n1 0 1 0\n1 1", "truncated"),
        ("1: 2 3\n2: 1 3\n", "truncated"),
        ("Bw\nDx\n", "line 2: truncated"),
        ("Bw\nBw\nB1\n", "line 3: character 2"),
        ("&BP_\n", "directed"),
        ("graph G { a -- }", "DOT"),
        (" \n", "empty"),
    ],
)
def test_faults_name_the_file_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"^input.*{message}"):
        read.all(text)


def test_metis_lists_must_agree(read):
    with pytest.raises(InputError, match="line 2: vertex 1 lists 3, but 3 does not list 1"):
        read("3 2\n2 3\n1\n2\n", "x.graph")
