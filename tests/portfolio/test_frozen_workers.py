"""Dask workers that are there, but do not work."""

import os
import pickle
import time
from contextlib import closing, contextmanager
from queue import SimpleQueue

import psutil
import pytest

from dask_site import Site
from irregulator import run_survey
from irregulator.portfolio.ledger import Journal
from irregulator.portfolio.workers import cluster, remote
from irregulator.portfolio.workers import messages as say


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    def make_tasks_naps():
        from irregulator.portfolio.workers import remote_tasks

        remote_tasks.completed = lambda seconds, shared: (time.sleep(seconds), shared)

    with pytest.MonkeyPatch.context() as patch, closing(Site(tmp_path_factory.mktemp("site"))) as site:
        patch.setattr(cluster, "_CENSUS_SECONDS", 0.5)
        site.scheduler(), site.worker(), site.worker()
        site.client.run(make_tasks_naps)
        yield site


@contextmanager
def frozen(process):
    process.suspend()
    try:
        yield
    finally:
        process.resume()


def posted(sender, naps):
    back = SimpleQueue()
    for ticket, seconds in enumerate(naps):
        shared = None if ticket else pickle.dumps("shared")
        sender.post(say.Posted(0, ticket, pickle.dumps(seconds), "key", shared, ("key",)), 1.0, back.put)
    return (back.get().outcome for _ in naps)


def test_the_tasks_of_a_frozen_worker_go_to_the_others_until_it_thaws(site):
    notes, journal = [], Journal()
    with closing(remote.Remote(cluster.Cluster(site.client, notes.append), journal)) as sender:
        pids, outcomes = site.client.run(os.getpid), posted(sender, [0.3] * 4)
        while not (busy := [worker for worker, tasks in site.client.processing().items() if tasks]):
            time.sleep(0.01)
        with frozen(psutil.Process(pids[busy[0]])):
            assert [*outcomes] == [pickle.dumps((None, "shared"), 5)] * 4
        while sender.slots < 2:
            time.sleep(0.05)
    assert "has stopped answering" in notes[0] and not journal.faults


def test_a_survey_ends_although_a_worker_was_frozen_from_the_start(site, monkeypatch):
    run_survey(["Bw"], client=site.client)
    monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 1)
    with frozen(site.processes[2]):
        assert run_survey(["Bg", "Bw", "Dhc"], client=site.client, on_notice=print).graphs == 3


def test_an_overdue_task_comes_back_to_be_run_here(site, monkeypatch):
    monkeypatch.setattr(remote, "_OVERDUE_SECONDS", 0.2)
    with closing(remote.Remote(cluster.Cluster(site.client, print), journal := Journal())) as sender:
        assert [*posted(sender, [600])] == [None]
    assert journal.faults == ["a task was overdue on the cluster, and was run here"]
