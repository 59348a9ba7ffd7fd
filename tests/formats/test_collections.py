"""Files with several graphs, names beside them, or more than a graph."""

import io
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

import irregulator as ir
from irregulator import InputError
from irregulator.cli import main
from irregulator.formats import Limits, read_labelled
from tests.formats.layouts import graph6, matrix, rows, saved, with_colons, workbook

GRAPHS = [nx.petersen_graph(), nx.wheel_graph(7), nx.lollipop_graph(5, 4)]
STRINGS = [graph6(G) for G in GRAPHS]
GENREG_GROUP = "Taillenweite: 3\n\n2 : 2 1 3\nOrdnung: 2\n"


def listed(G, between=" ", base=1):
    return rows(((u + base, v + base) for u, v in sorted(G.edges)), between)


def each(write, between=""):
    return between.join(write(i, G) for i, G in enumerate(GRAPHS, 1))


def are_the_graphs(found, expected=GRAPHS):
    return len(found) == len(expected) and all(map(nx.is_isomorphic, found, expected))


@pytest.mark.parametrize(
    "text",
    [
        each(lambda i, G: f"{i}\t{graph6(G)}\n"),
        each(lambda i, G: f"{graph6(G)} {len(G)} {G.size()}\n"),
        each(lambda i, G: f"{1000 + i}: {graph6(G)}\n"),
        "graph6,order,size\n" + each(lambda i, G: f"{graph6(G)},{len(G)},{G.size()}\n"),
        "id;name;canonical form\n" + each(lambda i, G: f'{i};"graph {i}";"{graph6(G)}"\n'),
        "# three graphs\n" + rows([string] for string in STRINGS),
        each(lambda i, G: f"# graph {i}\n{graph6(G)}\n"),
        rows([repr(string)] for string in STRINGS),
        repr(STRINGS),
        "3\n" + each(lambda i, G: f"{len(G)} {G.size()}\n{listed(G)}"),
        each(lambda i, G: f"# Graph {i}\n{listed(G)}"),
        each(lambda i, G: f"Graph {i}:\n{listed(G, ',', 0)}", "\n"),
        each(lambda i, G: f"# {'xyz'[i - 1]} and more\n{listed(G)}"),
        each(lambda i, G: f"{len(G)} {G.size()}\n{listed(G)}"),
        each(lambda i, G: f"{len(G)} {G.size()}\n{listed(G, base=0)}", "\n"),
        each(lambda i, G: f"{with_colons(G)}\nAcyclic: No\nDensity: 0.33\nGirth: {i + 2}\n", "\n"),
        each(lambda i, G: f"{rows(matrix(G))}\nBipartite: No\nRadius: 2\n", "\n"),
        each(lambda i, G: f"\nGraph {i}:\n\n{with_colons(G).replace(':', ' :')}{GENREG_GROUP}"),
        each(lambda i, G: f"No. {i}, with {len(G)} points\n{rows(matrix(G), '')}"),
        each(lambda i, G: f"{listed(G)}0 0\n"),
        each(lambda i, G: f"G{i} = Graph({[*G.edges]})\n"),
    ],
)
def test_several_graphs_are_read_apart(read, text):
    assert are_the_graphs(read.all(text))


@pytest.mark.parametrize(
    "text",
    [
        each(lambda i, G: listed(G), "\n"),
        each(lambda i, G: listed(G, ","), ",\n"),
        each(lambda i, G: "source,target\n" + listed(G, ",")),
    ],
)
def test_lists_that_each_start_afresh_are_asked_about(read, text):
    with pytest.raises(InputError, match=r"--format parts .* --format edgelist"):
        read.all(text)
    assert are_the_graphs(read.all(text, format="parts"))
    assert read(text, format="edgelist").size() == nx.compose_all(GRAPHS).size()


def test_a_blank_line_or_a_comment_within_one_list_parts_nothing(read):
    lines = listed(GRAPHS[0]).splitlines(keepends=True)
    for gap in ("\n", "# the spokes\n"):
        assert nx.is_isomorphic(read("".join([*lines[:7], gap, *lines[7:]])), GRAPHS[0])


def test_titled_sections_that_share_no_edge_may_be_one_graph(read):
    with pytest.raises(InputError, match="--format edgelist"):
        read.all("# cycle\n1 2\n1 5\n2 3\n3 4\n4 5\n# chords\n1 3\n1 4\n2 5\n")


