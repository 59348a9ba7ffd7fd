"""Jobs that outlast their server."""

import os
import shutil
import sqlite3
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir
from irregulator.service.job_store import JobRow, Store

FORMAT_1 = Path(__file__).parents[1] / "stored" / "jobs-1"
CYCLE = [[v, (v + 1) % 5] for v in range(5)]
# Every write fails while the file `flag` exists, as on a full disk.
FULL_DISK = """
import os
from irregulator.service.job_store import Store
transaction = Store._transaction
def limited(self):
    self._database.execute(f"PRAGMA query_only = {{os.path.exists({flag!r})}}")
    return transaction(self)
Store._transaction = limited
"""


def is_over(job):
    return job["finished_at"] is not None


def stored(folder, query):
    with closing(sqlite3.connect(folder / "jobs.sqlite", timeout=60)) as database, database:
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
    with start_server("--data", tmp_path, "--keep-seconds", 1) as server:
        server.poll(job := server.submit(edges=CYCLE, certificate=True, picture=True), is_over)
        assert [*tmp_path.glob("jobs/*/certificate")]
        server.until(lambda: stored(tmp_path, "SELECT id FROM jobs UNION SELECT id FROM requests") == [])
        assert server.get(job).status_code == 404 and not [*tmp_path.glob("jobs/*")]


def test_no_later_flag_shortens_a_promise(start_server, tmp_path):
    jobs = []
    for flags in ([], ["--keep-seconds", 1e6], ["--keep-seconds", 1000]):
        with start_server("--data", tmp_path, *flags) as server:
            server.poll(job := server.submit(edges=CYCLE, certificate=True), is_over)
            jobs.append(job)
    stored(tmp_path, "UPDATE jobs SET finished_at = finished_at - 5000")
    shortest = ["--keep-seconds", 0.001, "--keep-jobs", 1, "--keep-bytes", 1]
    for flags, last in (([], 200), (shortest, 404), ([], 404)):
        with start_server("--data", tmp_path, *flags) as server:
            assert [server.get(f"{job}/certificate").status_code for job in jobs] == [200, 200, last]
            server.delete(jobs[0])  # This waits for the store.


@pytest.mark.parametrize("limit", ["--keep-jobs", "--keep-bytes"])
def test_a_full_store_refuses_jobs_until_the_operator_removes_one(start_server, tmp_path, limit):
    (key := tmp_path / "key").write_text("master-key")
    with start_server("--data", tmp_path, limit, 1, "--operator-token-file", key) as server:
        server.poll(job := server.submit(edges=CYCLE, certificate=True), is_over)
        reply = server.post("/v1/jobs", edges=CYCLE)
        assert reply.status_code == 507 and limit in reply.text
        assert server.delete(f"{job}?forget=true").status_code == 403
        assert (
            server.get(f"{job}/certificate").status_code
            == server.post("/v1/solve", edges=CYCLE).status_code
            == 200
        )
        assert server.delete(f"{job}?forget=true", headers={"authorization": "Bearer master-key"}).is_success
        assert stored(tmp_path, "SELECT id FROM jobs") == [] and not [*tmp_path.glob("jobs/*")]
        with ThreadPoolExecutor(6) as clients:
            codes = [*clients.map(lambda _: server.post("/v1/jobs", edges=CYCLE).status_code, range(6))]
        assert codes.count(202) == (1 if limit == "--keep-jobs" else 6)


@pytest.mark.parametrize("is_shared", [False, True])
def test_an_existing_folder_hides_its_ids(tmp_path, is_shared):
    data = shutil.copytree(FORMAT_1, tmp_path / "data")
    if is_shared:
        (data / "notes.txt").touch()
    paths = [data, data / "jobs", data / "jobs.sqlite"]
    for path in paths:
        path.chmod(0o755)
    Store(data).close()
    assert [stat.S_IMODE(path.stat().st_mode) for path in paths] == [
        0o755 if is_shared else 0o700,
        0o700,
        0o600,
    ]


