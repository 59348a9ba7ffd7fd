"""Jobs that outlast their server."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir

CYCLE = [[v, (v + 1) % 5] for v in range(5)]
# Every write fails while the file `flag` exists, as on a full disk.
FULL_DISK = """
import os
from irregulator.service.store import Store
transaction = Store._transaction
def limited(self):
    self._database.execute(f"PRAGMA query_only = {{os.path.exists({flag!r})}}")
    return transaction(self)
Store._transaction = limited
"""


def is_over(job):
    return job["finished_at"] is not None


def stored(folder, query):
    with closing(sqlite3.connect(folder / "jobs.sqlite", timeout=60)) as database:
        return database.execute(query).fetchall()


def refusal(folder):
    words = [sys.executable, "-m", "irregulator", "serve", "--port", "0", "--data", folder]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 2 and "Traceback" not in done.stderr
    return done.stderr


def test_after_a_kill_finished_jobs_are_there_and_the_others_go_on(start_server, tmp_path, hard):
    flags = "--data", tmp_path, "--solves", 1, "--workers", 1
    with start_server(*flags) as server:
        finished = server.submit(edges=CYCLE, certificate=True, picture=True)
        before = server.poll(finished, is_over)
        running, queued = server.submit(edges=hard, time_limit=500), server.submit(edges=CYCLE, k=2)
        query = "SELECT lower_bound, size, seconds FROM jobs WHERE state = 'running' AND seconds > 2 AND size"
        ((bound, size, seconds),) = server.until(lambda: stored(tmp_path, query))
        assert "another server is using" in refusal(tmp_path)
    with start_server(*flags, "--max-edges", 3) as server:
        assert server.get(finished).json() == before
        assert ir.check(CYCLE, server.get(f"{finished}/certificate").content).lower_bound == 3
        assert "3 edges deleted, optimal" in server.get(f"{finished}/picture").text

        def has_gone_on(job):
            assert job["result"]["lower_bound"] >= bound and job["result"]["size"] <= size
            return job["result"]["seconds"] > seconds

        assert server.poll(running, has_gone_on)["seconds"] > seconds
        assert ir.verify(hard, server.delete(running).json()["result"]["deleted_edges"])
        assert server.poll(queued, is_over)["decision"]["answer"] is False
    with start_server(*flags) as server:
        assert server.get(running).json()["state"] == "cancelled"


def test_a_shutdown_suspends_jobs_and_they_keep_only_the_time_they_had_left(start_server, tmp_path, hard):
    with start_server("--data", tmp_path, "--workers", 1) as server:
        job = server.submit(edges=hard, time_limit=500)
        size = server.poll(job, lambda job: job["result"])["result"]["size"]
        server.process.terminate()
        server.process.wait()
    assert stored(tmp_path, "SELECT state, finished_at FROM jobs") == [("queued", None)]
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as database, database:
        database.execute("UPDATE jobs SET seconds = 499.9")
    with start_server("--data", tmp_path) as server:
        ended = server.poll(job, is_over)
        assert ended["state"] == "done" and ended["result"]["size"] <= size


def test_an_expired_job_frees_its_disk(start_server, tmp_path):
    with start_server("--data", tmp_path, "--keep-jobs", 1) as server:
        server.poll(first := server.submit(edges=CYCLE, certificate=True), is_over)
        server.until(lambda: [*tmp_path.glob("jobs/*/certificate")])
        server.poll(server.submit(edges=CYCLE, picture=True), is_over)
        server.until(lambda: stored(tmp_path, "SELECT count(*), min(state) FROM jobs") == [(1, "done")])
        assert server.get(first).status_code == 404 and not [*tmp_path.glob("jobs/*/certificate")]
    with start_server("--data", tmp_path, "--keep-seconds", 0.001) as server:
        server.until(lambda: stored(tmp_path, "SELECT id FROM jobs UNION SELECT id FROM requests") == [])
        assert not [*tmp_path.glob("jobs/*")]


def test_a_disk_that_cannot_be_written_refuses_new_jobs_and_loses_none(start_server, tmp_path, hard):
    flag = tmp_path / "full"
    with start_server("--data", tmp_path, "--workers", 1, prelude=FULL_DISK.format(flag=str(flag))) as server:
        server.poll(job := server.submit(edges=hard), lambda job: job["result"])
        flag.touch()
        reply = server.post("/v1/jobs", edges=CYCLE)
        assert reply.status_code == 507 and "was not accepted" in reply.text
        assert server.delete(job).json()["state"] == "cancelled"
        assert server.post("/v1/solve", edges=CYCLE).json()["size"] == 3
        server.until(lambda: "cannot save jobs" in server.log.read_text())
        flag.unlink()
        server.until(lambda: stored(tmp_path, "SELECT state FROM jobs") == [("cancelled",)])


@pytest.mark.parametrize(
    ("change", "cause"), [("user_version = 2", "format 2"), ("application_id = 7", "another program")]
)
def test_a_foreign_database_is_left_alone(tmp_path, change, cause):
    shutil.copytree(Path(__file__).parents[1] / "stored" / "jobs-1", tmp_path / "data")
    stored(tmp_path / "data", f"PRAGMA {change}")
    before = (tmp_path / "data" / "jobs.sqlite").read_bytes()
    assert cause in refusal(tmp_path / "data") and (tmp_path / "data" / "jobs.sqlite").read_bytes() == before


def test_the_jobs_of_format_1_open(start_server, tmp_path):
    data = shutil.copytree(Path(__file__).parents[1] / "stored" / "jobs-1", tmp_path / "data")
    done, waiting = (f"/v1/jobs/{row[0]}" for row in stored(data, "SELECT id FROM jobs ORDER BY created_at"))
    with start_server("--data", data, "--keep-seconds", 1e10) as server:
        assert ir.check(nx.petersen_graph(), server.get(f"{done}/certificate").content).lower_bound == 3
        assert server.get(f"{done}/picture").status_code == 200
        assert server.poll(waiting, is_over)["result"]["size"] == 1


def test_a_cluster_that_is_gone_leaves_a_long_job_running_here(start_server, hard):
    with start_server("--scheduler", "nothing://127.0.0.1", "--workers", 1) as server:
        job = server.poll(server.submit(edges=hard, time_limit=5.5), is_over)
        assert job["state"] == "done" and "the cluster is not used" in job["result"]["faults"][0]
