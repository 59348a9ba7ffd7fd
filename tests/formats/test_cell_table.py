"""Edge lists and CSV, as programs and people write them."""

import io

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irregulator.core.errors import InputError
from oracle import small_graphs


def edge_set(pairs):
    return {frozenset(pair) for pair in pairs}


PAW = edge_set([(1, 2), (2, 3), (1, 3), (3, 4)])
TOWNS = edge_set([("Zürich", "St. Gallen"), ("St. Gallen", "Chur"), ("Chur", "Genève")])


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n1 3\n3 4",
        "\n  1   2  \n\n2\t3\n1\t\t3\n\t3 4\n\n",
        "1\xa02\n2\xa03\n1 3\n3 4\n",
        "# comment\n1 2 # first\n% other\n2 3\n// third\n1 3\n3 4\n",
        "1 2 0.5\n2 3 1e3\n1 3 -2\n3 4 7\n",
        "1 2 0,5\n2 3 1,5\n1 3 2\n3 4 7,25\n",
        "1 2 {}\n2 3 {'weight': 2, 'kind': 'a b'}\n1 3 {}\n3 4 {}\n",
        "1 -- 2\n2 -- 3\n1 -- 3\n3 -- 4\n",
        "1 - 2\n2 - 3\n1 - 3\n3 - 4\n",
        "1,2\n2,3\n1,3\n3,4\n",
        "1, 2\n2, 3\n1, 3\n3, 4\n",
        "1,2,\n2,3,\n,,\n1,3,\n3,4,\n",
        ",1,2\n,2,3\n,1,3\n,3,4\n",
        "1;2;0,5\n2;3;1,5\n1;3;2\n3;4;1\n",
        "1|2\n2|3\n1|3\n3|4\n",
        '"1","2"\n"2","3"\n"1","3"\n"3","4"\n',
        "1.0,2.0\n2.0,3.0\n1.0,3.0\n3.0,4.0\n",
        "source target\n1 2\n2 3\n1 3\n3 4\n",
        "u v\n1 2\n2 3\n1 3\n3 4\n",
        "Knoten,Nachbar\n1,2\n2,3\n1,3\n3,4\n",
        "My first graph\n\n1 2\n2 3\n1 3\n3 4\n",
        "Edges\n1 2\n2 3\n1 3\n3 4\n",
        "Roads, 2020\n\nSource;Target\n1;2\n2;3\n;\n1;3\n3;4\n",
        "Roads,,\n,,\nvon,nach,weight\n1,2,5\n2,3,5\n1,3,5\n3,4,5\n",
        "sep=;\nfrom;to\n1;2\n2;3\n1;3\n3;4\n",
        "Id,Weight,Target,Source\n7,9,2,1\n8,9,3,2\n9,9,3,1\n10,9,4,3\n",
        "Id\tLabel\tSource\tTarget\n7\t\t1\t2\n8\t\t2\t3\n9\t\t1\t3\n10\t\t3\t4\n",
        ",0,1\n0,1,2\n1,2,3\n2,1,3\n3,3,4\n",
        '"","V1","V2"\n"1",1,2\n"2",2,3\n"3",1,3\n"4",3,4\n',
        "#,source,target\n7,1,2\n8,2,3\n9,1,3\n10,3,4\n",
        "# weight source target\n7 1 2\n8 2 3\n9 1 3\n10 3 4\n",
        "source,target\n1,2\n2,3\nsource,target\n1,3\n3,4\n",
        'source,target,note\n1,2,"two\nlines"\n2,3,\n1,3,"a ""b"""\n3,4,x\n',
        "% sym unweighted\n% 4 4 4\n1 2\n2 3\n1 3\n3 4\n",
        "% asym positive\n3 4 1 1230000\n1 2 1 1230000\n2 3 1 1230000\n1 3 1 1230000\n",
        "# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n4\t3\n1\t2\n2\t3\n1\t3\n",
    ],
)
def test_spellings_of_a_numbered_graph(read, text):
    assert read.edges(text) == PAW


