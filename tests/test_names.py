import re
from itertools import product

import networkx as nx
import pytest

from irregulator import InputError, Limits
from irregulator.generators import catalogue, named, names, terms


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
        ("Möbius ladder:4", nx.LCF_graph(8, [4], 8)),
        ("cylinder:5,2", nx.circular_ladder_graph(5)),
        ("fan:4", nx.diamond_graph()),
        ("king:2,2", nx.complete_graph(4)),
        ("triangular-lattice:2,3", nx.power(nx.path_graph(6), 2)),
        ("line(K4)", nx.octahedral_graph()),
        ("complement(line(K5))", nx.petersen_graph()),
        ("subdivide(C4;2)", nx.cycle_graph(12)),
        ("subdivide(C4;0)", nx.cycle_graph(4)),
        ("power(C9;2)", nx.circulant_graph(9, [1, 2])),
        ("Join( K1 ; C5 )", nx.wheel_graph(6)),
        ("cartesian(K2;cartesian(K2;g6:A_))", nx.hypercube_graph(3)),
        ("strong(K2;K3)", nx.complete_graph(6)),
        ("tensor(K2;petersen)", nx.desargues_graph()),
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
        except terms.NoSuchGraph:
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
        ("grid:4,n", "is a family"),
        ("grid:4,n*n", "write grid:a,b"),
        ("cartesian(C5,P3)", "with semicolons"),
        ("line(K4", "no graph is named"),
        ("line(peterson)", "did you mean petersen?"),
        ("cartesain(C5;P3)", "did you mean cartesian(C5;P3)?"),
        ("power(C5;0)", "needs k >= 1"),
        ("line(" * 30 + "K3" + ")" * 30, "too long"),
        ("__import__('os')", "no graph is named"),
        *(
            (name, "too large")
            for name in ("complement(P99999)", "line(star:9999)", "power(C999999;999)", "strong(K999;K999)")
        ),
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


def test_flower_snarks_are_cubic_and_have_no_three_edge_colouring():
    G = named("flower:5")
    assert (len(G), {degree for _, degree in G.degree}, nx.girth(G)) == (20, {3}, 5)
    line = nx.line_graph(G)
    colourings = [{}]
    for edge in nx.bfs_tree(line, next(iter(line))):
        colourings = [c | {edge: k} for c in colourings for k in range(3) if k not in map(c.get, line[edge])]
    assert not colourings


@pytest.mark.parametrize("word", [*catalogue.FAMILIES, *catalogue.SINGLES, *catalogue.SYNONYMS])
@pytest.mark.parametrize("numbers", ["", ":2", ":7,9", ":99999999", "4"])
def test_a_suggestion_is_a_valid_name(word, numbers):
    with pytest.raises(InputError) as error:
        named(f"{word[:2]}q{word[2:]}{numbers}")
    for suggestion in re.findall(r"did you mean (.*)\? ", str(error.value)):
        assert not names.checked(suggestion).has_n
    assert numbers or "did you mean" in str(error.value)


@pytest.mark.parametrize(
    ("family", "member"),
    [
        ("grid:4,n", "grid:4,5"),
        ("circulant:2n,1,n", "circulant:10,1,5"),
        ("multipartite:n,n+1,2*n-3", "multipartite:5,6,7"),
        ("C_{2n + 1}", "C11"),
        ("K3,n", "K3,5"),
        ("grid:3xn", "grid:3,5"),
        ("grid:n,12-n", "grid:5,7"),
        ("subdivide(cartesian(petersen;Pn);n-4)", "subdivide(cartesian(petersen;P5);1)"),
        ("heawood", "heawood"),
    ],
)
def test_numbers_may_be_linear_in_n(family, member):
    assert [*names.members(family, range(5, 6))] == [member]