def test_names_beside_graph6_reach_the_rows_of_a_survey(tmp_path):
    (path := tmp_path / "named.csv").write_text(f"name,graph6\nPetersen,{STRINGS[0]}\n=wheel,{STRINGS[1]}\n")
    assert [graph.name for graph in read_labelled(path)] == ["Petersen", "=wheel"]
    assert main(["survey", str(path), "--rows", str(tmp_path / "rows.csv"), "--workers", "1"]) == 0
    lines = (tmp_path / "rows.csv").read_text().splitlines()
    assert ",Petersen," in lines[1]
    assert ",'=wheel," in lines[2]


@pytest.mark.parametrize("top", ['"from","to","kind"', "'source', 'target', 'kind'", '"Trees"\nfrom,to,kind'])
def test_quoted_words_are_not_taken_for_graph6(read, top):
    text = f'{top}\n"ash","elm","near"\n"elm","oak","far"\n"oak","ash","near"\n'
    assert sorted(read(text)) == ["ash", "elm", "oak"]


@pytest.mark.parametrize("G", [nx.grid_2d_graph(3, 4), nx.hypercube_graph(3)])
def test_lists_of_neighbours_that_are_tuples_are_not_taken_for_pairs(read, G):
    text = "\n".join(nx.generate_adjlist(G))
    assert nx.is_isomorphic(read(text, "graph.adjlist"), G)
    assert nx.is_isomorphic(read(text), G)


def test_totals_are_no_vertex_where_only_the_columns_have_names(read):
    body = [[*row, sum(row)] for row in nx.to_numpy_array(GRAPHS[1], dtype=int).tolist()]
    text = rows([[*"abcdefg", "Total"], *body], ",")
    assert nx.is_isomorphic(read(text), GRAPHS[1])
    with pytest.raises(InputError, match="adds up the others"):
        read(text + rows([np.sum(body, axis=0)], ","))


def test_sums_are_no_vertex_whatever_their_name(read):
    A, names = matrix(GRAPHS[1]), [*"abcdefg", "Gesamt"]
    body = [*([*row, sum(row)] for row in A), [*A.sum(axis=0), ""]]
    text = rows([["", *names], *([name, *row] for name, row in zip(names, body, strict=True))], ";")
    assert nx.is_isomorphic(read(text), GRAPHS[1])
    with pytest.raises(InputError, match="adds up the others"):
        read(text.replace("Gesamt", "Razem"))


def test_a_few_years_that_repeat_edges_may_be_several_graphs(read):
    text = "source,target,year\n" + each(lambda i, G: listed(G, ",").replace("\n", f",{2000 + i}\n"))
    with pytest.raises(InputError, match="--split 3"):
        read.all(text)
    assert are_the_graphs(read.all(text, split=3))


def test_a_damaged_first_string_below_its_heading_is_named(read):
    with pytest.raises(InputError, match=r"line 2: .* cannot occur in graph6"):
        read.all(f"graph6,order\nC!,4\n{STRINGS[0]},10\n")


def test_shortcode_shares_the_start_of_the_graph_before(read):
    prism, k33 = [2, 3, 4, 3, 5, 6, 5, 6, 6], [2, 3, 4, 5, 6, 5, 6, 5, 6]
    data = bytes([0, *prism, 3, *k33[3:]])
    assert are_the_graphs(read.all(data), [nx.circular_ladder_graph(3), nx.complete_bipartite_graph(3, 3)])
    with pytest.raises(InputError, match="truncated"):
        read.all(data[:-1], format="shortcode")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('"from","to"\n"a","b"\n"b",NA\nNA,"c"\n"a","c"\n', "missing value"),
        ("source\ttarget\nAnn\tBo\nBo\tNaN\nCy\tAnn\n", "missing value"),
        ("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "OBJ"),
        ("OFF\n3 1 3\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n", "OFF"),
        (rows((k, u + 1, v + 1, 1) for k in (1, 2) for u, v in GRAPHS[k - 1].edges), "--columns 2,3"),
        (",a,b,c\na,0,1,about 1\nb,1,0,1\nc,1,1,0\n", "'about 1' is not a number"),
        (f"name,graph6\nx,{STRINGS[0]}\nTotal,\n", "line 3"),
        ("1 Ann\n2 Bo\n3 Cy\n", "list of vertices"),
        ("<1,2>\n<2,3>\n<1,3>\n", "bracket"),
        ("a( b\nb c)\nc a\n", "bracket"),
        ("G = graphs.PetersenGraph()\n", "nothing here is evaluated"),
        ("E = __import__('os').getcwd()\n", "nothing here is evaluated|expected a value"),
    ],
)
def test_what_is_no_list_of_edges_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["n", "order", "num_nodes", "numberOfVertices", "vertex_count"])
def test_a_count_in_json_keeps_isolated_vertices(read, name):
    for six in ("6", "6.0", '"6"'):
        assert len(read(f'{{"{name}": {six}, "edges": [[0, 1], [1, 2]]}}')) == 6


