import networkx as nx

from benchmarks.__main__ import main
from benchmarks.comparison.ablation import solve_for
from oracle import compact


def test_the_effort_ends_a_run_at_the_same_place_each_time():
    graph = compact(nx.grid_2d_graph(20, 20))
    first, second = (solve_for(graph, 0.3, ()) for _ in range(2))
    assert first.gap and "prices" in first.timings
    assert (first.lower_bound, first.deleted_edges) == (second.lower_bound, second.deleted_edges)


def test_the_table_names_the_graph_that_loses_most(tmp_path, capsys):
    nx.write_edgelist(nx.petersen_graph(), tmp_path / "small.edges", data=False)
    nx.write_edgelist(nx.random_regular_graph(5, 300, 0), tmp_path / "large.edges", data=False)
    assert main(["ablation", str(tmp_path), "--effort", "0.3", "--techniques", "prices", "tiles"]) == 0
    nothing, prices, tiles = (row.split(" | ") for row in capsys.readouterr().out.splitlines()[2:])
    assert nothing[1] == prices[1] == "1" and prices[3] == "large.edges"
    assert tiles[1:] == nothing[1:]


def test_a_choice_of_no_graph_is_refused(capsys):
    assert main(["ablation"]) == 2 and "no graph is chosen" in capsys.readouterr().err
