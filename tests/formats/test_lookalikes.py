"""Files that would pass for another graph than the one they hold."""

import json
import random
import re
import subprocess
import sys

import networkx as nx
import pytest

from irregulator.core.errors import InputError
from irregulator.formats.layouts import frames

HOUSE = nx.house_graph()
PAIRS = list(HOUSE.edges)
ROWS = nx.to_numpy_array(HOUSE, nodelist=range(5), dtype=int).tolist()
TAILS, HEADS = map(list, zip(*PAIRS, strict=True))


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def named(names, rows=ROWS):
    return [[name, *row] for name, row in zip(names, rows, strict=True)]


V = [f'"V{i}"' for i in range(1, 6)]
NUMBERS = [f'"{i}"' for i in range(1, 6)]
THE_HOUSE = {
    "write.csv": lines([['""', *V], *named(NUMBERS)], ","),
    "write.csv without row names": lines([V, *ROWS], ","),
    "write.table": lines([V, *named(NUMBERS)]),
    "R's console": lines([[f"[,{i}]" for i in range(1, 6)], *named(f"[{i},]" for i in range(1, 6))]),
    "a row of totals": lines([["name", *"ABCDE"], *named("ABCDE"), ["Total", *map(sum, ROWS)]], ","),
    "letters above": lines(["ABCDE", *ROWS], ";"),
    "letters beside": lines(named("ABCDE"), "\t"),
    "numbers above": lines([range(5), *ROWS], ","),
    "truth values": lines([V, *(["TRUE" if x else "FALSE" for x in row] for row in ROWS)], ","),
    "json columns": json.dumps({"from": TAILS, "to": HEADS, "weight": HEADS}),
    "json indexed columns": json.dumps({"u": dict(enumerate(TAILS)), "v": dict(enumerate(HEADS))}),
    "json indexed rows": json.dumps({i: {"source": u, "target": v} for i, (u, v) in enumerate(PAIRS)}),
    "json split": json.dumps({"columns": [0, 1], "index": [*range(6)], "data": PAIRS}),
    "json records": json.dumps([{"node1": u, "node2": v} for u, v in PAIRS]),
    "json lines": "\n".join(json.dumps({"source": u, "target": v}) for u, v in PAIRS),
    "json labelled matrix": json.dumps({u: dict(enumerate(row)) for u, row in enumerate(ROWS)}),
    "json edge_index": json.dumps({"edge_index": [TAILS, HEADS], "num_nodes": 5}),
    "json neighbours": json.dumps([list(HOUSE[v]) for v in range(5)]),
    "json in a fence": f"```json\n{json.dumps(PAIRS)}\n```\n",
    "json below a comment": f"// one\n/* two */\n{json.dumps(PAIRS)}\n// three",
    "cytoscape": json.dumps(nx.cytoscape_data(HOUSE)),
    "cytoscape with tuples": json.dumps(nx.cytoscape_data(nx.relabel_nodes(HOUSE, lambda v: (v, 0)))),
    "mathematica pairs": json.dumps(PAIRS).replace("[", "{").replace("]", "}"),
    "mathematica matrix": json.dumps(ROWS).replace("[", "{").replace("]", "}"),
    "rows of neighbours": lines(HOUSE[v] for v in range(5)),
    "vertices and their neighbours": lines(([v, *HOUSE[v]] for v in range(5)), ";"),
    "vertices and their later neighbours": "St. A,St. B,St. C\nSt. B,D\nSt. C,D,E\nD,E\nE\n",
    "names like dreadnaut's order": lines([[f"n{i}" for i in range(1, 6)], *ROWS], ";"),
    "json in two keys": json.dumps({"data": {"graph": nx.to_dict_of_lists(HOUSE)}}),
    "order above edges": "5\n" + lines(PAIRS),
    "order and size above edges": "5\n6\n" + lines(PAIRS),
    "order above a matrix": "5\n" + lines(ROWS),
    "size line in a comment": "%MatrixMarket matrix coordinate real general\n% 6 5 5\n"
    + lines((u + 1, v + 1, 7) for u, v in PAIRS),
    "pajek below a title": 'A house\n*Date "x"\n*Vertices 5\n*Edges\n'
    + lines((u + 1, v + 1) for u, v in PAIRS),
    "gml of bare words": "\n".join(nx.generate_gml(HOUSE)).replace(" [", "\n["),
}


