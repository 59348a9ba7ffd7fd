"""The plain records say what the public models say."""

import json
import math

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator.core.labels import labelled
from irregulator.core.plain import PlainOptions, PlainResult
from irregulator.portfolio.deadline import Deadline
from irregulator.portfolio.labelled_run import LabelledRun

VALUES = [
    None,
    True,
    -1,
    0,
    0.0,
    0.5,
    1,
    2.0,
    2**31,
    10**400,
    math.inf,
    math.nan,
    np.int64(3),
    "3",
    "local",
    [],
]


def test_the_fields_are_those_of_the_models():
    assert PlainOptions()._asdict() == dict(ir.Options())
    assert PlainResult._fields == tuple(ir.Result.model_fields)


@pytest.mark.parametrize("name", PlainOptions._fields)
def test_options_are_accepted_and_refused_alike(name):
    def verdict(check, value):
        try:
            return getattr(check(**{name: value}), name)
        except ir.InputError as error:
            return str(error)

    for value in VALUES if name != "without" else [frozenset(), frozenset({"local"}), frozenset({1})]:
        assert verdict(lambda **f: PlainOptions(**f).checked(), value) == verdict(ir.Options.checked, value)


@pytest.mark.parametrize("label", [int, lambda v: f'\xe9"\x7f\n{v}', lambda v: (v, "x"), lambda v: v / 2])
def test_a_result_is_written_alike(label):
    G = nx.relabel_nodes(nx.disjoint_union(nx.cycle_graph(5), nx.star_graph(3)), lambda v: label(v))
    result = LabelledRun(labelled(G), PlainOptions(), Deadline(None), None, None).finish(None)
    assert result.kernels and result.gap == result.as_model().gap
    assert json.loads(result.model_dump_json()) == json.loads(result.as_model().model_dump_json())
