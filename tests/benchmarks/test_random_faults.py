"""The machinery that plants faults at random."""

import ast
import builtins
import random
from itertools import count
from pathlib import Path

import pytest

from benchmarks.robustness import mutation
from benchmarks.robustness.exposed_runs import all_runs, perform
from benchmarks.robustness.random_faults import chosen_faults
from irregulator.core.errors import InternalError
from irregulator.engines.prices import steering

STEERING = Path(steering.__file__).parent


def test_every_kind_of_fault_changes_the_source_and_compiles():
    sites, rng = [*mutation.sites_in(STEERING / "race.py")], random.Random(0)
    assert len({site.kind for site in sites}) == 6
    for site in rng.sample(sites, 40):
        module, change = mutation.mutated(site, rng)
        compile(module, "race", "exec")
        assert len(set(change.split(" -> "))) == 2 and "__fault_reached__" in ast.unparse(module)


def test_a_forgotten_open_subtree_stops_the_engine_and_proves_nothing_false(monkeypatch):
    fault, reached, bounds = chosen_faults()[0], [], []
    run = next(run for run in all_runs() if str(run) == "PricedTree on K7, alone")
    monkeypatch.setattr(fault.function, "__code__", fault.function.__code__)
    monkeypatch.setattr(builtins, "__fault_reached__", None, raising=False)
    mutation.plant(fault.function, fault.source, lambda: reached.append(True))
    steps = count()
    with pytest.raises(InternalError, match="subtree was lost"):
        perform(run, bounds.append, lambda: next(steps) / 10_000)
    assert reached and max(bounds) <= run.optimum
