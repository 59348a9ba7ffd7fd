"""Room for short requests while long jobs hold every turn."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from irregulator import verify

TRIANGLE = [[1, 2], [2, 3], [3, 1]]


@pytest.fixture
def busy(server, hard):
    """The jobs that hold both turns."""
    jobs = [server.submit(edges=hard) for _ in range(2)]
    yield jobs
    for job in reversed(jobs):
        server.delete(job)


def test_short_requests_pass_long_jobs(server, busy, hard):
    assert server.post("/v1/solve", edges=TRIANGLE).json()["size"] == 1
    assert server.post("/v1/decide", edges=TRIANGLE, k=0).json()["answer"] is False
    assert server.post("/v1/solve", edges=hard, time_limit=0.1).json()["status"] == "feasible"
    assert server.post("/v1/solve", edges=TRIANGLE, method="tree").status_code == 422
    assert server.load() == (2, 0)


def test_a_request_that_outlasts_its_trial_keeps_its_place_and_its_time(server, busy, hard):
    with ThreadPoolExecutor() as clients:
        request = clients.submit(server.post, "/v1/solve", edges=hard, time_limit=1.5)
        server.until(lambda: server.load() == (2, 1))
        busy.append(server.submit(edges=hard))
        server.delete(busy[0])
        result = request.result().json()
    assert result["seconds"] >= 1.5 and verify(hard, result["deleted_edges"])


def test_with_the_queue_full_only_a_short_request_is_answered(server, busy, hard):
    busy += [server.submit(edges=hard) for _ in range(3)]
    assert server.post("/v1/solve", edges=TRIANGLE).json()["size"] == 1
    assert server.post("/v1/verify", edges=TRIANGLE, deleted_edges=[[1, 2]]).json()["valid"]
    for path, body in ("solve", {"edges": hard}), ("jobs", {"edges": TRIANGLE}):
        reply = server.post(f"/v1/{path}", **body)
        assert (reply.status_code, reply.headers["retry-after"]) == (429, "1")
    assert server.load() == (2, 3)


def test_a_trial_goes_on_as_the_turn_that_comes_free(start_server, hard):
    with start_server("--solves", 1, "--short-seconds", 100) as server, ThreadPoolExecutor() as clients:
        job = server.submit(edges=hard, workers=1)
        request = clients.submit(server.post, "/v1/solve", edges=hard, workers=1)
        server.until(lambda: server.load() == (2, 0))
        server.delete(job)
        # The only trial is free again, and the only turn is not.
        assert server.post("/v1/solve", edges=TRIANGLE).json()["size"] == 1
        assert server.get(server.submit(edges=TRIANGLE)).json()["state"] == "queued"
        server.process.terminate()
        assert verify(hard, request.result().json()["deleted_edges"])
