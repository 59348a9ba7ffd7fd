"""A question names its cause and lists each reading, and each flag leads to the graph that it promises."""

import io
import json
import pickle
import shlex

import networkx as nx
import pytest

import irregulator as ir
from irregulator.cli import main

MELTED = "from,to,weight\na,b,1\na,c,0\nb,c,2\nc,d,1\n"
MARKET = "%%MatrixMarket matrix coordinate real general\n3 3 3\n2 1 0\n3 1 7.5E-1\n3 2 1\n"
# Each text, the cause, and the flags and the counts of vertices and edges of each reading.
QUESTIONS = [
    (MELTED, "weight of 0", {"--no-edge 0": (4, 3), "--no-edge none": (4, 4)}),
    (MARKET, "weight of 0", {"--no-edge 0": (3, 2), "--no-edge none": (3, 3)}),
    (
        '{"a": {"b": 1, "c": 0}, "b": {"c": 1}}',
        "weight of 0",
        {"--no-edge 0": (3, 2), "--no-edge none": (3, 3)},
    ),
    (
        "0 -1 5 -1\n-1 0 2 -1\n5 2 0 3\n-1 -1 3 0\n",
        "no edge",
        {"--no-edge=-1": (4, 3), "--no-edge 0": (4, 6)},
    ),
    ("user_id,item_id\n1,2\n2,1\n3,1\n", "two vertices", {"--two-mode": (5, 3), "--no-two-mode": (3, 2)}),
    ("graph,u,v\n1,1,2\n1,2,3\n2,1,3\n", "several graphs", {"--split 1": (3, 2), "--columns 2,3": (3, 3)}),
    ("Ash,Elm\nElm,Oak\nOak,ASH\n", "two spellings", {"--labels merged": (3, 3), "--labels text": (4, 3)}),
    ('1,"[2, 3]"\n2,"[3]"\n', "several values", {"--format adjlist": (3, 3), "--labels text": (4, 2)}),
    ("from,to\nAsh,Elm\nElm,NA\n", "missing value", {"--labels text": (3, 2)}),
    ("3 2\n1 2\n1 3\n", "numbers of vertices", {"--header": (3, 2), "--no-header": (3, 3)}),
    (
        '{"edges": [[1, 2]], "old": [[1, 2], [2, 3]], "n": 3}',
        "keys",
        {"--sheet edges": (3, 1), "--sheet old": (3, 2)},
    ),
    (
        "node1,node2,from,to\na,b,1998,2008\nb,c,1995,2009\n",
        "which two cells",
        {"--columns 3,4": (4, 2), "--columns 1,2": (3, 2)},
    ),
]


def question_about(text):
    with pytest.raises(ir.AmbiguousInputError) as raised:
        ir.read_graph(io.StringIO(text), on_notice=len)
    return raised.value


@pytest.mark.parametrize(("text", "cause", "expected"), QUESTIONS)
def test_each_flag_leads_to_its_graph(text, cause, expected, tmp_path, capsys):
    question = question_about(text)
    assert cause in question.cause
    assert {r.remedy: (r.vertex_count, r.edge_count) for r in question.readings} == expected
    (path := tmp_path / "graph").write_text(text)
    for reading in question.readings:
        assert str(reading) in str(question)
        assert main(["solve", str(path), "--json", "--workers", "1", *shlex.split(reading.remedy)]) == 0
        result = json.loads(capsys.readouterr().out.splitlines()[0])
        assert (result["vertex_count"], result["edge_count"]) == expected[reading.remedy]


def test_a_question_passes_between_processes():
    question = question_about(MELTED)
    copy = pickle.loads(pickle.dumps(question))
    assert (str(copy), copy.readings) == (str(question), question.readings)


def test_one_of_several_graphs_is_picked_by_its_number():
    question = question_about("A_\nBw\n")
    assert [(r.options, r.edge_count) for r in question.readings] == [({"nth": 1}, 1), ({"nth": 2}, 3)]
    assert nx.is_isomorphic(ir.read_graph(io.StringIO("A_\nBw\n"), nth=2), nx.cycle_graph(3))
    with pytest.raises(ir.InputError, match="fewer than 3 graphs"):
        ir.read_graph(io.StringIO("A_\nBw\n"), nth=3)


def test_nothing_is_asked_if_all_answers_give_one_graph():
    assert ir.read_graph(io.StringIO("1 2\n0 2\n0 1\n")).size() == 3
