"""Large bodies and graphs, which the server hands to other processes."""

import json

import networkx as nx
import psutil
import pytest

from irregulator import Result, verify

# Only the server's own process is crippled.
ONLY_APART = """
from irregulator import api
from irregulator.service import schemas
api.solve = schemas.GraphRequest.graph = None
"""
PATH = [[f"v{v}", f"v{v + 1}"] for v in range(21_000)]


@pytest.fixture(scope="module")
def roomy(start_server):
    with start_server("--workers", 1, prelude=ONLY_APART) as server:
        yield server


def start_large_job(server, hard):
    edges = hard + PATH
    job = server.submit(edges=edges, method="local")
    return job, edges, server.poll(job, lambda status: status["result"])


def test_a_large_graph_is_read_solved_and_verified_elsewhere(roomy):
    result = Result(**roomy.post("/v1/solve", edges=PATH).json())
    assert result.status == "optimal" and verify(PATH, result)
    verdict = roomy.post("/v1/verify", edges=PATH, deleted_edges=result.deleted_edges).json()
    assert (verdict["valid"], verdict["size"]) == (True, result.size)


@pytest.mark.parametrize(
    ("content", "status", "cause"),
    [
        (json.dumps({"edges": [*PATH, [1, 1.5]]}), 422, "edges.21000.1"),
        (json.dumps({"edges": PATH, "initial": [["v0", "v2"]]}), 422, "not an edge"),
        ("[" * 300_000, 400, "too deeply"),
    ],
    ids=["pair", "initial", "nesting"],
)
def test_a_large_body_is_refused_like_a_small_one(roomy, content, status, cause):
    reply = roomy.client.post("/v1/solve", content=content, headers={"content-type": "application/json"})
    assert reply.status_code == status and cause in reply.json()["detail"]


def test_cancelling_keeps_the_answer_and_leaves_no_process(roomy, hard):
    job, edges, running = start_large_job(roomy, hard)
    roomy.delete(job)
    cancelled = roomy.poll(job, lambda status: status["state"] != "running")
    assert cancelled["state"] == "cancelled" and cancelled["result"]["size"] <= running["result"]["size"]
    assert verify(edges, cancelled["result"]["deleted_edges"]) and not roomy.workers()


def test_a_killed_process_fails_the_job_but_not_its_answer(roomy, hard):
    job, edges, _ = start_large_job(roomy, hard)
    psutil.Process(roomy.process.pid).children()[0].kill()
    failed = roomy.poll(job, lambda status: status["state"] != "running")
    assert failed["state"] == "failed" and verify(edges, failed["result"]["deleted_edges"])
    assert roomy.load() == (0, 0)


def test_the_process_ends_with_the_server(start_server, hard):
    with start_server("--workers", 1) as server:
        large = nx.disjoint_union(nx.Graph(hard), nx.empty_graph(21_000))
        job = server.submit(graph6=nx.to_sparse6_bytes(large).decode())
        server.poll(job, lambda status: status["result"])
        [solver] = psutil.Process(server.process.pid).children()

    def has_ended():
        try:
            return solver.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert server.until(has_ended)
