"""Who gets work, on a real scheduler and workers that are started with the manual's own commands."""

import itertools
import math
import re
import shutil
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

import networkx as nx
import psutil
import pytest

import irregulator
from dask_site import Site
from irregulator import InputError, run_survey
from irregulator.cli import main
from irregulator.engines.prices.steering.branching import subtrees
from irregulator.engines.registry import ENGINES
from irregulator.portfolio.workers.remote import Remote

pytestmark = pytest.mark.filterwarnings("ignore::distributed.versions.VersionMismatchWarning")

LINES, HISTOGRAM = ["Bg", "Bw", "Dhc"], {0: 1, 1: 1, 3: 1}
MISSING = "raise ModuleNotFoundError(\"No module named 'irregulator'\")"


@pytest.fixture
def site(tmp_path):
    with closing(Site(tmp_path)) as site:
        yield site


def test_the_manuals_example_listens_on_loopback_only(site):
    site.scheduler()
    site.worker(nanny="--nanny")
    sockets = [socket for process in site.family() for socket in process.net_connections()]
    assert {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_unfit_workers_are_named_spared_and_left_out(site, tmp_path, capsys):
    client, notes = site.scheduler(), []
    site.worker(MISSING)
    (tmp_path / "family.g6").write_text("\n".join(LINES))
    assert main(["survey", str(tmp_path / "family.g6"), "--scheduler", client.scheduler.address]) == 2
    assert re.search(r"worker tcp://127.0.0.1:\d+ cannot import irregulator", capsys.readouterr().err)

    edited = tmp_path / "edited" / "irregulator"
    shutil.copytree(Path(irregulator.__file__).parent, edited)
    (edited / "__main__.py").write_text("")
    for package in ('__version__ = "0.0.1"', edited.parent, None):
        site.worker(package)
    assert run_survey(LINES * 20, client=client, on_notice=notes.append).graphs == 60
    causes = ("cannot import", "has irregulator 0.0.1, not", "from other sources")
    assert [sum(cause in note for note in notes) for cause in causes] == [1, 1, 1]
    executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sorted(map(bool, executed.values())) == [False, False, False, True]


def test_an_unfit_scheduler_is_named(site):
    with pytest.raises(InputError, match="scheduler cannot import irregulator"):
        run_survey(LINES, client=site.scheduler(MISSING))


def test_an_empty_cluster_is_reported_and_a_late_worker_is_checked(site):
    client, notes, late = site.scheduler(), [], [None, MISSING]

    def send_a_worker(note):
        notes.append(note)
        if "no workers" in note:
            site.worker(late.pop())

    with pytest.raises(InputError, match="cannot import irregulator"):
        run_survey(LINES, client=client, on_notice=send_a_worker)
    assert len(client.nthreads()) == 1
    site.processes[-1].kill()
    while client.nthreads():
        time.sleep(0.05)
    assert run_survey(LINES, client=client, on_notice=send_a_worker).histogram == HISTOGRAM
    assert notes == 2 * ["the Dask cluster has no workers; waiting for one to join"]


def test_work_goes_to_a_newcomer_when_all_its_workers_are_lost(site):
    client, first = site.scheduler(), site.worker()

    def stall():
        from irregulator.survey.solving import task

        task.Answers = lambda *_: time.sleep(600)

    def replace_the_worker(survey):
        if first.poll() is None and any(client.processing().values()):
            site.worker()
            first.kill()
            first.wait()

    client.run(stall)
    assert run_survey(LINES, client=client, on_progress=replace_the_worker).histogram == HISTOGRAM
    assert first.poll() is not None


# It has no symmetry, and its proof needs a tree.
HARD, OPTIMUM = nx.random_regular_graph(4, 78, 1), 31


@pytest.fixture
def eager(monkeypatch, no_quick_tree):
    entry = ENGINES["priced-tree"]._replace(target="portfolio.eager_engines:EagerTree")
    monkeypatch.setitem(ENGINES, "priced-tree", entry)
    # No other prover may end the solve before the tree has sent its tasks.
    for name in ("prices", "maxsat", "treewidth"):
        monkeypatch.setitem(ENGINES, name, ENGINES[name]._replace(auto=None))


@pytest.fixture(scope="module")
def healthy_client(tmp_path_factory):
    """A cluster of two workers, for the tests that do it no harm."""
    with closing(Site(tmp_path_factory.mktemp("site"))) as site:
        client = site.scheduler()
        site.worker(), site.worker()
        yield client


@pytest.fixture
def outcomes(monkeypatch, no_quick_tree):
    """For each task that has come back from the cluster, whether it has a result."""
    seen, give_back = [], Remote._give_back

    def spy(self, name, outcome):
        seen.append(outcome is not None)
        give_back(self, name, outcome)

    monkeypatch.setattr(Remote, "_give_back", spy)
    return seen


def kill_in_a_second_task(client, folder, victim=None):
    """The first worker to begin a second task kills this process, or else itself."""

    def arm():
        from irregulator.portfolio.workers import remote_tasks

        completed, calls = remote_tasks.completed, itertools.count()

        def fatal(*arguments):
            if next(calls) == 1:
                with suppress(FileExistsError):
                    (folder / "killed").touch(exist_ok=False)
                    psutil.Process(victim).kill()
            return completed(*arguments)

        remote_tasks.completed = fatal

    client.run(arm)


def test_a_solve_that_loses_a_worker_gives_the_same_optimum(site, eager, outcomes, tmp_path, monkeypatch):
    # The loss must be noticed before the short proof ends.
    monkeypatch.setattr("irregulator.portfolio.workers.cluster._CENSUS_SECONDS", 0.2)
    monkeypatch.setattr("irregulator.portfolio.workers.cluster._SILENT_CENSUSES", 20)
    client, workers = site.scheduler(), [site.worker(), site.worker()]
    kill_in_a_second_task(client, tmp_path)
    with pytest.warns(irregulator.InputNotice, match="was lost; its tasks are run again"):
        result = irregulator.solve(HARD, workers=1, client=client)
    assert (result.status, result.size, result.faults) == ("optimal", OPTIMUM, [])
    assert sum(worker.poll() is not None for worker in workers) == 1 and sum(outcomes) > 2


def test_a_solve_that_loses_the_scheduler_goes_on_alone(site, eager, tmp_path, capsys):
    client, path = site.scheduler(), tmp_path / "hard.edges"
    site.worker()
    nx.write_edgelist(HARD, path, data=False)
    kill_in_a_second_task(client, tmp_path, site.processes[0].pid)
    words = ["solve", str(path), "--scheduler", client.scheduler.address, "--workers", "1"]
    assert main(words) == 0
    out, err = capsys.readouterr()
    assert out.endswith(f"optimal: I = {OPTIMUM}\n") and err.count("went on without the cluster") == 1


def test_tasks_that_fail_on_the_cluster_are_run_here(site, eager, outcomes):
    def sabotage():
        from irregulator.portfolio.workers import remote_tasks

        remote_tasks.completed = lambda *_: 1 / 0

    client, _ = site.scheduler(), site.worker()
    client.run(sabotage)
    result = irregulator.solve(HARD, workers=1, client=client)
    assert (result.status, result.size) == ("optimal", OPTIMUM) and outcomes and not any(outcomes)
    assert result.faults == ["a task failed on the cluster with ZeroDivisionError, and was run here"]


def test_a_solve_with_a_cluster_and_a_checkpoint_writes_a_certificate(site, tmp_path, capsys):
    address, proof = site.scheduler().scheduler.address, tmp_path / "proof"
    words = ["solve", "IheA@GUAo", "--scheduler", address, "--checkpoint", str(tmp_path / "state")]
    assert main([*words, "--certificate", str(proof)]) == 0
    assert "no workers" in capsys.readouterr().err
    assert main(["check", "IheA@GUAo", str(proof)]) == 0


def test_a_certificates_tree_is_searched_on_the_cluster(healthy_client, outcomes, monkeypatch):
    monkeypatch.setattr(subtrees, "CLUSTER_FROM_SECONDS", 0)
    result = irregulator.solve(HARD, workers=1)
    certificate = irregulator.certify(HARD, result, math.inf, client=healthy_client)
    assert irregulator.check(HARD, certificate).lower_bound == result.size and any(outcomes)


def solve_until_tasks_are_back(G, outcomes, **options):
    enough = threading.Event()

    def watch(result):
        if sum(outcomes) > 1:
            enough.set()

    result = irregulator.solve(G, 200, on_progress=watch, stop=enough, **options)
    assert enough.is_set() and all(outcomes) and not result.faults


def test_a_long_proof_goes_to_the_cluster_unasked(healthy_client, outcomes):
    solve_until_tasks_are_back(nx.random_regular_graph(4, 130, 1), outcomes, workers=1, client=healthy_client)


def test_a_large_graph_is_priced_in_tiles_on_the_cluster(healthy_client, outcomes):
    G = nx.triangular_lattice_graph(110, 220)
    solve_until_tasks_are_back(G, outcomes, workers=2, method="prices", client=healthy_client)
