import networkx as nx
import numpy as np
import pytest

from irregulator.core.errors import InternalError
from irregulator.engines.frontier import programme
from irregulator.engines.frontier.engine import Treewidth
from oracle import RecordedTurn, compact


@pytest.mark.parametrize("spoil", [lambda items: items[1:], lambda items: np.append(items, items[0])])
def test_a_schedule_that_misses_or_repeats_an_edge_proves_nothing(spoil, monkeypatch):
    best_schedule = programme.best_schedule

    def spoilt(*arguments):
        schedule = yield from best_schedule(*arguments)
        return schedule._replace(items=spoil(schedule.items))

    monkeypatch.setattr(programme, "best_schedule", spoilt)
    problem = compact(nx.cycle_graph(8)).as_subproblem()
    turn = RecordedTurn(problem)
    with pytest.raises(InternalError, match="each edge once"):
        Treewidth(problem, 0).run(turn)
    assert turn.lower_bound == 0
