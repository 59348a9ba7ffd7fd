"""Each accepted form gives the graph that was meant, and each refusal names a remedy that works."""

import csv
import io
import json
from collections import Counter
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from scipy import sparse

import irregulator as ir
from irregulator.core.labels import labelled

PRISM = nx.cartesian_product(nx.cycle_graph(5), nx.complete_graph(2))
PATH = nx.path_graph(4)


def edges(source):
    graph = labelled(source)
    pairs = graph.pairs(np.arange(graph.graph.edge_count))
    return Counter(map(frozenset, pairs))


def in_rustworkx(G, kind=rustworkx.PyGraph):
    graph = kind()
    graph.add_nodes_from(list(G))
    graph.add_edges_from_no_data(list(G.edges()))
    return graph


KEEPING_VERTICES = {
    "adj": lambda G: G.adj,
    "lists": nx.to_dict_of_lists,
    "dicts": nx.to_dict_of_dicts,
    "one-sided sets": lambda G: {u: {v for v in G[u] if u < v} for u in G},
}
BY_NUMBER = {
    "dense": nx.to_numpy_array,
    "weighted": lambda G: 2.5 * nx.to_numpy_array(G),
    "boolean": lambda G: nx.to_numpy_array(G) > 0,
    "csr": nx.to_scipy_sparse_array,
    "dok": lambda G: sparse.dok_matrix(nx.to_numpy_array(G)),
    "igraph": lambda G: igraph.Graph(len(G), list(G.edges)),
    "rustworkx": in_rustworkx,
}
EDGES_ONLY = {
    "view": lambda G: G.edges,
    "weights": lambda G: dict.fromkeys(G.edges, 1.5),
    "attributes": lambda G: {edge: {"weight": 1} for edge in G.edges},
    "table": nx.to_pandas_edgelist,
}
FORMS = KEEPING_VERTICES | BY_NUMBER | EDGES_ONLY


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(5))
def test_each_form_gives_the_same_graph(form, seed):
    G = nx.gnm_random_graph(8, 3 + 4 * seed, seed)
    assert edges(FORMS[form](G)) == edges(G)
    assert form in EDGES_ONLY or list(labelled(FORMS[form](G)).labels) == list(G)


@pytest.mark.parametrize("form", KEEPING_VERTICES | EDGES_ONLY)
def test_labels_that_are_pairs_are_not_taken_for_edges(form):
    assert edges(FORMS[form](PRISM)) == edges(PRISM)
    assert ir.solve(FORMS[form](PRISM)).size == 5


def test_edges_without_attributes_are_edges_and_the_notice_has_the_other_reading():
    mapping = dict(nx.cycle_graph(5).edges)
    with pytest.warns(ir.InputNotice, match="as edges.*from_dict_of_lists"):
        assert ir.solve(mapping).size == 3
    assert labelled(nx.from_dict_of_lists(mapping)).labels == list(mapping)


@pytest.mark.filterwarnings("error")
def test_an_edgeless_graph_keeps_its_vertices_that_are_pairs():
    G = nx.empty_graph([(0, 1), (1, 2)])
    assert (labelled(G.adj).labels, edges(G.adj)) == (list(G), {})
    for mapping in (nx.to_dict_of_lists(G), dict(G.adj)):
        with pytest.warns(ir.InputNotice, match=r"as vertices.*list\(mapping\)"):
            assert (labelled(mapping).labels, edges(mapping)) == (list(G), {})


def test_two_columns_are_pairs_even_when_square():
    assert edges(np.array([[5, 6], [6, 7]])) == edges([(5, 6), (6, 7)])
    assert labelled(pd.DataFrame({"a": [2**60 + 1], "b": [0.5]})).labels == [2**60 + 1, 0.5]


def test_stored_zeros_are_no_edges_and_the_matrix_is_untouched():
    matrix = sparse.coo_array(([1, 1, 0, 1, -1], ([0, 1, 2, 0, 0], [1, 0, 2, 2, 2])), shape=(3, 3))
    assert edges(matrix) == edges([(0, 1)])
    assert matrix.nnz == 5


