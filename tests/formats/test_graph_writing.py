"""Write, then read: whole, damaged and cut short."""

import csv
import json
import random
import resource

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from irregulator.core.errors import AmbiguousInputError, InputError
from irregulator.formats import FORMATS, write_graph
from oracle import small_graphs

KEEP_LABELS = ("edgelist", "csv", "adjlist", "graphml", "json")
FROM_ONE = ("dimacs", "pace", "metis", "mtx", "pajek")
CARRY_THEIR_LENGTH = ("dimacs", "pace", "metis", "mtx", "smat", "gml", "graphml", "json", "matrix", "graph6")


AWKWARD = st.text("abé ,;:|#%&\"'(){}<[", min_size=1, max_size=4).map(
    lambda text: " ".join(text.split()) or "c"
)


def written(G, folder, format):
    write_graph(G, folder / "graph", format)
    return (folder / "graph").read_bytes()


def same(G, H):
    return set(G) == set(H) and set(map(frozenset, G.edges)) == set(map(frozenset, H.edges))


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=25)
@given(G=small_graphs())
def test_write_then_read(read, tmp_path, format, G):
    if format in ("edgelist", "csv"):
        G.remove_nodes_from(list(nx.isolates(G)))
    data = written(G, tmp_path, format)
    expected = nx.relabel_nodes(G, lambda v: v + (format in FROM_ONE))
    assert same(read(data, format=format), expected)
    assert same(read(data), expected)


@pytest.mark.parametrize("format", KEEP_LABELS)
@given(labels=st.lists(AWKWARD, min_size=4, max_size=4, unique=True))
def test_labels_survive(read, tmp_path, format, labels):
    G = nx.path_graph([*labels, -7])
    data = written(G, tmp_path, format)
    try:
        assert same(read(data), G)
    except AmbiguousInputError:  # A list of edges does not say that `a b` and `ab` are two vertices.
        assert format in ("edgelist", "csv")
        assert same(read(data, labels="text"), nx.relabel_nodes(G, str))


@pytest.mark.parametrize("name", ["a.g6", "a.COL.gz", "a.graphml.xz", "a.json.bz2"])
@pytest.mark.parametrize("G", [nx.empty_graph(0), nx.empty_graph(3), nx.cycle_graph(70)])
def test_the_extension_chooses_the_format(read, tmp_path, name, G):
    write_graph(G, tmp_path / name)
    H = read((tmp_path / name).read_bytes())
    assert sorted(degree for _, degree in H.degree) == sorted(degree for _, degree in G.degree)


@pytest.mark.parametrize("format", FORMATS)
def test_damage_gives_only_input_errors(read, tmp_path, format):
    rng, clean, refused = random.Random(format), written(nx.petersen_graph(), tmp_path, format), 0
    scraps = [
        b"",
        b"\n",
        b" ",
        b"-",
        b"0",
        b"9" * 25,
        b"9" * 5000,
        "²٣".encode(),
        *(bytes([b]) for b in b'\0\xff"[]{}<>,;:*%#.ep'),
    ]
    for _ in range(150):
        data = bytearray(clean)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.choice([0, 1, 1, 9, 10**6])] = rng.choice(scraps)
        try:
            read.all(bytes(data), format=rng.choice([None, None, format, rng.choice(FORMATS)]))
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("format", CARRY_THEIR_LENGTH)
def test_a_cut_file_is_reported_as_truncated(read, tmp_path, format):
    data = written(nx.gnm_random_graph(30, 91, seed=1), tmp_path, format)
    for cut in range(len(data) // 4, len(data) - 8, len(data) // 23):
        with pytest.raises(InputError, match="truncated"):
            read(data[:cut])


@pytest.mark.parametrize(
    ("G", "name", "message"),
    [
        (nx.empty_graph(2), "a.edges", "isolated"),
        ([("=1+1", "a")], "a.csv", "spreadsheet"),
        (nx.Graph([(1, "1")]), "a.graphml", "differ as text"),
        ([(1, 2)], "a.png", "format"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, G, name, message):
    with pytest.raises(InputError, match=message):
        write_graph(G, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_spoils_nothing(tmp_path):
    path, before = tmp_path / "a.col", resource.getrlimit(resource.RLIMIT_FSIZE)
    path.write_text("precious")
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            write_graph(nx.cycle_graph(99), path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "precious")


def test_replacing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "a.g6", tmp_path / "link.g6"
    target.touch(0o600)
    link.symlink_to(target)
    write_graph([(0, 1)], link)
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "A_\n", 0o600)


def _csv_rows(path):
    with open(path, newline="") as file:
        return nx.Graph([(row["source"], row["target"]) for row in csv.DictReader(file)])


@pytest.mark.parametrize(
    ("name", "reader"),
    [
        ("a.edges", nx.read_edgelist),
        ("a.csv", _csv_rows),
        ("a.adjlist", nx.read_adjlist),
        ("a.net", nx.read_pajek),
        ("a.gml", nx.read_gml),
        ("a.graphml", nx.read_graphml),
        ("a.json", lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges")),
        ("a.g6", nx.read_graph6),
        ("a.s6", nx.read_sparse6),
        ("a.mtx", lambda path: nx.from_scipy_sparse_array(scipy.io.mmread(path))),
        ("a.mat", lambda path: nx.from_numpy_array(np.loadtxt(path))),
    ],
)
@pytest.mark.parametrize("label", [int, "v{}".format])
def test_networkx_reads_what_is_written(tmp_path, name, reader, label):
    for G in (nx.petersen_graph(), *(nx.gnm_random_graph(9, 7, seed) for seed in range(5))):
        if name in ("a.edges", "a.csv"):
            G.remove_nodes_from(list(nx.isolates(G)))
        write_graph(nx.relabel_nodes(G, label), tmp_path / name)
        H = reader(tmp_path / name)
        assert H.number_of_edges() == G.number_of_edges() and nx.is_isomorphic(nx.Graph(H), G)


def test_a_list_for_house_of_graphs_has_colons(tmp_path):
    write_graph([(1, 2)], tmp_path / "a.lst")
    assert (tmp_path / "a.lst").read_text() == "1: 2\n2: 1\n"


@pytest.mark.parametrize(
    ("name", "text"), [("a.adjlist", "1: 2\n2: 1\n3:\n"), ("a.net", "*Vertices 3\n*Edges\n1 2\n")]
)
def test_the_files_of_the_first_release_are_read(read, name, text):
    G = read(text, name)
    assert (list(G), list(G.edges)) == ([1, 2, 3], [(1, 2)])
