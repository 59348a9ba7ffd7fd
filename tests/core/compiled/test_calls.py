"""What crosses between Python and machine code, and the primitives against their Python bodies."""

import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiled_samples import Pair, allocating, on_bits, on_bytes, on_lanes, on_short_lanes, weighed
from irregulator import InternalError
from irregulator.core.compiled import store
from irregulator.core.compiled.bits import MAX_BITS
from irregulator.core.compiled.lanes import LANES, packs, short_packs
from irregulator.core.system.processes import python_process

VALUES, PAIR = np.array([1, 2, 3]), Pair(np.array([[0, 0], [10, 0]]), 0.5)


def test_numbers_arrays_and_named_tuples_arrive():
    assert weighed(VALUES, PAIR, np.int32(100), True) == weighed.python(VALUES, PAIR, 100, True) == (-55.5, 3)


@pytest.mark.parametrize(
    "arguments",
    [
        (VALUES.astype(np.int32), PAIR, 0, False),
        (VALUES.astype(np.float64), PAIR, 0, False),
        (VALUES.astype(np.uint64), PAIR, 0, False),
        (VALUES.astype(">i8"), PAIR, 0, False),
        (VALUES[::2], PAIR, 0, False),
        (VALUES[None], PAIR, 0, False),
        (VALUES.tolist(), PAIR, 0, False),
        (None, PAIR, 0, False),
        (VALUES, PAIR._replace(table=PAIR.table.T), 0, False),
        (VALUES, PAIR._replace(weight="1"), 0, False),
        (VALUES, PAIR[:1], 0, False),
        (VALUES, 7, 0, False),
        (VALUES, PAIR, 0.5, False),
        (VALUES, PAIR, 0),
    ],
)
def test_wrong_arguments_are_refused(arguments):
    with pytest.raises(TypeError):
        weighed(*arguments)


def test_errors_are_raised_in_a_process_that_has_used_numba():
    code = (
        "import numba, pytest, compiled_samples; numba.njit(lambda x: x + 1)(1); "
        "print(pytest.raises(TypeError, compiled_samples.weighed, 1).value)"
    )
    output = python_process(code, stdout=subprocess.PIPE).communicate()[0]
    assert b"the arguments must be 4 items" in output


def test_an_integer_that_does_not_fit_is_refused():
    with pytest.raises(OverflowError):
        weighed(VALUES, PAIR, 2**63, False)


def test_a_function_that_allocates_is_refused():
    with pytest.raises(InternalError, match="cannot compile compiled_samples:allocating"):
        allocating(np.zeros(1))


@pytest.fixture(scope="module", params=list(store.TARGETS))
def native(request):
    """The samples on bits and lanes for each target. One that this processor cannot run is only compiled."""
    targets = list(store.TARGETS)
    runs_here = targets.index(request.param) >= targets.index(store.host_target())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "host_target", lambda: request.param)
        codes = store.compile_aside([on_bits, on_lanes, on_short_lanes, on_bytes])
    if not runs_here:
        pytest.skip(f"{request.param} compiles, but does not run here")
    return [store.load(code) for code in codes]


@given(st.integers(1, 2**MAX_BITS - 1) | st.integers(0, MAX_BITS - 1).map(lambda i: 1 << i))
def test_bits_agree_with_their_python_bodies(native, bits):
    assert native[0]((bits,)) == on_bits.python(bits)


@given(st.integers(0, 2**32), st.booleans())
def test_lanes_agree_with_their_python_bodies(native, seed, none_below):
    chance, inputs = np.random.default_rng(seed), packs(3)
    inputs[:2] = chance.choice([np.nan, np.inf, -np.inf, 0, 1, *chance.normal(size=5)], (2, LANES))
    inputs[2] = chance.uniform(-85, 85, LANES)
    if none_below:
        inputs[:2] = np.sort(inputs[:2], axis=0)[::-1]
    found, expected = packs(9), packs(9)
    with np.errstate(all="ignore"):
        assert native[1]((inputs, 0.25, found)) == on_lanes.python(inputs, 0.25, expected)
    np.testing.assert_array_equal(found, expected)
    np.testing.assert_allclose(found[8], np.exp(inputs[2]), rtol=0.07)


@given(st.integers(0, 2**32), st.integers(-(2**15), 2**15 - 1))
def test_short_lanes_agree_with_their_python_bodies(native, seed, number):
    chance, inputs = np.random.default_rng(seed), short_packs(2)
    inputs[:] = chance.choice([-(2**15), 2**15 - 1, 0, -1, *chance.integers(-(2**15), 2**15, 5)], (2, LANES))
    found, expected = short_packs(7), short_packs(7)
    assert native[2]((inputs, number, found)) == on_short_lanes.python(inputs, number, expected)
    np.testing.assert_array_equal(found, expected)


@given(st.integers(0, 2**32), st.integers(0, 255))
def test_bytes_agree_with_their_python_bodies(native, seed, number):
    chance = np.random.default_rng(seed)
    inputs = chance.choice([0, 127, 128, 254, 255, *chance.integers(0, 256, 20)], 400).astype(np.uint8)
    found, expected = np.zeros((2, 600), np.uint8)
    assert native[3]((inputs, number, found)) == on_bytes.python(inputs, number, expected)
    np.testing.assert_array_equal(found, expected)
