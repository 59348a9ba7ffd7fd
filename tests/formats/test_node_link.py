import io
import json

import pytest

import irregulator as ir

pytestmark = pytest.mark.filterwarnings("ignore::irregulator.InputNotice")


def read(edges, **options):
    return ir.read_graph(io.StringIO(json.dumps({"nodes": [1, 2, 3, 4, 5], "edges": edges})), **options)


def test_triples_whose_weights_could_be_nodes_are_a_question():
    edges = [[5, 1, 2], [4, 2, 3], [1, 3, 4], [2, 4, 5]]
    with pytest.raises(ir.AmbiguousInputError) as question:
        read(edges)
    last, first = (read(edges, **reading.options) for reading in question.value.readings)
    assert sorted(first.edges) == [(1, 2), (2, 3), (3, 4), (4, 5)]
    assert sorted(last.edges) == [(1, 3), (1, 5), (2, 4)]


@pytest.mark.parametrize("weights", [(1, 1, 1), (0.5, 2, 4), (7, 1, 2), (2, 1, 1)])
def test_triples_whose_last_numbers_give_no_graph_are_read(weights):
    edges = [[u, u + 1, weight] for u, weight in enumerate(weights, 1)]
    assert sorted(read(edges).edges) == [(1, 2), (2, 3), (3, 4)]
