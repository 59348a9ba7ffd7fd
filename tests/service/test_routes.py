import json
import re
import subprocess
import sys

import networkx as nx
import pytest

from irregulator import verify
from irregulator.core.models import Result
from oracle import brute_force

CYCLE = [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1]]


def test_solve_keeps_labels_of_both_types(server):
    edges = [[1, "2"], ["2", "<b>é"], ["<b>é", 10**30], [10**30, 1]]
    result = Result(**server.post("/v1/solve", edges=edges, time_limit=60).json())
    assert (result.status, result.size, result.vertex_count) == ("optimal", 2, 4)
    assert verify(edges, result.deleted_edges)
    assert "two spellings" in server.post("/v1/solve", edges=[[1, 2], ["2", 3]]).json()["detail"]


def test_an_ambiguous_file_gets_readings_whose_options_answer_it(server):
    file = {"text": "from,to,weight\na,b,1\na,c,inf\nb,c,2\n"}
    reply = server.post("/v1/solve", file=file)
    assert reply.status_code == 422 and [r["edge_count"] for r in reply.json()["readings"]] == [2, 3]
    for reading in reply.json()["readings"]:
        assert (
            server.post("/v1/solve", file=file | reading["options"]).json()["edge_count"]
            == reading["edge_count"]
        )
    options = reply.json()["readings"][0]["options"]
    assert server.post("/v1/jobs", file=file | options).json()["graph"]["options"] == options


@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_solve_reads_graph6_and_sparse6(server, write):
    G = nx.petersen_graph()
    result = server.post("/v1/solve", graph6=write(G).decode()).json()
    assert result["size"] == result["lower_bound"] == brute_force(G)
    assert verify(G, result["deleted_edges"])


def test_solve_takes_an_empty_graph(server):
    assert server.post("/v1/solve", edges=[]).json()["size"] == 0


def test_solve_returns_the_same_json_as_the_command(server):
    command = [sys.executable, "-m", "irregulator", "solve", "IheA@GUAo", "--json", "--workers", "1"]
    command += ["--time-limit", "60"]
    printed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    served = server.post("/v1/solve", graph6="IheA@GUAo", time_limit=60).json()
    assert list(served) == list(printed)
    clocks = {"seconds": None, "timings": None}
    assert served | clocks == printed | clocks


def test_solve_returns_its_best_answer_at_the_time_limit(server, hard):
    result = server.post("/v1/solve", edges=hard, time_limit=0.1).json()
    assert result["status"] == "feasible"
    assert verify(hard, result["deleted_edges"])


def test_decide(server):
    yes, no = (server.post("/v1/decide", edges=CYCLE, k=k).json() for k in (3, 2))
    assert (yes["answer"], no["answer"], no["deleted_edges"]) == (True, False, None)
    assert verify(CYCLE, yes["deleted_edges"]).size == 3


def test_verify(server):
    good = server.post("/v1/verify", edges=CYCLE, deleted_edges=CYCLE[:3]).json()
    bad = server.post("/v1/verify", graph6="Ch", deleted_edges=[[0, 3]]).json()
    assert (good["valid"], good["size"]) == (True, 3)
    assert (bad["valid"], bad["conflicts"], bad["unknown_edges"]) == (False, [[1, 2]], [[0, 3]])


def test_openapi_publishes_the_models_of_the_api(server):
    document = server.get("/openapi.json").json()
    assert set(document["paths"]) == {
        "/health", "/v1/solve", "/v1/decide", "/v1/verify", "/v1/jobs", "/v1/jobs/{job_id}",
        "/v1/jobs/{job_id}/certificate", "/v1/jobs/{job_id}/picture", "/v1/optima", "/v1/draw", "/v1/check",
        "/v1/names", "/v1/limits", "/v1/formulas", "/metrics",
    }  # fmt: skip
    assert set(document["components"]["schemas"]["Result"]["properties"]) == {*Result.model_fields, "gap"}
    assert {"200", "413", "422", "429"} <= set(document["paths"]["/v1/solve"]["post"]["responses"])
    assert set(re.findall(r"#/components/schemas/([\w-]+)", json.dumps(document))) == set(
        document["components"]["schemas"]
    )


