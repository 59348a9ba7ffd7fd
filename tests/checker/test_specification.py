"""Corners of docs/reference/certificate-format.md that no writer visits."""

from itertools import chain

import networkx as nx
import pytest

from irregulator_checker import CORES, TREE, Invalid, check
from proofs import bare_part, file_of_blocks

NO_SPECTRUM = [[1, 0], [], []]


def proved_by_lemmas(lemmas, hints):
    """For K2, whose clause 1 is (2, 2, 2), with the one core (2)."""
    runs = [array for own in (lemmas, hints) for array in (list(map(len, own)), list(chain(*own)))]
    cores = [[CORES], [0, 1], [1], [2], [2], *runs]
    return check(file_of_blocks([bare_part(nx.path_graph(2)) + NO_SPECTRUM + cores])).proved


@pytest.mark.parametrize(
    ("lemmas", "hints"),
    [([[2, -1]], [[1]]), ([[2, -1], [2]], [[1], [2]]), ([[2, 99], [2, -(2**31)], [2]], [[1], [1], [1]])],
)
def test_a_lemma_may_hold_the_false_literal_and_any_variable(lemmas, hints):
    assert proved_by_lemmas(lemmas, hints) == 1


@pytest.mark.parametrize(
    ("lemma", "cause"), [([2, 0], "0 is no literal"), ([2, 2**31 + 1], "outside"), ([-1], "not a unit")]
)
def test_a_lemma_holds_only_literals_and_must_follow(lemma, cause):
    with pytest.raises(Invalid, match=cause):
        proved_by_lemmas([lemma, [2]], [[1], [1]])


def test_the_cholesky_factor_comes_without_its_zeros():
    part = bare_part(nx.path_graph(2))
    assert check(file_of_blocks([[*part, [3, 1], [1, 1, 1], [], []]])).proved == 0
    with pytest.raises(Invalid, match="4 numbers where 3 are due"):
        check(file_of_blocks([[*part, [3, 1], [1, 0, 1, 1], [], []]]))


def test_at_a_node_only_the_rows_of_its_window_bear_load():
    """The first row of an edge has the load 3 * 2^31, so 170 of them stay within 2^40."""

    def file(loaded):
        part = bare_part(nx.cycle_graph(400), [1] * 400)
        part[-1][460:800:2] = [2**31] * 170
        tree = [[TREE], range(200), range(0, 2 * loaded, 2), [1]]
        piece = [[0], [3] * 399, [-1], [0], [1], [0] * 200, [2**31] * loaded, [0]]
        return file_of_blocks([part + NO_SPECTRUM + tree, piece])

    assert check(file(170)).proved == 0
    with pytest.raises(Invalid, match="too large"):
        check(file(171))