@pytest.mark.parametrize("kind", THE_HOUSE)
def test_the_right_graph(read, kind):
    assert nx.is_isomorphic(read(THE_HOUSE[kind]), HOUSE)


@pytest.mark.parametrize("G", [nx.petersen_graph(), nx.random_regular_graph(3, 300, seed=1)])
@pytest.mark.parametrize("first", [0, 1])
def test_the_neighbours_of_a_cubic_graph_are_not_weighted_edges(read, G, first):
    rows = [[w + first for w in G[v]] for v in range(len(G))]
    expected = {frozenset((u + first, v + first)) for u, v in G.edges}
    for text in (lines(rows), json.dumps(rows), lines(named(range(first, len(G) + first), rows), ",")):
        assert read.edges(text) == expected


@pytest.mark.parametrize("key", ["n", "num_nodes", "nodes", "vertexCount"])
def test_a_count_in_json_gives_the_isolated_vertices(read, key):
    assert sorted(read(json.dumps({key: 7, "edges": PAIRS}))) == [*range(7)]


def test_a_count_in_a_title_gives_the_isolated_vertices(read):
    assert sorted(read("n = 7\n" + lines(PAIRS))) == [*range(7)]


CONTACTS = random.Random(0).choices(PAIRS, k=30)


@pytest.mark.parametrize(
    ("text", "flag", "options"),
    [
        *(
            (lines((time(i), *pair) for i, pair in enumerate(CONTACTS)), "--columns 2,3", {"columns": (2, 3)})
            for time in (
                lambda i: 20 * (i // 2),
                lambda i: 1_400_000_000 + i * i,
                lambda i: f"2020-01-{i + 1:02}",
                lambda i: i // 2,
                lambda i: i + 1,
            )
        ),
        (lines((u, 9000 + i, v) for i, (u, v) in enumerate(CONTACTS)), "--columns 1,3", {"columns": (1, 3)}),
        ("0,1\n" + lines(((u + 100, v + 100) for u, v in PAIRS), ","), "--header", {"header": True}),
        (
            lines((90 + i, 7 * u + 100, 7 * v + 100) for i, (u, v) in enumerate(CONTACTS)),
            "--columns 2,3",
            {"columns": (2, 3)},
        ),
        (json.dumps({"0": TAILS, "1": HEADS}), "--columns", {"columns": (1, 2)}),
        ("0;1;2\n1;3\n2;3;4\n3;4\n", "--format adjlist", {"format": "adjlist"}),
    ],
)
def test_doubt_names_the_flag_that_settles_it(read, text, flag, options):
    with pytest.raises(InputError, match=flag):
        read(text)
    assert nx.is_isomorphic(read(text, **options), HOUSE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 2.5 0\n0 0 1\n4 0 0\n", "--format matrix .* --format edgelist"),
        ("A,B,C\n0,2,0\n0,0,1\n4,0,0\n", "--format matrix"),
        ("[[0, 2, 0], [0, 0, 1], [4, 0, 0]]", "--format matrix"),
        ("#x\n# GMT \n0 2\n1 {}\n1 0\n", "is no node's id"),
        ("1 0 3\n1 0 4\n1 1 3\n2 1 4\n3 2 3\n4 2 4\n4 0 5\n", "which two cells are the ends"),
        ('{"0": ["ann", "bo"], "1": ["bo", "cy"]}', "columns of a table"),
        ('{"0": [2, 2], "1": [3, 1]}', "columns of a table"),
        ('{"0": {"0": 3, "1": 2}, "1": {"0": 1, "1": 2}}', "columns of a table"),
        ("1 Ann\n2 Bo\n3 Cy\n\n1 3\n2 1\n", "stands among numbers"),
        ("person,partner,from,to\nAnn,Bo,2,8\nAnn,Ed,1,6\nCy,Di,3,9\n", "--columns 1,2"),
        (lines((v, v - 1) for v in range(9, 0, -1)), "--no-header"),
        ("x,y\n25,54\n53,22\n84,18\n", "coordinates"),
        ("row,col\n1,1\n1,2\n2,3\n3,1\n", "--two-mode"),
        ("from,to\nAnn Lee,Bo\nBo,Cy\nCy,Ann_Lee\n", "two spellings"),
        ("1 1\n2 2\n3 3\n3 4\n", "3 of its 4 rows would be loops"),
        ("1 0 1 1 0\n0 1 1 0 0\n1 1 0 0 1\n", "3 rows and 5 columns"),
        ("1 0 1\n0 1 1\n1 1 0\n" * 2, "6 rows and 3 columns"),
        ("1 0\n0 1\n1 1\n1 0\n", "would be loops"),
        ("A,B,C\n1,0,1\n0,1,1\n1,1,0\n1,0,0\n", "is square"),
        (",x,y,z\na,1,0,1\nb,0,1,1\nc,1,1,0\n", "different names"),
        ("[[1, 0, 1], [0, 1, 1], [1, 1, 0], [1, 0, 0]]", "4 rows and 3 columns"),
        ("4\n0 1\n1 2\n2 0\n1 0\n", "--header .* --format pace"),
    ],
)
def test_no_graph_is_guessed(read, text, message):
    with pytest.raises(InputError, match=message) as error:
        read.all(text)
    assert "truncated" not in str(error.value)


