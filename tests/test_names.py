from itertools import product

import networkx as nx
import pytest

from irregulator import InputError, Limits
from irregulator.generators import catalogue, named, names


@pytest.mark.parametrize(
    ("name", "G"),
    [
        ("petersen", nx.petersen_graph()),
        ("Petersen graph", nx.kneser_graph(5, 2)),
        ("Möbius-Kantor", nx.moebius_kantor_graph()),
        ("desargues", nx.desargues_graph()),
        ("K8", nx.complete_graph(8)),
        ("K_{3,5}", nx.complete_bipartite_graph(3, 5)),
        ("k2,2,2", nx.octahedral_graph()),
        ("C12", nx.cycle_graph(12)),
        ("P7", nx.path_graph(7)),
        ("Q4", nx.hypercube_graph(4)),
        ("grid:3x4", nx.grid_2d_graph(3, 4)),
        ("torus:3,3", nx.cartesian_product(nx.cycle_graph(3), nx.cycle_graph(3))),
        ("circulant:12,1,5", nx.circulant_graph(12, [1, 5])),
        ("johnson:6,4", nx.line_graph(nx.complete_graph(6))),
        ("paley:13", nx.Graph(nx.paley_graph(13))),
        ("g6:IheA@GUAo", nx.petersen_graph()),
    ],
)
def test_a_name_gives_its_graph(name, G):
    assert nx.is_isomorphic(H := named(name), G)
    assert list(H) == list(range(len(G)))


@pytest.mark.parametrize(
    ("name", "order", "girth"),
    [("foster", 90, 10), ("franklin", 12, 4), ("mcgee", 24, 7), ("nauru", 24, 6), ("tutte-coxeter", 30, 8)],
)
def test_cubic_graphs_have_their_girths(name, order, girth):
    G = named(name)
    assert (len(G), G.size(), nx.girth(G)) == (order, 3 * order // 2, girth)


@pytest.mark.parametrize("word", catalogue.FAMILIES)
def test_each_small_member_is_simple_and_within_its_counts_or_refused(word):
    family, built = catalogue.FAMILIES[word], 0
    for numbers in product(range(6), repeat=min(family.numbers.count(",") + 1, 2)):
        try:
            G = named(f"{word}:{','.join(map(str, numbers))}")
        except names.NoSuchGraph:
            continue
        (n, m), built = family.counts(*numbers), built + 1
        assert (len(G) <= n + 1, G.size() <= m, nx.number_of_selfloops(G)) == (True, True, 0), numbers
        assert len({*G.graph.get(names.POSITIONS, dict(enumerate(G))).values()}) == len(G)
    assert built


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("peterson", "did you mean petersen?"),
        ("gird:3,4", "did you mean grid:3,4?"),
        ("grid3x4", "did you mean grid:3,4?"),
        ("zzz", "`irregulator names` lists them"),
        ("kneser:8", "write kneser:n,k"),
        ("cycle:-3", "with whole numbers"),
        ("C2", "needs numbers of at least 3"),
        ("heawood:3", "takes no numbers"),
        ("K3..5", "irregulator table"),
        ("g6:C", "truncated"),
        *(
            (name, "too large")
            for name in ("K99999", "Q999999999", "kneser:999999999,499999999", "P" + "9" * 5000)
        ),
        *((name, "too large") for name in ("tree:999999999,999999999", "grid:999,999,999", "mycielski:30")),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_name_gets_its_cause(name, message):
    with pytest.raises(InputError) as error:
        named(name)
    assert message in str(error.value)


def test_a_caller_may_lower_the_limit():
    with pytest.raises(InputError, match="about 45 edges, and the limit is 44"):
        named("K10", limits=Limits(edges=44))
