"""Files and names as the graph, optima, pictures, checks, and what the operator sees."""

import base64
import gzip
import re

import networkx as nx
import pytest

import irregulator as ir

TRIANGLE = [[1, 2], [2, 3], [3, 1]]


def encoded(data):
    return base64.b64encode(data).decode()


def is_over(job):
    return job["finished_at"] is not None


def test_a_job_says_how_its_file_was_read(server):
    file = {"name": "g.csv.gz", "base64": encoded(gzip.compress(b"source,target\na,b\nb,c\nc,a\na,a\n"))}
    job = server.poll(server.submit(file=file), is_over)
    assert (job["result"]["size"], job["graph"]["edge_count"]) == (1, 3)
    assert "edge list" in job["graph"]["read_as"] and "dropped 1 loop" in job["graph"]["notices"][0]
    assert job["created_at"] <= job["finished_at"] and 0 < job["seconds"] < job["time_limit"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"name": "K100"}, "the limit is 4,000"),
        ({"name": "peterson"}, "did you mean petersen"),
        ({"name": "K3", "edges": TRIANGLE}, "exactly one of"),
        ({"file": {"text": "Bw\nC~\n"}}, "several graphs"),
        ({"file": {"name": "/etc/hostname", "text": ""}}, "it is empty"),
        ({"file": {"text": "Person,Friend\nAnn,Bo\nBo,Cy\n"}}, "--header"),
        ({"file": {"base64": encoded(gzip.compress(b"1 2\n" * 10**6))}}, "800,000"),
    ],
)
def test_a_graph_that_cannot_be_used_gets_its_cause(server, body, cause):
    reply = server.post("/v1/solve", **body)
    assert reply.status_code == 422 and cause in reply.json()["detail"] and "--limit" not in reply.text


def test_optima_are_counted_and_the_first_are_listed(server, hard):
    reply = server.post("/v1/optima", name="K8", distinct=True, most=2).json()
    assert (reply["complete"], reply["count"], reply["size"], len(reply["optima"])) == (True, 5, 9, 2)
    assert all(ir.verify(nx.complete_graph(8), edges) for edges in reply["optima"])
    reply = server.post("/v1/optima", edges=hard, time_limit=0).json()
    assert (reply["complete"], reply["count"], reply["cause"]) == (False, None, "the time ran out")
    assert server.post("/v1/optima", edges=TRIANGLE, keep=[[1, 9]]).status_code == 422


def test_a_picture_keeps_labels_as_text(server):
    reply = server.post("/v1/draw", edges=[["<script>", "b"]], title=False)
    assert reply.headers["content-type"] == "image/svg+xml"
    assert "&lt;script&gt;" in reply.text and "<script" not in reply.text
    assert "default-src 'none'" in reply.headers["content-security-policy"]


def test_only_a_job_that_asked_for_it_has_a_picture(server):
    with_picture, without = server.submit(edges=TRIANGLE, picture=True), server.submit(edges=TRIANGLE)
    server.poll(with_picture, is_over)
    assert "1 edge deleted,{} optimal" in server.get(f"{with_picture}/picture?format=tikz").text
    assert server.get(f"{without}/picture").status_code == 409
    assert server.get(f"{with_picture}/picture?format=gif").json()["detail"].startswith("format: ")


def test_a_certificate_is_checked_against_the_graph(server):
    proof = encoded(ir.certify(TRIANGLE).data)
    assert server.post("/v1/check", edges=TRIANGLE, certificate=proof).json()["lower_bound"] == 1
    assert "another graph" in server.post("/v1/check", edges=TRIANGLE[:2], certificate=proof).json()["reason"]


def test_the_new_routes_keep_the_limit_on_memory(start_server):
    with start_server("--memory-limit", 5) as server:
        for reply in server.post("/v1/optima", edges=TRIANGLE), server.post("/v1/jobs", name="K9"):
            assert reply.status_code == 422 and "the memory ran out" in reply.text


def test_pages_of_other_sites_are_refused(server):
    job = server.submit(edges=TRIANGLE)
    for site in ("cross-site", "same-site"):
        assert server.get(job, headers={"Sec-Fetch-Site": site}).status_code == 403
    asking = {"Origin": "http://other.example", "Access-Control-Request-Method": "POST"}
    assert "access-control-allow-origin" not in server.client.options("/v1/jobs", headers=asking).headers
    assert server.get(job, headers={"Sec-Fetch-Site": "same-origin"}).status_code == 200


def test_the_log_and_the_metrics_hold_no_secret(start_server):
    with start_server(token="the-secret") as server:
        assert server.get("/metrics?token=the-secret").status_code == 401
        server.client.headers["Authorization"] = "Bearer the-secret"
        server.poll(job := server.submit(edges=[["Ann", "Bo"]]), is_over)
        metrics = server.get("/metrics").text
        server.until(lambda: "/metrics 200" in server.log.read_text())
    log, start = server.log.read_text(), job.rpartition("/")[2][:6]
    assert re.search(rf"job {start} accepted.*job {start} done after .* 1 <= I <= 1", log, re.DOTALL)
    assert re.search(rf"Z 127.0.0.1 GET /v1/jobs/{start} 200 ", log)
    assert 'irregulator_jobs_ended_total{state="done"} 1.0' in metrics
    assert 'method="POST",route="/v1/jobs",status="202"} 1.0' in metrics
    assert not any(secret in log + metrics for secret in ("the-secret", "Ann", job[-20:]))
