"""A forked child inherits no held lock, and no thread loses an error."""

import os
import pickle
import subprocess
import sys
import textwrap
import threading

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator.core.graph import Graph
from irregulator.core.system import children
from irregulator.core.system.threads import background
from irregulator.engines.libraries.interrupting import watching
from irregulator.portfolio.workers import host, watchdog
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.pool import POOL
from irregulator.portfolio.workers.process import ProcessWorker
from irregulator.portfolio.workers.worker import Inbox
from oracle import RecordedTurn

EASY = nx.les_miserables_graph()
FORK = """
import os, signal, sys, threading, time
from irregulator.core.graph import Graph
from irregulator.core.system.threads import UNFORKED, background
import numpy as np

inside = threading.Event()
def linger(*_, **__):
    if threading.current_thread() is not threading.main_thread():
        inside.set()
        time.sleep(0.3)
{set_up}
background("test", work, print)
inside.wait()
if not (child := os.fork()):
    signal.alarm(20)
    work()
    import colorsys
    os._exit(0)
import colorsys
sys.exit(os.waitpid(child, 0)[1])
"""
HELD = {
    "an import": "def work(): import slow_module",
    "LLVM": "def work():\n    with UNFORKED: linger()",
    "a cached property": "np.bincount = linger\ndef work(): Graph.of(2, [(0, 1)]).degree",
}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
@pytest.mark.parametrize("lock", HELD)
def test_a_child_can_do_what_a_thread_was_doing_when_it_was_forked(tmp_path, lock):
    (tmp_path / "slow_module.py").write_text("import __main__; __main__.linger(); import sched")
    (tmp_path / "script.py").write_text(FORK.format(set_up=HELD[lock]))
    assert subprocess.run([sys.executable, tmp_path / "script.py"]).returncode == 0


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_pool_of_forked_children_solves_right_after_a_call():
    script = textwrap.dedent("""
        import multiprocessing, networkx as nx, irregulator as ir
        def size(order): return ir.solve(nx.random_regular_graph(4, order, 1), workers=2).size
        ir.decide(nx.random_regular_graph(4, 40, seed=1), 17)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map_async(size, [28, 30]).get(60) == [size(28), size(30)])
    """)
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "True\n"


@pytest.fixture
def no_idle_workers():
    POOL.close()


def test_a_turn_that_never_starts_on_a_thread_goes_to_a_process(monkeypatch, no_idle_workers):
    released = threading.Event()
    monkeypatch.setattr(host, "_engine", lambda target: released.wait())
    monkeypatch.setattr(watchdog, "SLOW_LOAD_SECONDS", 0.1)
    result = ir.solve(EASY, workers=1)
    released.set()
    assert (result.status, result.size, result.faults) == ("optimal", 19, [])


def test_a_process_that_never_starts_is_reported(monkeypatch, no_idle_workers):
    monkeypatch.setattr(children, "_BOOT", "import time; time.sleep(600)")
    monkeypatch.setattr(watchdog, "_STUCK_LOAD_SECONDS", 0.1)
    assert ir.solve(EASY, method="prices").faults == ["prices did not start"]


def test_a_limit_that_goes_on_loading_is_reported(monkeypatch, no_idle_workers):
    monkeypatch.setattr(children, "_BOOT", "import time; time.sleep(600)")
    monkeypatch.setattr("irregulator.portfolio.dispatcher.SLOW_LOAD_SECONDS", 0)
    faults = ir.solve(EASY, 1, method="prices").faults
    POOL.close()
    assert faults == ["prices was still loading when the time was up"]


@pytest.mark.parametrize("broken", ["_write", "_drain", "_live"])
def test_an_error_on_a_workers_thread_is_a_fault(monkeypatch, no_idle_workers, capfd, broken):
    monkeypatch.setattr(ProcessWorker, broken, lambda *_: 1 / 0)
    faults = ir.solve(EASY, method="prices").faults
    assert faults == ["prices failed with ZeroDivisionError: division by zero"]
    assert "Traceback" not in capfd.readouterr().err


def test_an_error_on_a_childs_thread_is_the_cause_of_its_death(no_idle_workers):
    worker = POOL.take("local", inbox := Inbox())
    worker.send(say.Lend(arm=-5, threads=2))
    assert str(inbox.get()[1]) == "exited with status 1 (its process failed with KeyError: -5)"


def test_a_request_is_sent_as_it_was_when_it_was_given(monkeypatch):
    monkeypatch.setattr(ProcessWorker, "_live", lambda self: None)
    worker, engines = ProcessWorker("local"), ["first"]
    worker.send(say.Load(engines))
    engines.append("second")
    assert pickle.loads(worker._requests.get()).engines == ["first"]


def test_reading_a_subproblem_does_not_change_it():
    problem = Graph.of(3, [(0, 1), (1, 2)]).as_subproblem()
    before = pickle.dumps(problem)
    assert problem.accepts(problem.deletion([])) and np.array_equal(problem.degree, [1, 2, 1])
    assert pickle.dumps(problem) == before


def test_an_error_in_interrupting_a_library_is_raised():
    turn, called = RecordedTurn(Graph.of(2, [(0, 1)]).as_subproblem()), threading.Event()
    turn.stopped = lambda: True
    with pytest.raises(ZeroDivisionError), watching(turn, lambda: (called.set(), 1 / 0)):
        called.wait()


def test_a_thread_hands_over_its_error():
    errors = []
    background("test", lambda: 1 / 0, errors.append).join()
    assert [type(error) for error in errors] == [ZeroDivisionError]
