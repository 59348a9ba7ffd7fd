"""Solving while machine code is missing, as in a checkout after an edit."""

import threading
import time

import networkx as nx
import pytest

import irregulator as ir
from irregulator.core.compiled import Entry
from irregulator.engines.registry import ENGINES
from irregulator.portfolio.workers.pool import POOL


@pytest.fixture
def go(monkeypatch, tmp_path):
    """The file that lets the compiler of the method "milp" go on."""
    monkeypatch.setitem(ENGINES, "milp", ENGINES["milp"]._replace(target="portfolio.slow_compiling:Proves"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("GO_FILE", str(tmp_path / "go"))
    POOL.close()
    yield tmp_path / "go"
    (tmp_path / "go").touch()
    POOL.close()


def test_a_short_run_ends_says_why_it_is_weak_and_still_gets_everything_compiled(go):
    for limit in (1, 4, 16):  # However slowly a worker starts.
        result = ir.solve(nx.petersen_graph(), method="milp", time_limit=limit)
        POOL.close()
        if result.faults:
            break
    (fault,) = result.faults
    assert result.status == "feasible" and fault.startswith("milp lost time to compiling")
    go.touch()
    for _ in range(2400):
        if len(files := list(go.parent.rglob("*.bin"))) == 2:
            break
        time.sleep(0.05)
    assert len(files) == 2


def test_a_worker_that_compiles_is_not_taken_for_hung(go):
    threading.Timer(5, go.touch).start()  # A turn of this method is given up after 3.25 s.
    stop = threading.Event()
    result = ir.solve(
        nx.petersen_graph(),
        method="milp",
        time_limit=300,
        workers=1,
        stop=stop,
        on_progress=lambda result: result.lower_bound == 3 and stop.set(),
    )
    assert result.lower_bound_source == "milp" and not any("hung" in fault for fault in result.faults)


def test_the_caller_never_compiles_and_the_answer_is_the_same(monkeypatch):
    G = nx.les_miserables_graph()
    POOL.close()
    expected = ir.solve(G, workers=1)
    POOL.close()
    monkeypatch.setattr(Entry, "is_built", False)
    monkeypatch.delattr(Entry, "build")
    result = ir.solve(G, workers=1)
    assert (result.deleted_edges, result.faults) == (expected.deleted_edges, [])
    assert POOL.has("prices")
