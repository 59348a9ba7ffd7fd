from typing import get_args

import networkx as nx
import pytest

from irregulator.api import solve
from irregulator.core.errors import InputError
from irregulator.core.models import Method
from irregulator.core.verifier import verify
from irregulator.generators import kang_graph
from irregulator.paper.crosscheck_report import Crosscheck
from irregulator.paper.crosschecking import crosscheck
from wrong_engines import Boastful, Broken, Careless, Complacent, replace_milp


def test_every_method_runs_and_agrees():
    G, seen = nx.cycle_graph("abcde"), []
    report = crosscheck(G, 120, workers=1, on_check=seen.append)
    status = {check.name: check.status for check in report.checks}
    assert report and (report.lower_bound, report.size) == (3, 3)
    assert seen == report.checks and set(status) > set(get_args(Method))
    assert status["tree"] == status["parity construction"] == "not applicable"
    assert {status[name] for name in ("auto", "cpsat", "maxsat", "milp", "vertex-cover")} == {"optimal"}
    assert "failed" not in status.values()
    assert all(verify(G, check.deleted_edges) for check in report.checks if check.size is not None)
    assert Crosscheck.model_validate_json(report.model_dump_json()) == report


def test_a_false_claim_of_optimality_is_caught_by_another_method(monkeypatch):
    replace_milp(monkeypatch, Complacent)
    G = nx.disjoint_union_all(nx.random_regular_graph(3, 16, seed=seed) for seed in range(8))
    alone = solve(G, method="milp")
    report = crosscheck(G, None, methods=["milp", "maxsat"], workers=1)
    assert alone.status == "optimal" and alone.size > report.size
    assert not report
    assert report.contradictions == [
        f"milp claims I >= {alone.size}, but maxsat needs only {report.size} edges"
    ]


@pytest.mark.parametrize(("engine", "cause"), [(Boastful, "lower bound"), (Careless, "invalid solution")])
def test_an_engine_that_refutes_itself_is_caught(monkeypatch, engine, cause):
    replace_milp(monkeypatch, engine)
    report = crosscheck(kang_graph(2), None, methods=["milp", "maxsat"], workers=1)
    (contradiction,) = report.contradictions
    assert contradiction.startswith("milp") and cause in contradiction
    assert report.checks[-1].status == "optimal"


def test_a_crash_is_shown_but_contradicts_nothing(monkeypatch):
    replace_milp(monkeypatch, Broken)
    report = crosscheck(kang_graph(2), None, methods=["milp"], workers=1)
    assert report and report.checks[-1].status == "failed" and "out of order" in report.checks[-1].note


def test_running_out_of_time_contradicts_nothing():
    report = crosscheck(nx.random_regular_graph(3, 200, seed=1), 0, methods=["cpsat", "maxsat"])
    assert report and report.lower_bound < report.size


def test_the_empty_graph():
    report = crosscheck([])
    assert report and (report.lower_bound, report.size) == (0, 0)


@pytest.mark.parametrize("options", [{"methods": ["magic"]}, {"methods": []}, {"time_limit": -1}])
def test_bad_options_are_refused_before_any_work(options):
    with pytest.raises(InputError):
        crosscheck([(0, 1)], on_check=pytest.fail, **options)