@pytest.mark.parametrize(
    "text",
    [
        "Zürich,St. Gallen\nSt. Gallen,Chur\nChur,Genève\n",
        "Zürich\tSt. Gallen\nSt.\xa0Gallen\tChur\nChur\tGenève\n",
        "sep=;\nZürich;St. Gallen\nSt. Gallen;Chur\nChur;Genève\n",
        "Id,From,To,km\n1,Zürich,St. Gallen,1\n2,St. Gallen,Chur,1\n3,Chur,Genève,1\nTotal,,,3\n",
        'Zürich "St. Gallen"\n"St. Gallen" Chur\nChur Genève\n',
        'Rail\nFrom;To;km\n"Zürich"; "St. Gallen" ;85,5\n\nSt. Gallen ;Chur;106\nChur;Genève;370\n',
        "Stadt,Nachbar,Distance\nZürich,St. Gallen,85\nSt. Gallen,Chur,106\nChur,Genève,370\n",
        "Type,Source,Target\nUndirected,Zürich,St. Gallen\nUndirected,St. Gallen,Chur\n"
        "Undirected,Chur,Genève\n",
    ],
)
def test_spellings_of_a_named_graph(read, text):
    assert read.edges(text) == TOWNS


@pytest.mark.parametrize(
    ("text", "flag", "options", "pairs"),
    [
        ("Person,Friend\nAnn,Bo\nBo,Cy\n", "--header", {"header": True}, [("Ann", "Bo"), ("Bo", "Cy")]),
        ("Di,Ed\nAnn,Bo\n", "--no-header", {"header": False}, [("Di", "Ed"), ("Ann", "Bo")]),
        (
            "source target\nsource a\n",
            "--no-header",
            {"header": False},
            [("source", "target"), ("source", "a")],
        ),
        ("3 2\n1 2\n1 3\n", "--header", {"header": True}, [(1, 2), (1, 3)]),
        ("3 2\n1 2\n1 3\n", "--no-header", {"header": False}, [(3, 2), (1, 2), (1, 3)]),
        ("5,2\n1,2\n1,3\n", "--header", {"header": True}, [(1, 2), (1, 3)]),
        ("wann,wer,wen\n9,1,2\n8,2,3\n", "--columns", {"columns": ("wer", "wen")}, [(1, 2), (2, 3)]),
        ("a pp b\nb pp c\n", "--columns", {"columns": (1, 3)}, [("a", "b"), ("b", "c")]),
        ("1 2 3\n2 3\n", "--format adjlist", {"format": "adjlist"}, [(1, 2), (1, 3), (2, 3)]),
        ("1 2 3\n2 3\n", "--columns", {"columns": (1, 2)}, [(1, 2), (2, 3)]),
        ("1 2\n01 3\n", "--labels merged", {"labels": "numbers"}, [(1, 2), (1, 3)]),
        ("1 2\n01 3\n", "--labels text", {"labels": "text"}, [("1", "2"), ("01", "3")]),
        ('"x","y"\n"1",5,6\n"2",6,7\n', "--columns 2,3", {"columns": (2, 3)}, [(5, 6), (6, 7)]),
    ],
)
def test_doubt_names_the_flag_that_settles_it(read, text, flag, options, pairs):
    with pytest.raises(InputError, match=flag):
        read(text)
    assert read.edges(text, **options) == edge_set(pairs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 3\n3", "line 3: truncated"),
        ("1 2\n7\n3 4\n", "line 2: '7' does not have both ends"),
        ("source,target\na,b\nb,\nc,d\n", "line 3: .* does not have both ends"),
        ('a,b\nb,"c\nc,d\n', "line 2: truncated: a quote"),
        ("New York Boston {}\nBoston Salem {}\n", "not as long as the first row"),
        ("a b\nb c\n#c d\n", "line 3: .* may be a comment or an edge"),
        ("# Nodes: 4 Edges: 5\n1 2\n2 3\n", "truncated: .* promises 5 edges"),
        ("% sym unweighted\n% 5 4 4\n1 2\n2 3\n", "truncated: .* promises 5 edges"),
        (
            "1 2\n" * 300 + "Total 300\n",
            "line 301: 'Total' stands among numbers",
        ),
        ("1 2\n" * 9 + "Total 9\n", "line 10: 'Total' stands among numbers"),
        ("from,to\n-,-\n" + "1,2\n" * 9, "'-' marks a missing value"),
        ("1,2\n#N/A,3\n2,3\n", "'#N/A' marks a missing value"),
        ("a,b\nb,#REF!\na,#REF!\n", "'#REF!' marks a missing value"),
        ("1,NaN\n2,NaN\n1,2\n", "'NaN' marks a missing value"),
        ("#a,b\nb,c\nc,d\n", "line 1: .* may be a comment or an edge"),
    ],
)
def test_faults_name_the_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_one_notice_counts_loops_and_repeats(read):
    G = read("1 2 5\n2 1 5\n1 2 5\n7 7 5\n", "g.txt")
    assert (sorted(G), list(G.edges)) == ([1, 2, 7], [(1, 2)])
    assert read.notices == [
        "g.txt: dropped 1 loop, merged 2 repeated or reversed edges, "
        "ignored weights or other data on the edges"
    ]