@pytest.mark.parametrize("path", ["/v1/solve", "/v1/decide", "/v1/verify", "/v1/jobs"])
def test_the_published_example_is_accepted(server, path):
    body = server.get("/openapi.json").json()["paths"][path]["post"]["requestBody"]
    assert server.post(path, **body["content"]["application/json"]["example"]).is_success


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("solve", {}, "exactly one"),
        ("solve", {"edges": CYCLE, "graph6": "Ch"}, "exactly one"),
        ("solve", {"edges": [[1, 1]]}, "loop at vertex 1"),
        ("solve", {"edges": [[1, 2, 3]]}, "edges.0"),
        ("solve", {"edges": [[0, 1], [True, 2]]}, "edges.1.0"),
        ("solve", {"edges": [[1.0, 2]]}, "edges.0.0"),
        ("solve", {"edges": [["\ud800", 2]]}, "edges.0.0"),
        ("solve", {"edges": [[None, None]] * 5000}, "edges.0.0"),
        ("solve", {"edges": CYCLE, "time_limit": 201}, "200 seconds"),
        ("solve", {"edges": CYCLE, "time_limit": -1}, "time_limit"),
        ("solve", {"edges": CYCLE, "time_limit": float("nan")}, "time_limit"),
        ("solve", {"edges": CYCLE, "time_limit": float("inf")}, "time_limit"),
        ("solve", {"edges": CYCLE, "method": "guess"}, "method"),
        ("solve", {"edges": CYCLE, "method": "tree"}, "tree"),
        ("solve", {"edges": CYCLE, "without": ["magic"]}, "magic"),
        ("solve", {"edges": CYCLE, "initial": [[1, 3]]}, "not an edge"),
        ("solve", {"graph6": "IheA"}, "truncated"),
        ("solve", {"graph6": "\ud800é"}, "graph6"),
        ("solve", {"graph6": ":A" + "?" * 30_000}, "25,000 characters"),
        ("solve", {"graph6": nx.to_graph6_bytes(nx.complete_graph(100)).decode()}, "4,000 edges"),
        ("solve", {"edges": list(nx.complete_graph(100).edges)}, "4,000 edges"),
        ("solve", {"edges": list(nx.path_graph(2001).edges)}, "2,000 vertices"),
        ("decide", {"edges": CYCLE}, "k: Field required"),
        ("decide", {"edges": CYCLE, "k": -1}, "k: "),
        ("decide", {"edges": CYCLE, "k": 1, "time_limit": 201}, "200 seconds"),
        ("verify", {"edges": CYCLE}, "deleted_edges"),
        ("jobs", {"edges": CYCLE, "time_limit": 401}, "400 at /v1/jobs"),
        ("jobs", {"edges": [[1, 1]]}, "loop"),
        ("jobs", [], "solve"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_requests_get_422_with_the_cause(server, path, body, cause):
    reply = server.client.post(
        f"/v1/{path}", content=json.dumps(body), headers={"content-type": "application/json"}
    )
    assert reply.status_code == 422
    assert cause in reply.json()["detail"]
    assert len(reply.content) < 1000


@pytest.mark.parametrize(("path", "rest"), [("solve", {}), ("jobs", {}), ("verify", {"deleted_edges": []})])
def test_a_short_sparse6_string_cannot_claim_a_huge_graph(server, path, rest):
    reply = server.post(f"/v1/{path}", graph6=":~~~~~~~~", **rest)
    assert (reply.status_code, reply.json()) == (422, {"detail": "graph6: more than 2,000 vertices"})


@pytest.mark.parametrize("content", [b"{", b"\xff\xff{}", b"[" * 50_000, b""], ids=lambda c: repr(c[:4]))
def test_broken_json_is_refused(server, content):
    reply = server.client.post("/v1/solve", content=content, headers={"content-type": "application/json"})
    assert reply.status_code in (400, 422)
    assert isinstance(reply.json()["detail"], str)


@pytest.mark.parametrize(
    "body",
    [{"edges": [0] * 5000}, {"without": [0] * 5000}, dict.fromkeys(range(5000))],
    ids=["pairs", "set", "fields"],
)
def test_thousands_of_faults_cost_one_error(server, body):
    for path, rest in ("/v1/solve", {}), ("/v1/decide", {"k": 1}):
        reply = server.client.post(path, json={"edges": [], **body, **rest})
        assert reply.status_code == 422
        assert reply.json()["detail"].count(": ") == 1


@pytest.mark.parametrize("field", ["edges", "graph6", "path", "file"])
def test_no_request_can_name_a_file(server, tmp_path, field):
    path = tmp_path / "graph.g6"
    path.write_text("Ch\n")
    assert server.post("/v1/solve", **{field: str(path)}).status_code == 422


def test_an_undecided_question_is_an_answer(server):
    edges = list(nx.random_regular_graph(5, 200, seed=1).edges)
    assert server.post("/v1/decide", edges=edges, k=90, time_limit=0).json()["answer"] is None
