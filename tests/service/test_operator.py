"""Listing and cancelling the jobs of all clients."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from irregulator import verify
from irregulator.core.errors import InputError
from irregulator.service.settings import Settings

OPERATOR = {"authorization": "Bearer master-key"}


def test_by_default_nobody_can_list_jobs(server):
    for headers in ({}, OPERATOR, {"authorization": "Bearer"}):
        reply = server.get("/v1/jobs", headers=headers)
        assert reply.status_code == 403 and "--operator-token-file" in reply.json()["detail"]


@pytest.mark.parametrize("token", [None, "open-sesame"])
def test_only_the_operator_lists_jobs_and_can_then_cancel_any(start_server, tmp_path, hard, token):
    (tmp_path / "key").write_text("master-key\n")
    flags = "--operator-token-file", tmp_path / "key", "--solves", 1, "--workers", 1, "--short-seconds", 0
    with start_server(*flags, token=token) as server, ThreadPoolExecutor() as clients:
        server.client.headers.update({"authorization": f"Bearer {token}"})
        running = clients.submit(server.post, "/v1/solve", edges=hard)
        server.until(lambda: server.load() == (1, 0))
        job = server.submit(edges=hard, time_limit=500)
        waiting = clients.submit(server.post, "/v1/decide", edges=hard, k=5)
        server.until(lambda: server.load() == (1, 2))
        assert server.get("/v1/jobs").status_code == 403

        listed = server.get("/v1/jobs", headers=OPERATOR).json()["jobs"]
        assert [(row["path"], row["state"], row["time_limit"]) for row in listed] == [
            ("/v1/solve", "running", 300),
            ("/v1/jobs", "queued", 500),
            ("/v1/decide", "queued", 300),
        ]
        assert {(row["client"], row["edge_count"]) for row in listed} == {("127.0.0.1", len(hard))}
        for row in reversed(listed):
            assert server.delete(f"/v1/jobs/{row['id']}", headers=OPERATOR).json()["state"] == "cancelled"
        assert verify(hard, running.result().json()["deleted_edges"])
        assert waiting.result().status_code == 503
        left = server.get("/v1/jobs", headers=OPERATOR).json()["jobs"]
        assert [f"/v1/jobs/{row['id']}" for row in left] == [job]
        assert "master-key" not in server.log.read_text()


@pytest.mark.parametrize(("token", "cause"), [("shared", "must differ"), ("", "operator's token must be")])
def test_the_token_of_the_operator_is_a_secret_of_its_own(token, cause):
    with pytest.raises(InputError, match=cause):
        Settings.checked(token="shared", operator_token=token)