def test_every_name_on_the_way_to_a_certificate_is_synced(tmp_path, monkeypatch):
    synced, fsync = set(), os.fsync
    monkeypatch.setattr(os, "fsync", lambda file: synced.add(os.fstat(file).st_ino) or fsync(file))
    with closing(Store(tmp_path / "new" / "data")) as store:
        assert store._database.execute("PRAGMA synchronous").fetchone() == (3,)  # EXTRA
        store.save(JobRow("a" * 32, None, "", 1, False, 1, 1, 1, "done", 1, *[None] * 7), b"proof")
        file = store.files_of("a" * 32) / "certificate"
    assert synced >= {path.stat().st_ino for path in (file, *file.parents[:5])}


def test_a_damaged_job_fails_alone(start_server, tmp_path):
    damages = [
        "reading = '{'", "reading = CAST(x'ff' AS TEXT)", "certified = '[]'", "result = x'7b'",
        "state = 'running'", "finished_at = 'noon'", "created_at = 1e300", "size = 'three'",
        "finished_at = NULL, result = 7", "finished_at = NULL", "id = NULL",
    ]  # fmt: skip
    with start_server("--data", tmp_path, "--queue", 20) as server:
        sound, gone_early, gone_late = (server.submit(edges=CYCLE, certificate=True) for _ in range(3))
        jobs = [server.submit(edges=CYCLE) for _ in damages]
        for job in (sound, gone_early, gone_late, *jobs):
            server.poll(job, is_over)
    for job, damage in zip(jobs, damages, strict=True):
        stored(tmp_path, f"UPDATE jobs SET {damage} WHERE id = '{job[-32:]}'")
    shutil.rmtree(tmp_path / "jobs" / gone_early[-32:])
    with start_server("--data", tmp_path) as server:
        shutil.rmtree(tmp_path / "jobs" / gone_late[-32:])
        assert server.get(gone_early).json()["state"] == "failed"
        for job in (gone_early, gone_late):
            reply = server.get(f"{job}/certificate")
            assert reply.status_code == 409 and "missing" in reply.text
            assert (status := server.get(job).json())["state"] == "failed" and status["result"]["size"] == 3
        assert {server.poll(job, is_over)["state"] for job in jobs[:-1]} == {"failed"}
        assert ir.check(CYCLE, server.get(f"{sound}/certificate").content) and server.load() == (0, 0)
        assert gone_late[-32:] not in server.log.read_text()
    assert stored(tmp_path, "SELECT count(*) FROM jobs WHERE reading = '{'") == [(1,)]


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
    ("change", "cause"), [("user_version = 3", "format 3"), ("application_id = 7", "another program")]
)
def test_a_foreign_database_is_left_alone(tmp_path, change, cause):
    shutil.copytree(FORMAT_1, tmp_path / "data")
    stored(tmp_path / "data", f"PRAGMA {change}")
    before = (tmp_path / "data" / "jobs.sqlite").read_bytes()
    assert cause in refusal(tmp_path / "data") and (tmp_path / "data" / "jobs.sqlite").read_bytes() == before


@pytest.mark.parametrize("flags", [[], ["--keep-seconds", 0.001, "--keep-jobs", 1, "--keep-bytes", 1]])
def test_the_jobs_of_format_1_are_all_kept(start_server, tmp_path, flags):
    data = shutil.copytree(FORMAT_1, tmp_path / "data")
    done, waiting = (f"/v1/jobs/{row[0]}" for row in stored(data, "SELECT id FROM jobs ORDER BY created_at"))
    with start_server("--data", data, *flags) as server:
        assert ir.check(nx.petersen_graph(), server.get(f"{done}/certificate").content).lower_bound == 3
        assert server.get(f"{done}/picture").status_code == 200
        assert server.poll(waiting, is_over)["result"]["size"] == 1
    assert stored(data, "SELECT keep_seconds FROM jobs") == [(None,), (None,)]


def test_a_cluster_that_is_gone_leaves_a_long_job_running_here(start_server, hard):
    with start_server("--scheduler", "nothing://127.0.0.1", "--workers", 1) as server:
        job = server.poll(server.submit(edges=hard, time_limit=5.5), is_over)
        assert job["state"] == "done" and "the cluster is not used" in job["result"]["faults"][0]
