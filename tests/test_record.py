"""An answer says how to repeat the run behind it."""

import json
import math
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir
from irregulator.cli import main
from irregulator.core.labels import labelled
from irregulator.core.plain import PlainOptions
from irregulator.core.system.processes import LEAST_MEGABYTES, available_cores
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.labelled_run import LabelledRun

STORED = Path(__file__).parent / "stored"


def test_the_saved_options_repeat_the_run():
    G = nx.gnp_random_graph(12, 0.4, seed=1)
    options = {"workers": 1, "seed": 5, "without": {"kernels", "equal-pieces"}}
    result = ir.solve(G, **options)
    loaded = ir.Result.model_validate_json(result.model_dump_json())
    assert loaded == result and (loaded.version, loaded.options) == (ir.__version__, ir.Options(**options))
    assert ir.solve(G, **dict(loaded.options)).deleted_edges == result.deleted_edges


def test_a_decision_records_the_cores_that_all_stood_for():
    decision = ir.decide(nx.cycle_graph(5), 3, 60, seed=2)
    assert decision.options == ir.Options(time_limit=60, seed=2, workers=available_cores())
    assert ir.Decision.model_validate_json(decision.model_dump_json()) == decision


def test_both_writers_give_the_gap_and_the_options_in_strict_json():
    options = PlainOptions(math.inf, 1, 3, "auto", math.inf, frozenset({"kernels", "equal-pieces"}))
    plain = LabelledRun(labelled(nx.petersen_graph()), options, Deadline(0), None, None).finish(None)
    written = json.loads(plain.model_dump_json(), parse_constant=pytest.fail)
    assert written == json.loads(plain.as_model().model_dump_json())
    assert written["gap"] == 1 - written["lower_bound"] / written["size"] > 0
    assert written["options"]["without"] == ["equal-pieces", "kernels"]


@pytest.mark.parametrize("words", [["solve", "Dhc"], ["solve", "Dhc", "-o", "out"], ["decide", "Dhc", "3"]])
def test_a_command_records_the_limit_that_was_given(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main([*words, "--json", "--time-limit", "60", "--workers", "1", "--memory-limit", "900"]) == 0
    recorded = ir.Options(**json.loads(capsys.readouterr().out)["options"])
    assert recorded == ir.Options(time_limit=60, workers=1, memory_limit=900)


def test_an_old_result_does_not_pass_for_one_of_this_release():
    old = ir.Result.model_validate_json((STORED / "result-1.json").read_text())
    again = ir.Result.model_validate_json(old.model_dump_json())
    assert (again.version, again.options) == (None, None)


def test_too_little_memory_is_explained_and_still_gives_an_answer():
    G = nx.gnp_random_graph(40, 0.5, seed=1)
    result = ir.solve(G, workers=1, method="local", memory_limit=1)
    assert ir.verify(G, result) and f"at least {LEAST_MEGABYTES} MB" in result.faults[-1]
    assert not ir.solve(nx.cycle_graph(5), memory_limit=1).faults