def test_an_array_or_a_sheet_is_left_out_only_if_it_cannot_be_the_graph(read):
    A = matrix(GRAPHS[1])
    variables = {"Problem": {"A": scipy.sparse.csc_array(A)}, "xy": A[:, :2] + 0.5}
    assert read(saved(scipy.io.savemat, variables)).size() == 12
    with pytest.raises(InputError, match=r"--sheet first .* --sheet edges"):
        read(saved(lambda file: np.savez(file, first=A, edges=A[1:, 1:])))
    book = openpyxl.load_workbook(io.BytesIO(workbook([(1, 2), (2, 3)])))
    book.create_sheet("Nodes").append((1, "a"))
    assert read(saved(book.save)).size() == 2
    book.create_sheet("Old edges").append((1, 2))
    with pytest.raises(InputError, match=r"--sheet Sheet .* --sheet 'Old edges'"):
        read(saved(book.save))
    assert read(saved(book.save), sheet="Old edges").size() == 1


@pytest.mark.parametrize("store", [np.array, scipy.sparse.csr_array])
def test_vertices_count_from_1_in_matlab_and_from_0_in_numpy_however_they_are_stored(read, store):
    A = store(matrix(GRAPHS[1]) * 1.0)
    for version in "45":
        assert min(read(saved(lambda file, v=version: scipy.io.savemat(file, {"A": A}, format=v)))) == 1
    assert min(read(saved(np.save if store is np.array else scipy.sparse.save_npz, A))) == 0


def test_whole_and_other_floats_stand_together_in_an_array(read):
    assert [*read(saved(np.save, np.array([[0, 1, 2.0], [1, 2, 0.5], [2, 5, 1.0], [5, 7, 2.0]])))] == [
        0,
        1,
        2,
        5,
        7,
    ]


def test_a_formatted_cell_far_below_is_no_row_and_an_uncomputed_formula_is_named(read):
    book = openpyxl.load_workbook(io.BytesIO(workbook([(1, 2), (2, 3)])))
    book.active.cell(100_000, 300).number_format = "0.00"
    assert read(saved(book.save)).size() == 2
    book.active["A3"], book.active["B3"] = "=A2+1", "=B2+1"
    with pytest.raises(InputError, match=r"row 3 .* never computed"):
        read(saved(book.save))


def test_a_pickle_is_never_loaded(read, tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "loaded").touch, ()

    with pytest.raises(InputError, match="Python objects"):
        read(saved(np.save, np.array([[Marker(), 1]], object)))
    assert not (tmp_path / "loaded").exists()


@pytest.mark.parametrize(
    "content",
    [
        saved(np.savez_compressed, np.zeros((400, 400))),
        saved(lambda file: scipy.io.savemat(file, {"A": np.zeros((400, 400))}, do_compression=True)),
        workbook([(v, v + 1) for v in range(3000)]),
    ],
    ids=["npz", "mat", "xlsx"],
)
def test_packed_files_keep_the_limit_on_size(read, content):
    with pytest.raises(InputError, match="--limit size"):
        read(content, limits=Limits(size=100_000))


def test_a_zip_archive_must_hold_one_file(read):
    def zipped(*names):
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for name in names:
                archive.writestr(name, listed(GRAPHS[0]))
        return file.getvalue()

    assert nx.is_isomorphic(read(zipped("g.txt", "__MACOSX/._g.txt")), GRAPHS[0])
    with pytest.raises(InputError, match="several files"):
        read(zipped("g.txt", "h.txt"))


def test_python_values_that_have_two_readings_are_asked_about():
    with pytest.raises(InputError, match=r"zip\(\*mapping.values\(\)\)"):
        ir.solve({"u": [0, 1, 2], "v": [1, 2, 3]})
    lists = [sorted(nx.cycle_graph(5)[v]) for v in range(5)]
    with pytest.raises(InputError, match=r"dict\(enumerate\(rows\)\)"):
        ir.solve(lists)
    assert ir.solve(dict(enumerate(lists))).size == 3
