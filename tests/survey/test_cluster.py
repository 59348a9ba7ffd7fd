"""A real scheduler and worker processes, all on loopback."""

import itertools
import json
import subprocess
import sys
import time
from types import SimpleNamespace

import networkx as nx
import pytest

from irregulator.cli import main
from irregulator.core.errors import MissingExtraError
from irregulator.core.verifier import verify
from irregulator.survey import run_survey, solve_many

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder, processes = tmp_path_factory.mktemp("cluster"), []
    contact = str(folder / "scheduler.json")

    def start(role, *flags):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", contact]
        processes.append(
            subprocess.Popen([*command, *LOOPBACK, *flags], cwd=folder, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port", "0")
        for name in ("doomed", "survivor"):
            start("worker", "--no-nanny", "--nthreads", "1", "--name", name)
        with distributed.Client(scheduler_file=contact, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            workers = client.scheduler_info()["workers"]
            address = next(address for address, worker in workers.items() if worker["name"] == "doomed")
            yield SimpleNamespace(client=client, doomed=processes[1], doomed_address=address)
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_selects_the_same_graphs_and_names_those_it_waits_for(
    cluster, lines, tmp_path, monkeypatch
):
    monkeypatch.setattr("irregulator.survey.solving.pipeline._SLOW_SECONDS", 0)
    graphs, names = [*lines[:2000], nx.cycle_graph(70)], []
    survey = run_survey(
        graphs,
        client=cluster.client,
        select=tmp_path / "a.g6",
        min_ratio="1/4",
        on_slow=lambda name, _: names.append(name),
    )
    assert survey == run_survey(graphs, select=tmp_path / "b.g6", min_ratio="1/4") and survey.selected
    assert (tmp_path / "a.g6").read_bytes() == (tmp_path / "b.g6").read_bytes()
    assert any("or one of the next" in name for name in names)


def test_losing_a_busy_worker_changes_nothing(cluster, lines, tmp_path):
    lines, stalled, in_flight = lines[:4000], tmp_path / "stalled", []

    def stall_on_the_third_task():
        from irregulator.survey.solving import task

        count, answers = itertools.count(1), task.Answers

        def stalling(*fields):
            if next(count) == 3:
                stalled.touch()
                time.sleep(600)
            return answers(*fields)

        task.Answers = stalling

    def kill_when_stalled(survey):
        in_flight.append(sum(map(len, cluster.client.processing().values())))
        if stalled.exists():
            cluster.doomed.kill()

    cluster.client.run(stall_on_the_third_task, workers=[cluster.doomed_address])
    survey = run_survey(lines, client=cluster.client, rows=tmp_path / "a.csv", on_progress=kill_when_stalled)
    assert stalled.exists() and 0 < max(in_flight) <= 4
    assert survey == run_survey(lines, rows=tmp_path / "b.csv")
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()


def test_the_command_takes_an_address(cluster, data, capsys):
    assert (
        main(["survey", str(data / "cubic10.g6"), "--json", "--scheduler", cluster.client.scheduler.address])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["histogram"] == {"3": 9, "5": 10}


def test_labels_stay_at_home_and_large_graphs_reach_the_portfolio(cluster):
    graphs = [nx.relabel_nodes(nx.cycle_graph(n), {v: object() for v in range(n)}) for n in (6, 90)]
    results = list(solve_many(graphs, client=cluster.client))
    assert [result.size for result in results] == [2, 30]
    assert all(verify(G, result.deleted_edges).valid for G, result in zip(graphs, results, strict=True))


def test_a_missing_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(MissingExtraError, match="dask"):
        run_survey(["Bw"], client="tcp://127.0.0.1:0")
