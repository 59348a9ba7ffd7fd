import networkx as nx

from irregulator.engines import maxsat
from irregulator.engines.cpsat import CpSat
from oracle import RecordedTurn, compact


def test_many_short_impatient_turns_agree_with_cpsat(monkeypatch):
    monkeypatch.setattr(maxsat, "_PROPAGATIONS_A_TRY", 2000)
    resumed = 0
    for seed in range(8):
        G = nx.random_regular_graph(3, 16, seed) if seed % 2 else nx.gnm_random_graph(80, 110, seed)
        problem = compact(G).as_subproblem()
        expected, turn = RecordedTurn(problem), RecordedTurn(problem, effort=1e-5)
        CpSat(problem, 0).run(expected)
        engine = maxsat.MaxSat(problem, 0)
        engine.run(turn)
        resumed += not turn.stopped()
        while not turn.stopped():
            engine.run(turn)
        assert turn.lower_bound == turn.incumbent.size == expected.lower_bound
    # The cores of its conflicts can settle a sparse graph in the first turn.
    assert resumed >= 4
