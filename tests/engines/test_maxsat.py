import networkx as nx
import pytest

from irregulator.engines import maxsat
from irregulator.engines.cpsat import CpSatLp
from oracle import RecordedTurn, compact


@pytest.mark.parametrize("seed", range(8))
def test_many_short_impatient_turns_agree_with_cpsat(seed, monkeypatch):
    monkeypatch.setattr(maxsat, "_PROPAGATIONS_A_TRY", 2000)
    G = nx.random_regular_graph(3, 16, seed) if seed % 2 else nx.gnm_random_graph(40, 60, seed)
    problem = compact(G).as_subproblem()
    expected, turn = RecordedTurn(problem), RecordedTurn(problem, effort=1e-5)
    CpSatLp(problem, 0).run(expected)
    engine, turns = maxsat.MaxSat(problem, 0), 0
    while not turn.stopped():
        engine.run(turn)
        turns += 1
    assert turns > 1
    assert turn.lower_bound == turn.incumbent.size == expected.lower_bound
