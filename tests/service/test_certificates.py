import networkx as nx

import irregulator as ir

EDGES = [list(edge) for edge in nx.petersen_graph().edges]


def ended(server, job):
    return server.poll(job, lambda status: status["state"] not in ("queued", "running"))


def test_a_job_returns_its_certificate_until_a_later_one_takes_its_room(start_server):
    with start_server("--keep-bytes", 1) as server:
        jobs = []
        for question in ({}, {"k": 2}):
            jobs.append(server.submit(edges=EDGES, certificate=True, **question))
            assert ended(server, jobs[-1])["certificate"] == {"lower_bound": 3, "size": 3, "note": ""}
            assert ir.check(EDGES, server.get(f"{jobs[-1]}/certificate").content).lower_bound == 3
        server.until(lambda: server.get(jobs[0]).status_code == 404)


def test_a_job_without_one_says_why(server, hard):
    plain, cancelled = server.submit(edges=EDGES), server.submit(edges=hard, certificate=True)
    server.poll(cancelled, lambda status: status["result"])
    server.delete(cancelled)
    for job, cause in ((plain, '"certificate": true'), (cancelled, "cancelled")):
        ended(server, job)
        reply = server.get(f"{job}/certificate")
        assert reply.status_code == 409 and cause in reply.json()["detail"]
    assert server.post("/v1/solve", edges=EDGES, certificate=True).status_code == 422
