"""The first turns run on threads of the caller's process, with the guarantees that processes give."""

import subprocess
import sys
import textwrap
import threading

import networkx as nx
import pytest

import irregulator as ir
from irregulator.cli.support.head_start import start_workers
from irregulator.engines.local.engine import LocalSearch
from irregulator.portfolio.scheduling import in_process
from irregulator.portfolio.workers.pool import POOL

EASY = nx.les_miserables_graph()


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    ir.warm_up()


@pytest.fixture(autouse=True)
def _no_idle_workers():
    POOL.close()


@pytest.mark.parametrize("workers", [1, 8])
def test_an_easy_graph_is_proved_by_machine_code_with_no_process_and_no_heavy_library(workers):
    source = textwrap.dedent(f"""
        import sys, irregulator as ir
        from irregulator.portfolio.scheduling import in_process
        in_process._EFFORT = 100
        result = ir.solve({list(nx.gnm_random_graph(120, 400, seed=1).edges)}, workers={workers},
                          without=["maxsat", "windows"] * ({workers} > 1))
        print(result.status, "llvmlite" in sys.modules, {{"numba", "scipy", "ortools"}} & sys.modules.keys())
        import psutil
        print(psutil.Process().children())
    """)
    done = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True, check=True)
    assert done.stdout == "optimal True set()\n[]\n"


@pytest.mark.parametrize("seed", range(3))
def test_with_one_worker_the_edges_do_not_depend_on_where_the_turns_ran(monkeypatch, seed):
    G, answers = nx.random_regular_graph(4, 36, seed=seed), []
    for effort in (100, 0.03, 0.15, 0):
        monkeypatch.setattr(in_process, "_EFFORT", effort)
        POOL.close()
        result = ir.solve(G, workers=1, seed=seed)
        answers.append((result.deleted_edges, result.lower_bound_source, result.solution_source))
    assert answers == answers[:1] * 4


@pytest.fixture
def local_search_does(monkeypatch, no_quick_tree):
    """Patches this process only, so it takes effect on a thread and not in a worker process."""
    released = threading.Event()
    faults = {
        "hang": lambda self, turn: released.wait(),
        "raise": lambda self, turn: 1 / 0,
        "lie": lambda self, turn: (turn.found(self.problem.deletion([0])), turn.proved(10**6)),
    }
    yield lambda fault: monkeypatch.setattr(LocalSearch, "run", faults[fault])
    released.set()


@pytest.mark.parametrize(
    ("fault", "report"), [("hang", "hung"), ("raise", "ZeroDivisionError"), ("lie", "invalid solution")]
)
def test_a_faulty_thread_is_dismissed_and_the_others_go_on(local_search_does, fault, report):
    local_search_does(fault)
    result = ir.solve(EASY, workers=1, time_limit=300)
    assert (result.status, result.size) == ("optimal", 19)
    (told,) = result.faults
    assert told.startswith("local") and report in told


def test_the_deadline_ends_a_solve_whose_thread_hangs(local_search_does):
    local_search_does("hang")
    result = ir.solve(EASY, workers=1, time_limit=0.5)
    assert (result.status, result.faults) == ("feasible", [])


@pytest.mark.parametrize("options", [{"memory_limit": 10_000}, {"method": "local"}])
def test_a_memory_limit_or_a_named_method_keeps_engines_out_of_the_caller(local_search_does, options):
    local_search_does("raise")
    result = ir.solve(EASY, workers=1, **options)
    assert (result.size, result.faults) == (19, [])


@pytest.mark.parametrize(
    ("size", "flags", "groups"),
    [
        (10**6, [], ["prices", "local"]),
        (10**6, ["--workers=2"], ["prices"]),
        (10**6, ["--workers", "1"], []),
        (10**6, ["--method", "cpsat"], []),
        (1000, [], []),
    ],
)
def test_workers_get_a_head_start_on_large_files_only(monkeypatch, tmp_path, size, flags, groups):
    monkeypatch.setattr("irregulator.core.system.processes.available_cores", lambda: 4)
    (tmp_path / "graph").write_bytes(bytes(size))
    start_workers(["solve", str(tmp_path / "graph"), *flags])
    assert [group for group in ("prices", "local") if POOL.has(group)] == groups
