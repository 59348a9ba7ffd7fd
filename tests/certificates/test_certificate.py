import subprocess
import sys

import networkx as nx
import pytest

import irregulator as ir
from proofs import blocks_of, file_of, file_of_blocks


def test_it_fits_the_same_labelled_graph_in_any_order_and_no_other(tmp_path):
    G = nx.les_miserables_graph()
    certificate = ir.certify(G, ir.solve(G, workers=1))
    certificate.save(tmp_path / "saved")
    assert ir.Certificate.load(tmp_path / "saved") == certificate
    for form in (certificate, certificate.data, tmp_path / "saved"):
        assert ir.check([(v, u) for u, v in list(G.edges)[::-1]], form).lower_bound == 19
    G.remove_edge("Valjean", "Javert")
    verdict = ir.check(G, certificate)
    assert not verdict and verdict.lower_bound is None and "another graph" in verdict.reason


def test_another_writer_may_list_the_edges_in_any_order():
    G = nx.path_graph(4)
    G.add_edges_from([(4, 5), (5, 6)])
    certificate = ir.Certificate(file_of([[7, 0], [5, 6, 1, 2, 4, 5, 3, 2, 0, 1], [4], [0]]), 0, 1)
    assert ir.solve(G, time_limit=0, initial=certificate).deleted_edges == [(0, 1)]


@pytest.mark.parametrize("method", ["auto", "local"])
def test_a_solve_takes_over_the_bound(method):
    G = nx.disjoint_union_all(
        [nx.complete_graph(7), nx.grid_2d_graph(7, 7), nx.path_graph(4), nx.path_graph(5)]
    )
    result = ir.solve(G, time_limit=0, method=method, initial=ir.certify(G))
    assert (result.status, result.size) == ("optimal", 22) and "certificate" in result.lower_bound_source


def test_a_solve_takes_over_no_bound_that_is_only_claimed():
    G = nx.petersen_graph()
    blocks = blocks_of(ir.certify(G, ir.solve(G), 0).data)
    blocks[0][0][1] = 3
    with pytest.raises(ir.InputError, match="claims a bound of 3 and proves 0"):
        ir.solve(G, initial=ir.Certificate(file_of_blocks(blocks), 3, 3))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda G: ir.certify(G, [(0, 1)]), "an answer of solve or decide"),
        (lambda G: ir.certify(G, ir.solve(nx.path_graph(4))), "another graph"),
        (lambda G: ir.certify(G, time_limit=-1), "time_limit"),
        (lambda G: ir.check(G, None), "give a certificate"),
        (lambda G: ir.check(G, b"", work_limit=0), "work_limit must be"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(ir.InputError, match=cause):
        call(nx.petersen_graph())


def test_a_solve_that_asks_for_none_loads_none_of_this():
    code = (
        "import sys; from irregulator.cli import main; main(['solve', 'IheA@GUAo']);"
        "assert not {'irregulator_checker', 'irregulator.certificates'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
