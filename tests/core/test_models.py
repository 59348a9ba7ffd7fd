import json

import networkx as nx
import pytest

import irregulator as ir

SQUARE = nx.cycle_graph(4)


def test_a_decision_is_as_true_as_its_answer():
    assert ir.decide(SQUARE, 2) and not ir.decide(SQUARE, 1)
    unknown = ir.decide(SQUARE, 1).model_copy(update={"answer": None})
    with pytest.raises(ir.IrregulatorError, match="answer is None"):
        bool(unknown)


@pytest.mark.parametrize("name", [lambda v: (v, 0), lambda v: ((v, "a"), (1.5,)), lambda v: frozenset({v})])
def test_a_result_is_of_use_after_a_round_trip_through_json(name):
    G = nx.relabel_nodes(nx.petersen_graph(), name)
    result = ir.solve(G)
    again = ir.Result.model_validate_json(result.model_dump_json())
    assert ir.verify(G, result) and ir.verify(G, again)
    assert set(ir.solve(G, time_limit=0, initial=again).deleted_edges) == set(result.deleted_edges)
    assert ir.draw(G, again).render() == ir.draw(G, result).render()


def test_tuple_labels_come_back_as_tuples():
    G = nx.grid_2d_graph(3, 3)
    for answer in (ir.solve(G), ir.decide(G, 12), ir.verify(nx.grid_2d_graph(2, 2), [])):
        assert type(answer).model_validate_json(answer.model_dump_json()) == answer
    assert ir.verify(G, json.loads(ir.solve(G).model_dump_json())["deleted_edges"])


def test_verify_takes_a_decision_only_with_its_edges():
    assert ir.verify(SQUARE, ir.decide(SQUARE, 2))
    assert not ir.verify(nx.cycle_graph(5), ir.solve(SQUARE))
    with pytest.raises(ir.InputError, match="not yes"):
        ir.verify(SQUARE, ir.decide(SQUARE, 1))