def test_a_removed_rustworkx_vertex_keeps_the_indices():
    graph = in_rustworkx(PATH)
    graph.remove_node(0)
    assert edges(graph) == edges([(1, 2), (2, 3)])


@pytest.mark.parametrize(
    ("source", "remedy", "follow"),
    [
        (np.triu(nx.to_numpy_array(PATH)), "abs(A) + abs(A.T)", lambda A: abs(A) + abs(A.T)),
        (sparse.triu(nx.to_scipy_sparse_array(PATH)), "abs(A) + abs(A.T)", lambda A: abs(A) + abs(A.T)),
        (nx.to_numpy_array(PATH) + np.eye(4), "fill_diagonal(A, 0)", lambda A: np.fill_diagonal(A, 0) or A),
        (sparse.lil_array(nx.to_numpy_array(PATH) + np.eye(4)), "setdiag(0)", lambda A: A.setdiag(0) or A),
        (np.where(nx.to_numpy_array(PATH), 1, np.nan), "put 0", np.nan_to_num),
        (nx.to_numpy_array(PATH).astype(str), "astype(float)", lambda A: A.astype(float)),
        (np.array(PATH.edges).T, "A.T", lambda A: A.T),
        (nx.to_numpy_array(PATH).tolist(), "numpy.array(rows)", np.array),
        (list(PATH.edges(data=True)), "e[:2]", lambda rows: [e[:2] for e in rows]),
        (nx.to_pandas_adjacency(PATH), "to_numpy()", lambda table: table.to_numpy()),
        (pd.DataFrame([*PATH.edges, (1, None)]), "dropna()", lambda table: table.dropna()),
        (igraph.Graph(list(PATH.edges), directed=True), "as_undirected()", lambda G: G.as_undirected()),
        (igraph.Graph([*PATH.edges, (1, 0)]), "simplify()", lambda G: G.simplify()),
        (igraph.Graph([*PATH.edges, (1, 1)]), "simplify()", lambda G: G.simplify()),
        (
            in_rustworkx(PATH, rustworkx.PyDiGraph),
            "to_undirected",
            lambda G: G.to_undirected(multigraph=False),
        ),
        (in_rustworkx(nx.MultiGraph([*PATH.edges, (1, 0)])), "edge_list()", lambda G: G.edge_list()),
        ({edge: ["red"] for edge in PATH.edges}, "list(mapping)", list),
        ({0: 1, 1: 2, 2: 3}, "mapping.items()", lambda mapping: mapping.items()),
        ({"from": [0, 1, 2], "to": [1, 2, 3]}, "zip(", lambda columns: zip(*columns.values(), strict=True)),
        ("Ch", "from_graph6_bytes", lambda text: nx.from_graph6_bytes(text.encode())),
        (io.BytesIO(b"0 1\n1 2\n2 3\n"), "read_graph", ir.read_graph),
    ],
)
def test_a_refusal_names_a_remedy_that_works(source, remedy, follow):
    with pytest.raises(ir.InputError) as refusal:
        ir.solve(source)
    assert remedy in str(refusal.value)
    assert edges(follow(source)) == edges(PATH)


@pytest.mark.parametrize(
    "source",
    [
        PRISM.nodes,
        PRISM.degree,
        nx.DiGraph([(0, 1)]).adj,
        nx.MultiGraph([(0, 1), (0, 1)]).adj,
        nx.node_link_data(PATH, edges="edges"),
        {(0, 0): [(0, 1)]},
        {"a": "bc"},
        Path("graph.txt"),
        [list(range(10_000))],
        [PATH, PATH],
        None,
    ],
)
def test_what_is_no_graph_gets_a_short_error(source):
    with pytest.raises(ir.InputError) as refusal:
        ir.solve(source)
    assert len(str(refusal.value)) < 250