@given(small_graphs(max_vertices=6), st.randoms(), st.sampled_from(" ,\t"), st.sampled_from([0, 1]))
def test_a_small_edge_list_is_never_taken_for_something_else(read, G, rng, delimiter, weights):
    pairs = [rng.sample(edge, 2) for edge in rng.sample(list(G.edges), G.number_of_edges())]
    text = "".join(delimiter.join(map(str, pair + [1] * weights)) + "\n" for pair in pairs)
    try:
        assert read.edges(text) == edge_set(pairs)
    except InputError as error:
        assert "pass --" in str(error).lower()


@pytest.mark.parametrize("text", ["2 0 1\n", "1 2 1\n1 3 1\n"])
def test_weighted_edges_that_would_pass_for_metis(read, text):
    assert read(text).number_of_edges() == text.count("\n")


def test_ids_are_kept(read):
    assert set(read("5 900000000000\n5 7\n")) == {5, 7, 900000000000}
    assert set(read(f"-1 x\nx {10**30}\n1.5 x\n007 x\n")) == {-1, "x", 10**30, "1.5", "007"}


def test_accents_match_however_they_are_composed(read):
    assert len(read("\u00e9,a\ne\u0301,b\n")) == 3


def test_the_sides_of_a_bipartite_konect_file_stay_apart(read):
    assert read.edges("% bip unweighted\n1 1\n1 2\n") == edge_set([("L1", "R1"), ("L1", "R2")])


@pytest.mark.parametrize("G", [nx.karate_club_graph(), nx.grid_2d_graph(3, 3), nx.les_miserables_graph()])
@pytest.mark.parametrize("options", [{}, {"data": False}, {"delimiter": "\t"}])
def test_edge_lists_of_networkx(read, G, options):
    stream = io.BytesIO()
    nx.write_edgelist(G, stream, **options)
    assert edge_set(map(str, edge) for edge in read(stream.getvalue()).edges) == edge_set(
        map(str, edge) for edge in G.edges
    )


def test_arrays_saved_by_numpy(read):
    stream = io.BytesIO()
    np.savetxt(stream, [sorted(edge) for edge in PAW])
    assert read.edges(stream.getvalue()) == PAW


@pytest.mark.parametrize("delimiter", " ,\t")
@pytest.mark.parametrize("weight", ["", "0.25"])
def test_the_fast_path_agrees_with_the_general_one(read, delimiter, weight):
    pairs = np.random.default_rng(0).integers(0, 10**6, (21_000, 2)).tolist()
    text = "".join(f"{u}{delimiter}{v}{delimiter * bool(weight)}{weight}\n" for u, v in pairs)
    expected = edge_set(pair for pair in pairs if pair[0] != pair[1])
    assert read.edges(text) == expected
    assert read.edges(f'{text}"{pairs[0][0]}"{delimiter}{pairs[0][1]}\n') == expected
    with pytest.raises(InputError, match="two spellings"):
        read(f"{text}0{text.splitlines()[0]}\n")
    with pytest.raises(InputError, match="line 21001"):
        read(f"{text}5{delimiter}{delimiter}\n{text}")


@pytest.mark.parametrize(
    "row", ["{u} {v} 1.0", "{u} {v} {w}.0", "{u} {v} -1", "-{u} -{v}", "{u},{v},1.5e-05"]
)
def test_a_long_list_is_read_like_a_short_one(read, row):
    text = "".join(row.format(u=v // 2, v=v, w=1 + v % 7) + "\n" for v in range(2, 1000))
    assert nx.is_tree(G := read(text)) and len(G) == 999


def test_decimals_far_down_in_a_later_column_are_no_new_vertices(read):
    text = "weight,source,target\n" + "".join(f"1,v{v},1.{v % 9 + 1}0\n" for v in range(300))
    assert len(read(text)) == 309
