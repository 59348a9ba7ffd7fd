import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import networkx as nx
import psutil
import pytest

from irregulator import verify
from irregulator.service.schemas import JobStatus
from oracle import brute_force

CYCLE = [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1]]
FAILING_SOLVE = """
from irregulator import api
from irregulator.core import errors
real = api.solve
def solve(G, **options):
    result = real(G, **options)
    if result.size == 3:
        raise RuntimeError("private detail")
    if result.size == 2:
        raise errors.InternalError("a bound is above a solution")
    return result
api.solve = solve
"""


def has_ended(status):
    return status["state"] not in ("queued", "running")


def start_hard_job(server, hard):
    """The job and its worker, once the engine has been at work for a while."""
    # Cancelling a running job clears out the workers that earlier tests left warm.
    clearing = server.submit(edges=hard, method="cpsat")
    server.poll(clearing, lambda status: status["result"])
    server.delete(clearing)
    server.until(lambda: not server.workers())
    job = server.submit(edges=hard, method="cpsat")
    busy = server.until(lambda: [worker for worker in server.workers() if worker.cpu_times().user > 1])
    return job, busy[0]


def test_a_job_is_polled_to_its_optimum(server):
    job = server.submit(edges=CYCLE, time_limit=400)
    status = server.poll(job, has_ended)
    assert (status["state"], status["result"]["status"], status["result"]["size"]) == ("done", "optimal", 3)
    assert server.delete(job).json() == status == JobStatus(**status).model_dump(mode="json")


def test_a_job_with_k_decides(server):
    status = server.poll(server.submit(edges=CYCLE, k=2), has_ended)
    assert (status["state"], status["decision"]["answer"]) == ("done", False)


def test_a_job_whose_method_does_not_apply_fails(server):
    status = server.poll(server.submit(edges=CYCLE, method="tree"), has_ended)
    assert status["state"] == "failed"
    assert "tree" in status["error"]


def test_unknown_jobs_get_404(server):
    assert server.get("/v1/jobs/none").status_code == server.delete("/v1/jobs/none").status_code == 404


def test_cancelling_ends_the_worker_and_keeps_the_best_answer(server, hard):
    job, worker = start_hard_job(server, hard)
    running = server.get(job).json()
    assert running["state"] == "running"
    assert 0 < running["result"]["lower_bound"] < running["result"]["size"]

    cancelled = server.delete(job).json()
    assert cancelled["state"] == "cancelled"
    assert cancelled["result"]["size"] <= running["result"]["size"]
    assert cancelled["result"]["lower_bound"] >= running["result"]["lower_bound"]
    assert verify(hard, cancelled["result"]["deleted_edges"])
    server.until(lambda: not server.workers())
    assert not psutil.pid_exists(worker.pid)
    assert server.get(job).json() == cancelled


def test_a_client_that_leaves_cancels_its_solve(server, hard):
    with pytest.raises(httpx.ReadTimeout):
        server.client.post("/v1/solve", json={"edges": hard}, timeout=httpx.Timeout(60, read=0.5))
    server.until(lambda: server.load() == (0, 0) and not server.workers())
    assert "Traceback" not in server.log.read_text()


def test_a_full_queue_gives_429_and_a_queued_job_can_be_cancelled(server, hard):
    jobs = [server.submit(edges=hard) for _ in range(5)]
    server.until(lambda: server.load() == (2, 3))
    reply = server.post("/v1/jobs", edges=CYCLE)
    assert (reply.status_code, reply.headers["retry-after"]) == (429, "1")
    never_ran = server.delete(jobs.pop()).json()
    assert (never_ran["state"], never_ran["result"]) == ("cancelled", None)
    waiting = server.submit(edges=CYCLE)
    for job in reversed(jobs):
        assert server.delete(job).json()["state"] == "cancelled"
    assert server.poll(waiting, has_ended)["result"]["size"] == 3


def test_twenty_clients_get_a_right_answer_or_429_while_health_answers(server):
    graphs = [nx.gnm_random_graph(7, 11, seed=seed) for seed in range(20)]
    together = threading.Barrier(len(graphs))

    def ask(G):
        together.wait()
        return server.post("/v1/solve", edges=list(G.edges))

    with ThreadPoolExecutor(len(graphs)) as clients:
        calls = [clients.submit(ask, G) for G in graphs]
        server.until(lambda: server.get("/health").raise_for_status() and all(c.done() for c in calls))
    for G, reply in zip(graphs, (call.result() for call in calls), strict=True):
        if reply.status_code != 429:
            assert reply.json()["size"] == reply.json()["lower_bound"] == brute_force(G)
            assert verify(G, reply.json()["deleted_edges"])
    assert sum(call.result().status_code == 200 for call in calls) >= 5


def test_a_killed_worker_is_reported_and_the_server_goes_on(server, hard):
    job, worker = start_hard_job(server, hard)
    worker.kill()
    server.until(lambda: has_ended(server.get(job).json()) or set(server.workers()) - {worker})
    result = server.delete(job).json()["result"]
    assert "SIGKILL" in " ".join(result["faults"])
    assert verify(hard, result["deleted_edges"])
    assert server.post("/v1/solve", edges=CYCLE).json()["size"] == 3


def test_a_solve_that_raises_gives_500_and_frees_its_turn(start_server):
    with start_server("--solves", 1, "--queue", 1, prelude=FAILING_SOLVE) as server:
        reply = server.post("/v1/solve", edges=CYCLE)
        assert reply.status_code == 500
        assert "RuntimeError" in reply.text and "private detail" not in reply.text
        server.until(lambda: "private detail" in server.log.read_text())
        failed = server.poll(server.submit(edges=CYCLE), has_ended)
        assert (failed["state"], failed["result"]["size"]) == ("failed", 3)
        contradicted = server.poll(server.submit(edges=[[1, 2], [3, 4]]), has_ended)
        assert (contradicted["state"], contradicted["result"]) == ("failed", None)
        assert server.post("/v1/solve", edges=[[1, 2]]).json()["size"] == 1


def test_finished_jobs_expire_and_running_ones_do_not(start_server, hard):
    with start_server("--keep-seconds", 0.3, "--workers", 1) as server:
        running, finished = server.submit(edges=hard), server.submit(edges=CYCLE)
        server.until(lambda: server.get(finished).status_code == 404)
        assert server.get(running).json()["state"] == "running"


def test_only_the_latest_finished_jobs_are_kept(start_server):
    with start_server("--keep-jobs", 2, "--solves", 1) as server:
        jobs = [server.submit(edges=CYCLE) for _ in range(3)]
        server.until(lambda: server.get(jobs[0]).status_code == 404)
        assert [server.get(job).json()["state"] for job in jobs[1:]] == ["done", "done"]
