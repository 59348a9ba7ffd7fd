"""Proofs, a checkpoint, a survey and the service, as a user runs them."""

import http.client
import json
import subprocess
import sys
import time
from pathlib import Path

import dratify
import networkx as nx
import pytest

import irregulator as ir

EXAMPLES = Path(__file__).parents[2] / "examples"
PETERSEN = "IheA@GUAo"


def test_a_certificate_is_written_and_checked_and_a_checkpoint_resumed(command):
    graph, files = EXAMPLES / "karate.edges", ["--checkpoint", "point", "--json"]
    solved = json.loads(command("solve", graph, "--certificate", "cert", "--proof-time", "600", *files))
    verdict = json.loads(command("check", graph, "cert", "--json"))
    resumed = json.loads(command("solve", graph, "--time-limit", "0", *files))
    assert solved["faults"] == [] and verdict["valid"]
    assert verdict["lower_bound"] == verdict["size"] == resumed["lower_bound"] == solved["size"]


def test_an_outside_checker_accepts_a_drat_proof(command):
    command("decide", PETERSEN, "2", "--drat", "no", "--proof-time", "600")
    formula, proof = Path("no.cnf").read_text(), Path("no.drat").read_text()
    assert len(proof.splitlines()) > 1 and dratify.check_proof(dratify.parse_dimacs(formula), proof).ok


def test_a_survey_passes_on_the_lines_that_it_read(command):
    lines = (EXAMPLES / "connected5.g6").read_bytes()
    assert command("survey", "-", "--select", "-", "--workers", "2", stdin=lines) == lines


@pytest.fixture
def ask():
    """Sends a request to a server of the test's own."""
    words = [sys.executable, "-m", "irregulator", "serve", "--port", "0", "--max-time-limit", "600"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as server:
        try:
            greeting = server.stderr.readline()
            assert "serving on http://127.0.0.1:" in greeting

            def ask(path, **body):
                connection = http.client.HTTPConnection("127.0.0.1", int(greeting.rpartition(":")[2]))
                method, content = ("POST", json.dumps(body)) if body else ("GET", None)
                connection.request(method, path, content, {"Content-Type": "application/json"})
                with connection.getresponse() as response:
                    assert response.status < 300, response.read()
                    return response.read()

            yield ask
        finally:
            server.terminate()


def test_the_service_solves_and_certifies(ask):
    assert json.loads(ask("/v1/solve", graph6=PETERSEN, time_limit=600))["size"] == 3
    job = json.loads(ask("/v1/jobs", graph6=PETERSEN, time_limit=600, certificate=True))
    while job["state"] in ("queued", "running"):
        time.sleep(0.2)
        job = json.loads(ask(f"/v1/jobs/{job['id']}"))
    assert (job["state"], job["result"]["status"]) == ("done", "optimal")
    certificate = ir.Certificate(ask(f"/v1/jobs/{job['id']}/certificate"), 3, 3)
    assert ir.check(nx.petersen_graph(), certificate).lower_bound == 3