@pytest.mark.parametrize("delimiter", " ,;\t")
def test_a_leaf_0_on_the_first_line_may_be_the_header_of_pandas_but_for_a_path_with_spaces(read, delimiter):
    rows = [(0, 1), *sorted((2 * u + 1, 2 * v + 1) for u, v in PAIRS)]
    assert read("0 1\n1 2\n2 3\n").size() == 3
    with pytest.raises(InputError, match="--header"):
        read(lines(rows, delimiter))
    assert nx.is_isomorphic(read(lines(rows, delimiter), header=True), HOUSE)


def test_the_neighbours_of_0_and_1_are_no_table(read):
    assert nx.is_isomorphic(read('{"0": [2, 3], "1": [2, 3]}'), nx.cycle_graph(4))


@pytest.mark.parametrize("row", ["{hub} {leaf}", "{leaf} {hub}", "{hub} {leaf} 1"])
@pytest.mark.parametrize("hub_degree", [300, 1000])
def test_the_edges_of_a_hub_0_are_not_searched_for_a_matrix(read, monkeypatch, row, hub_degree):
    monkeypatch.setattr(
        frames, "framed", lambda table: pytest.fail("that search takes seconds on a long list")
    )
    edges = [(0 if leaf <= hub_degree else leaf - 1, leaf) for leaf in range(1, 1001)]
    text = "".join(row.format(hub=hub, leaf=leaf) + "\n" for hub, leaf in edges)
    assert read.edges(text) == {frozenset(edge) for edge in edges}


@pytest.mark.parametrize(
    "text", ["1,,1\n" * 30, "0,0,1.0\n" * 30, "0,-1,1\n" * 30, "1,0,1\n" * 30 + "Total,7,7\n"]
)
def test_a_tall_matrix_of_three_columns_is_named_as_one_however_it_is_spelt(read, text):
    with pytest.raises(InputError, match="rows and 3 columns"):
        read(text, "table.csv")


def test_a_stated_format_ends_the_doubt(read):
    assert read.edges("1 1\n2 2\n3 3\n3 4\n", format="edgelist") == {frozenset((3, 4))}


@pytest.mark.parametrize("seed", range(10))
def test_weighted_edges_are_not_doubted(read, seed):
    rng = random.Random(seed)
    G = rng.choice([nx.gnm_random_graph(12, 20, seed), nx.complete_bipartite_graph(4, 5), nx.star_graph(9)])
    text = lines((u, v, rng.randint(1, 9) + 0.5) for u, v in G.edges)
    assert read.edges(text) == set(map(frozenset, G.edges))


@pytest.mark.parametrize(
    ("text", "unwanted"),
    [
        ("1 2\n2 3", r"readers\.(?!graph6)|literals"),
        ("p tw 3 1\n1 2", r"readers\.(?!dimacs|fields)|layouts|literals|splitting"),
    ],
)
def test_a_file_loads_no_other_reader(text, unwanted):
    code = "import io, sys, irregulator.cli.commands.solve, irregulator.formats as f"
    code += f"; file = io.StringIO({text!r})"
    code += "; [*f.read_labelled(file)]; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert not re.search(f"charset_normalizer|writers|{unwanted}", loaded)


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("# friends\n0 1\n2 1\n", 2),
        (",u,v\n0,1,2\n1,1,3\n2,3,4\n", 3),
        ("Friends\nsource\ttype\ttarget\na\tkin\tb\nb\tkin\tc\nc\tkin\td\nd\tkin\te\n", 4),
    ],
)
def test_tables_that_resemble_other_formats(read, text, size):
    assert read(text).number_of_edges() == size
