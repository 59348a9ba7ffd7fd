import networkx as nx
import pytest

from irregulator import generators
from irregulator.core.errors import InputError


def test_shapes():
    assert nx.is_isomorphic(generators.twice_subdivided(nx.cycle_graph(4)), nx.cycle_graph(12))
    assert nx.is_isomorphic(generators.triangular_graph(4), nx.complete_multipartite_graph(1, 2, 3, 4))
    assert nx.is_isomorphic(generators.subdivided_star([2, 3]), nx.path_graph(6))
    bistar = generators.subdivided_bistar([1, 2], [3, 1, 1], bridge=4)
    assert nx.is_tree(bistar) and (bistar.size(), bistar.degree[0], bistar.degree[4]) == (12, 3, 4)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("kang_graph", [1]),
        ("triangular_graph", [0]),
        ("triangular_graph", [2.5]),
        ("tight_conflict_graph", [1]),
        ("subdivided_star", [[1, 0]]),
        ("subdivided_star", [3]),
        ("subdivided_bistar", [[1], [1], 0]),
    ],
)
def test_bad_arguments(name, arguments):
    with pytest.raises(InputError, match="must be"):
        getattr(generators, name)(*arguments)
