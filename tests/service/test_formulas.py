"""The job that proves a formula."""

import json
import sqlite3
from contextlib import closing

import psutil
import pytest

import irregulator as ir


def submitted(server, **body):
    reply = server.post("/v1/formulas", **body)
    assert reply.status_code == 202, reply.text
    return reply.headers["location"]


def ended(server, job):
    return server.poll(job, lambda status: status["finished_at"])


def test_a_formula_is_stored_with_its_certificate_and_an_unfinished_one_starts_again(start_server, tmp_path):
    cell = [[0, 1, 0], [0, 0, 1], [1, 1, 3]]
    with start_server("--data", tmp_path, "--workers", 1) as server:
        done = ended(server, first := submitted(server, cell=cell, ring=True, certificate=True))
        second = submitted(server, name="Cn")
    expected = json.loads(ir.formula(cell=cell, ring=True, workers=1).render("json"))
    assert done["formula"].items() >= expected.items() and done["result"] is None
    assert (done["is_stored"], done["keep_seconds"], done["graph"]["edge_count"]) == (True, None, 3)
    with closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as database:
        assert database.execute("SELECT count(finished_at) FROM jobs").fetchone() == (1,)
    with start_server("--data", tmp_path, "--workers", 1) as server:
        assert server.get(first).json() == done and server.get(f"{first}/picture").status_code == 409
        assert ir.check(None, server.get(f"{first}/certificate").content, cell=cell, ring=True).period == 5
        assert "Let G_n be Cn" in ended(server, second)["formula"]["text"]


def test_a_formula_takes_a_slot_and_is_cancelled_like_any_job(server, hard):
    formula = submitted(server, name="grid:12,n", certificate=True)
    others = [server.submit(edges=hard) for _ in range(3)]
    waits = [server.get(job).json()["waits_for"] for job in others]
    assert waits == [None, {"running": 2, "ahead": 0}, {"running": 2, "ahead": 1}]
    for job in reversed(others):
        server.delete(job)
    assert (status := server.delete(formula).json())["state"] == "cancelled" and status["formula"] is None


def test_a_formula_keeps_to_its_time_and_its_memory(server):
    late = submitted(server, name="grid:8,n", time_limit=0, certificate=True)
    wide = submitted(server, name="grid:12,n", memory_limit=1)
    found = ended(server, late)["formula"]
    assert (found["proved"], found["cause"]) == (False, "the time ran out before a formula was proved")
    assert server.get(f"{late}/certificate").status_code == 409
    assert "the limit is 1 MB" in ended(server, wide)["error"]


def test_the_slots_together_get_half_of_the_memory_at_most():
    from irregulator.service.settings import Settings
    from irregulator.service.tasks import read_task

    body = b'{"name": "Cn", "memory_limit": 1e9}'
    shared, capped = (
        read_task("formulas", body, s) for s in (Settings(solves=64), Settings(memory_limit=300))
    )
    assert shared.unpacked()[1]["memory_limit"] <= psutil.virtual_memory().total / 2**20 / 128
    assert capped.unpacked()[1]["memory_limit"] == 300


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"name": "Kn"}, "has no cell"),
        ({"name": "Cn", "cell": [[0, 0, 1]]}, "exactly one of"),
        ({"name": "Cn", "time_limit": 401}, "400 at /v1/jobs and /v1/formulas"),
        ({"name": "lollipop:100,n"}, "4,000 edges"),
    ],
)
def test_a_family_that_cannot_be_used_gets_its_cause(server, body, cause):
    reply = server.post("/v1/formulas", **body)
    assert reply.status_code == 422 and cause in reply.json()["detail"]


def test_the_names_include_the_combinations(server):
    assert {"petersen", "grid:a,b,...", "line(X)", "power(X;k)"} <= server.get("/v1/names").json()[
        "names"
    ].keys()
