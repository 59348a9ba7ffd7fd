"""Each fault is really caused, in a real worker process."""

import math
import os
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import networkx as nx
import psutil
import pytest

import irregulator as ir
from irregulator.engines.registry import ENGINES
from irregulator.portfolio.workers import watchdog

GRID = nx.grid_2d_graph(6, 6)
HARD = "import networkx as nx, irregulator as ir; G = nx.random_regular_graph(6, 300, seed=1)\n"


@pytest.fixture(scope="module")
def optimum():
    return ir.solve(GRID, method="maxsat").size


@pytest.fixture
def break_first_engine(monkeypatch, no_quick_tree):
    def replace(name):
        faulty = ENGINES["local"]._replace(target=f"portfolio.faulty_engines:{name}")
        monkeypatch.setitem(ENGINES, "local", faulty)

    return replace


@pytest.mark.parametrize(
    ("engine", "report"),
    [
        ("Crashes", "SIGSEGV"),
        ("Raises", "RuntimeError: broken"),
        ("IsKilled", "SIGKILL"),
        ("Hangs", "hung"),
        ("CannotAllocate", "out of memory"),
        ("OffersNonsense", "invalid solution"),
    ],
)
def test_the_others_go_on_and_the_result_says_so(break_first_engine, optimum, engine, report):
    break_first_engine(engine)
    result = ir.solve(GRID, time_limit=300, workers=1)
    assert (result.status, result.size) == ("optimal", optimum)
    (fault,) = result.faults
    assert fault.startswith("local") and report in fault


def test_the_memory_limit_stops_the_largest_engine(break_first_engine, optimum):
    break_first_engine("HoardsMemory")
    result = ir.solve(GRID, workers=1, memory_limit=1000)
    assert (result.status, result.size) == ("optimal", optimum)
    assert result.faults == ["local went over the memory limit of 1000 MB"]


def test_when_the_only_engine_fails_the_answer_is_still_valid(break_first_engine):
    break_first_engine("Crashes")
    result = ir.solve(GRID, method="local")
    assert result.status == "feasible" and result.faults and ir.verify(GRID, result.deleted_edges).valid


def test_with_no_prover_left_and_no_limit_the_search_still_ends(optimum):
    result = ir.solve(GRID, without=["prices", "maxsat", "cpsat", "combinatorial", "messages"])
    assert (result.status, result.size) == ("feasible", optimum)


def test_a_bound_above_a_verified_solution_is_an_internal_error(break_first_engine):
    break_first_engine("ProvesTooMuch")
    with pytest.raises(ir.InternalError, match="local claims a lower bound"):
        ir.solve(GRID, workers=1)


def script(tmp_path, source, **options):
    path = tmp_path / "script.py"
    path.write_text(source)
    return subprocess.Popen(
        [sys.executable, path], stdout=subprocess.PIPE, text=True, cwd=tmp_path, **options
    )


def test_an_interrupt_carries_the_best_result(tmp_path):
    source = HARD + textwrap.dedent("""
        try:
            ir.solve(G, on_progress=lambda result: print("running", flush=True))
        except KeyboardInterrupt as interrupt:
            print(ir.verify(G, interrupt.result.deleted_edges).valid, interrupt.result.status)
    """)
    with script(tmp_path, source, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.stdout.read().endswith("True feasible\n")


def test_no_worker_outlives_a_killed_parent_even_holding_the_gil(tmp_path):
    source = HARD + textwrap.dedent(f"""
        import sys; sys.path.append({os.path.dirname(__file__)!r})
        from irregulator.engines.registry import ENGINES
        ENGINES["local"] = ENGINES["local"]._replace(target="faulty_engines:Hangs")
        ENGINES["prices"] = ENGINES["prices"]._replace(in_caller_edges=0)
        ENGINES["priced-tree"] = ENGINES["priced-tree"]._replace(in_caller_edges=0)
        ir.solve(G, workers=2, on_progress=lambda r: "price" in r.lower_bound_source and print(flush=True))
    """)
    with script(tmp_path, source) as process:
        process.stdout.readline()
        children = psutil.Process(process.pid).children()
        process.kill()
    assert len(children) >= 2
    for _ in range(200):
        if not any(map(is_alive, children)):
            break
        time.sleep(0.05)
    assert not any(map(is_alive, children))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_solve_needs_no_main_guard_and_works_in_a_forked_daemon(tmp_path, optimum):
    source = textwrap.dedent("""
        import multiprocessing, networkx as nx, irregulator as ir
        def work(_):
            return ir.solve(nx.grid_2d_graph(6, 6), workers=1).size
        print(work(0))
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(*pool.map(work, [0]))
        print(work(0))
    """)
    with script(tmp_path, source) as process:
        assert process.stdout.read().split() == [str(optimum)] * 3


def test_solve_works_as_in_a_notebook_with_no_script_and_a_running_loop(optimum):
    source = textwrap.dedent("""
        import asyncio, io, sys, networkx as nx, irregulator as ir
        async def cell():
            return ir.solve(nx.grid_2d_graph(6, 6)).size
        sys.stdout = sys.stderr = io.StringIO()
        print(asyncio.run(cell()), file=sys.__stdout__)
    """)
    assert (
        subprocess.run([sys.executable], input=source, capture_output=True, text=True).stdout
        == f"{optimum}\n"
    )


def test_threads_solve_at_once_and_workers_survive_them(optimum):
    for _ in range(2):
        with ThreadPoolExecutor(3) as threads:
            results = list(threads.map(lambda seed: ir.solve(GRID, workers=1, seed=seed), range(3)))
        assert [(result.size, result.faults) for result in results] == [(optimum, [])] * 3


def test_an_easy_graph_starts_no_process_and_loads_no_solver(tmp_path):
    source = textwrap.dedent("""
        import sys, irregulator as ir
        heavy = {"numba", "llvmlite", "ortools", "pysat", "scipy", "networkx"}
        print(heavy & sys.modules.keys(), ir.solve([(i, (i + 1) % 8) for i in range(8)] + [(0, 3)]).status)
        import psutil
        print(heavy & sys.modules.keys(), psutil.Process().children())
    """)
    with script(tmp_path, source) as process:
        assert process.stdout.read() == "set() optimal\nset() []\n"


@pytest.mark.parametrize("method", ["auto", "cpsat", "maxsat", "local", "prices"])
def test_one_worker_and_a_seed_give_the_same_edges(method):
    G = nx.disjoint_union(nx.random_regular_graph(3, 40, seed=2), nx.gnm_random_graph(80, 160, seed=2))
    first, second = (ir.solve(G, workers=1, seed=5, method=method).deleted_edges for _ in range(2))
    assert first == second


def test_with_no_limit_the_largest_worker_is_stopped_before_the_machine_is_full(monkeypatch):
    monkeypatch.setattr(watchdog, "machine_bytes", lambda: 10**9)
    monkeypatch.setattr(watchdog, "_DEFAULT_POLL_SECONDS", -1.0)
    small, large = (mock.Mock(**{"megabytes.return_value": size}) for size in (200, 400))
    dog, timings = watchdog.Watchdog(None), {small: watchdog.Timing(math.inf, is_on_thread=False)}
    dog.look([small, large], timings)
    assert not large.kill.called
    large.megabytes.return_value = 600
    dog.look([small, large], timings)
    assert "700 MB" in str(large.kill.call_args.args[0]) and not small.kill.called
