"""MATLAB's files, against scipy's writer and after damage."""

import random
from functools import partial

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from irregulator import InputError
from irregulator.formats import Limits
from tests.formats.layouts import matrix, saved

A = matrix(nx.house_graph())
VARIABLES = {
    "dense": {"A": A * 0.5, "note": "a house", "z": A * 1j},
    "small": {"adjacency": A.astype(np.uint8), "n": 5},
    "sparse": {"A": scipy.sparse.csc_array(A * 2.0)},
    "logical": {"A": scipy.sparse.csc_array(A > 0)},
    "struct": {"Problem": {"name": "house", "aux": {"A": scipy.sparse.csc_array(A * 1.0)}}},
    "cell": {"c": np.array([A, "house"], object)},
}


def written(kind, is_packed):
    return saved(partial(scipy.io.savemat, do_compression=is_packed), VARIABLES[kind])


@pytest.mark.parametrize("is_packed", [False, True])
@pytest.mark.parametrize("kind", VARIABLES)
def test_each_kind_of_variable(read, kind, is_packed):
    assert read.edges(written(kind, is_packed)) == {frozenset(e) for e in np.argwhere(A) + 1}


@pytest.mark.parametrize("kind", VARIABLES)
def test_damage_gives_only_input_errors(read, kind):
    rng, clean, refused = random.Random(kind), written(kind, False), 0
    for at in range(128, min(len(clean), 500)):
        data = bytearray(clean)
        data[at] = rng.choice([0, 14, 15, 99, 255])
        try:
            read.all(bytes(data), limits=Limits(vertices=1000))
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("is_packed", [False, True])
def test_a_cut_file_is_refused(read, is_packed):
    with pytest.raises(InputError, match="truncated"):
        read(written("sparse", is_packed)[:-9])


def test_each_layer_of_a_stack_is_offered(read):
    data = saved(scipy.io.savemat, {"A": np.dstack([A, 1 - A - np.eye(5)]), "B": A[:4, :4]})
    with pytest.raises(InputError, match=r"'A\(1\)' .* 'A\(2\)' .* --sheet B"):
        read(data)
    assert read(data, sheet="A(2)").size() == 4
