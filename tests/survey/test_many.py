import io
import subprocess
import sys
import threading
from itertools import count, islice

import networkx as nx
import pytest

from irregulator.core.errors import InputError, MethodNotApplicableError
from irregulator.core.verifier import verify
from irregulator.formats import InputNotice
from irregulator.survey import solve_many
from oracle import brute_force, connected_graphs


def sizes(graphs, **options):
    return [result.size for result in solve_many(graphs, **options)]


def test_results_come_in_order_and_in_the_callers_labels():
    graphs = [nx.relabel_nodes(G, {0: "a", 1: (1, 2), 2: frozenset()}) for G in connected_graphs(5)]
    for G, result in zip(graphs, solve_many(graphs, workers=3), strict=True):
        assert result.status == "optimal" and result.size == brute_force(G)
        assert verify(G, result.deleted_edges).valid


def test_large_graphs_go_to_the_portfolio_and_keep_their_place():
    large = nx.relabel_nodes(nx.cycle_graph(99), str)
    results = list(
        solve_many(["Bw", large, nx.empty_graph(0), nx.to_sparse6_bytes(nx.path_graph(100)), "C~"])
    )
    assert [result.size for result in results] == [1, 33, 0, 33, 3]
    assert verify(large, results[1].deleted_edges).valid


def test_an_endless_input_is_read_only_a_little_ahead():
    taken = count()
    results = solve_many(("Bw" for _ in taken), workers=2)
    assert next(taken) == 0
    assert len(list(islice(results, 500))) == 500
    results.close()
    assert next(taken) < 5000
    assert not [thread for thread in threading.enumerate() if thread.name == "irregulator-survey"]


def test_a_script_can_exit_while_a_hard_graph_is_being_solved():
    script = """
import networkx as nx
from irregulator.survey import solve_many
results = solve_many(["Bw", "Bw", nx.random_regular_graph(9, 300, seed=1)], workers=3)
assert next(results).size == 1
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)


def test_a_bad_entry_is_raised_in_its_turn_or_handed_over():
    graphs = ["Bw", nx.DiGraph([(0, 1)]), "B", "C~"]
    results = solve_many(graphs)
    assert next(results).size == 1
    with pytest.raises(InputError, match="graph 2: the graph is directed"):
        next(results)
    errors = []
    assert sizes(graphs, on_error=errors.append) == [1, 3]
    assert str(errors[1]).startswith("line 3: truncated")


def test_a_failing_generator_loses_no_earlier_result():
    def graphs():
        yield from ["Bw"] * 5
        raise ZeroDivisionError

    results = solve_many(graphs())
    assert len(list(islice(results, 5))) == 5
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_the_chosen_method_is_used():
    results = solve_many([nx.path_graph(4), nx.cycle_graph(4)], method="tree")
    assert next(results).size == 1
    with pytest.raises(MethodNotApplicableError, match="graph 2"):
        next(results)


def test_headers_blank_lines_and_line_ends():
    assert sizes(io.BytesIO(b">>graph6<<Bw\r\n\r\n C~ \r\n>>sparse6<<\n:An")) == [1, 3, 1]


def test_loops_in_sparse6_are_dropped_with_a_notice():
    line = nx.to_sparse6_bytes(nx.MultiGraph([(0, 0), (0, 1), (0, 1), (1, 2)]), header=False)
    with pytest.warns(InputNotice, match="line 2: dropped loops"):
        assert sizes(["Bw", line]) == [1, 0]


@pytest.mark.parametrize(
    ("graphs", "options", "cause"),
    [(nx.path_graph(3), {}, "one graph"), (7, {}, "not int"), ([], {"workers": 0}, "workers")],
)
def test_bad_arguments_are_refused_at_once(graphs, options, cause):
    with pytest.raises(InputError, match=cause):
        solve_many(graphs, **options)


def test_the_results_of_a_folder_name_their_files_and_make_a_data_frame(tmp_path):
    (tmp_path / "a.g6").write_text("Bg\nBw\n")
    (tmp_path / "b.edges").write_text("x y\n")
    frame = pytest.importorskip("pandas").DataFrame(solve_many(tmp_path))
    assert frame[["source", "line", "size"]].to_numpy().tolist() == [
        ["a.g6", 1, 0], ["a.g6", 2, 1], ["b.edges", 1, 1]
    ]  # fmt: skip
    assert frame["deleted_edges"][2] == [("x", "y")]