NAMED = nx.relabel_nodes(nx.house_graph(), dict(enumerate(["Ash", "Elm", "Fir", "Oak", "Yew"])))
HOUSE = nx.house_graph()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (nx.to_pandas_edgelist(HOUSE).to_dict("records"), "name the two ends"),
        (csv.DictReader(["a,b", "1,2", "2,3"]), "name the two ends"),
        (csv.reader(["Wer,Wen", "1,2", "2,3"]), "may be a header"),
        ([("source", "target"), *NAMED.edges], "may be a header"),
        (json.loads(json.dumps(nx.to_dict_of_lists(HOUSE))), "two spellings"),
        (nx.to_pandas_edgelist(HOUSE).astype({"target": str}), "two spellings"),
        ([*NAMED.edges, ("oak", "Ash")], "two spellings"),
        ({u: [(v, 1) for v in NAMED[u]] for u in NAMED}, "several values"),
        ({"A": [("B", 1)]}, "several values"),
        ([(u, tuple(HOUSE[u])) for u in HOUSE], "several values"),
        ({"graph": nx.to_dict_of_lists(NAMED)}, "holds a graph"),
        ({"G": nx.to_dict_of_dicts(NAMED)}, "holds a graph"),
        ({"house": HOUSE}, "holds a graph"),
        ({"V": [*HOUSE], "E": [*HOUSE.edges]}, "a record"),
        (nx.to_pandas_adjacency(NAMED, dtype=int).to_dict("list"), "of a table"),
        (nx.to_pandas_edgelist(NAMED).to_dict("index"), "of a table"),
        (pd.DataFrame(NAMED.edges).to_dict(), "of a table"),
        ({"a": {"b": 1, "c": 0}, "b": {"c": 1}}, "weight of 0"),
        ({(0, 1): 1, (0, 2): 0}, "weight of 0"),
        ({"indptr": [0, 2, 3, 4], "indices": [1, 2, 0, 0, 0]}, "of a table"),
        ({"data": {"graph": nx.to_dict_of_lists(NAMED)}}, "holds a graph"),
        ([(u, v.encode()) for u, v in NAMED.edges], "two spellings"),
        (csv.reader(["0,1", "3,1", "1,2"]), "may be a header"),
        (csv.reader(["left,right", "Ash,Elm", "Elm,Oak"]), "may be a header"),
        (csv.reader(["0,1", "Ash,Elm", "Elm,Oak"]), "may be a header"),
        (np.where(nx.to_numpy_array(HOUSE) + np.eye(5), nx.to_numpy_array(HOUSE), -1), "entry -1"),
    ],
)
def test_what_would_give_another_graph_is_asked_about(source, cause):
    with pytest.raises(ir.InputError, match=cause):
        labelled(source)


def test_each_reading_of_a_table_of_two_kinds_of_id_is_an_expression_that_gives_it():
    table = pd.DataFrame({"user_id": [1, 2, 3, 1], "item_id": [2, 3, 1, 4]})
    with pytest.raises(ir.AmbiguousInputError) as question:
        labelled(table)
    for reading, order in zip(question.value.readings, (7, 4), strict=True):
        assert (
            labelled(eval(reading.remedy, {"table": table})).graph.vertex_count
            == reading.vertex_count
            == order
        )


def apart(gap, tie=2):
    return {u: {v: tie if HOUSE.has_edge(u, v) else gap for v in HOUSE if v != u} for u in HOUSE}


@pytest.mark.parametrize(
    "source",
    [
        *map(apart, (0, -1, 9999, float("inf"), None)),
        apart({"weight": 0}, {"weight": 1}),
        {(u, v): weight for u, row in apart(9999).items() for v, weight in row.items()},
        pd.DataFrame([*NAMED.edges][1:], columns=next(iter(NAMED.edges))),
    ],
)
def test_the_first_reading_of_marks_or_of_an_edge_as_header_gives_the_graph(source):
    with pytest.raises(ir.AmbiguousInputError) as question:
        labelled(source)
    meant = eval(question.value.readings[0].remedy, {"mapping": source, "table": source})
    assert nx.is_isomorphic(labelled(meant).to_networkx(), HOUSE)


def test_listed_vertices_are_taken_as_they_are():
    G = nx.path_graph(["a", "A", 1, "1", (1, "a")])
    for source in (G, G.edges, G.adj, nx.to_dict_of_lists(G)):
        assert edges(source) == edges(G)
