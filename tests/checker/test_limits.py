"""Small files that ask for much memory or time. Each is checked by the command, under a cap on both."""

import os
import subprocess
import sys
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator.certificates.certificate import own_budget, padded
from irregulator.cli import main
from irregulator_checker import CORES, SWEEP, TREE, Limits, TooCostly, check, limits, read_proof
from irregulator_checker.part import ONE
from irregulator_checker.reading import FIRST_LINES, Reader
from proofs import bare_part, blocks_of, file_of, file_of_blocks

CAPPED = """
import resource, runpy
resource.setrlimit(resource.RLIMIT_AS, (900 << 20, 900 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
runpy.run_module("irregulator_checker", run_name="__main__")
"""


def open_nodes():
    """Every node splits, on a window whose nodes have 1,000 domains."""
    arrays = [*bare_part(nx.cycle_graph(500), [1] * 500), [TREE], range(500), [1]]
    for count in [2**depth for depth in range(7)] + 150 * [128]:
        arrays += [np.zeros(count * each, np.int8) for each in (1, 1, 500, 1000)]
    return file_of(arrays)


def wide_sweep():
    G = nx.complete_bipartite_graph(14, 14)
    return file_of([*bare_part(G, [3] * 28), [SWEEP], range(28), [2**58] * (28 + G.size())])


def long_sweep():
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(400, 8))
    return file_of([*bare_part(G, [2] * len(G)), [SWEEP], range(len(G)), [2**58] * (len(G) + G.size())])


def deep_automata():
    G = nx.complete_graph(200)
    return file_of([*bare_part(G), [SWEEP], range(200), [0] * (200 + G.size())])


def hard_class():
    G = nx.random_regular_graph(8, 150, 1)
    return file_of([*bare_part(G, [2] * 150, ([150], [7], range(150), [ONE // 72] * 150, [0] * 150)), []])


def many_trees():
    arrays = [*bare_part(nx.cycle_graph(16_000), [1] * 16_000), [TREE] * 16_000]
    return file_of(arrays + [array for v in range(16_000) for array in ([v], [1], [-1], [0], [0], [])])


def long_array():
    return FIRST_LINES[1] + zlib.compress(b"\x01\x02\0\0\0\x05\0" + b"\x01\0\0\0\x04" + bytes(2**26))


def large_paired_star():
    arrays = bare_part(nx.star_graph(30_000), [3] + [1] * 30_000)
    arrays[8][0] = 1
    return file_of([*arrays, []])


def many_clauses():
    return file_of_blocks([[*bare_part(nx.complete_graph(200)), [1, 0], [], [], [CORES], range(200)]])


def large_factor():
    triangle = np.zeros(4096 * 4097 // 2, np.int8)
    return file_of_blocks([[*bare_part(nx.cycle_graph(4096)), [5, 1], triangle, [], []]])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")
@pytest.mark.parametrize(
    ("make", "limit"),
    [
        *((make, "work") for make in (long_sweep, hard_class, many_trees)),
        *((make, "memory") for make in (wide_sweep, long_array, large_paired_star, large_factor)),
        *((make, "") for make in (open_nodes, deep_automata, many_clauses)),
    ],
)
def test_a_costly_file_is_refused_within_the_limits(make, limit, tmp_path):
    (tmp_path / "costly").write_bytes(make())
    command = [sys.executable, "-c", CAPPED, tmp_path / "costly", "--work-limit", "1"]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    )
    assert done.returncode == 2 and f"{limit}-limit raises that" in done.stderr


@pytest.mark.parametrize("defaults", [(1, 15, 2), (500, 0, 2)])
def test_what_the_writer_produces_passes_the_default_limits(monkeypatch, defaults):
    """With low defaults and small earnings, a short cycle is in the position of a very long one."""
    monkeypatch.setattr(Limits.__new__, "__defaults__", defaults)
    monkeypatch.setattr(limits, "_MEMORY_PER_BYTE", 10)
    monkeypatch.setattr(limits, "_WORK_PER_BYTE", 100)
    data = ir.certify(nx.cycle_graph(900)).data
    assert check(data).lower_bound == 300
    with pytest.raises(TooCostly):
        check(file_of_blocks(blocks_of(data)))


@pytest.mark.parametrize("version", [1, 2])
def test_padding_changes_no_array_and_buys_just_the_check(version):
    data = (Path(__file__).parents[1] / f"stored/certificate-{version}.cert").read_bytes()
    longer = padded(data, len(data) + 600_000)
    assert 0 <= len(longer) - len(data) - 600_000 < 5 and check(longer).proved == check(data).proved
    with own_budget(data, 1) as budget:
        read_proof(Reader(data))
    assert padded(data, budget.fair_length) is data


def test_a_piece_that_exceeds_its_share_is_checked_alone():
    n = 600
    tree = [[1, 0], [], [], [TREE], range(n), [], [1]]
    piece = [[0], [3] * 2 * n, [-1], [0], [1], [0] * n, [], [0]]
    data = file_of_blocks([bare_part(nx.cycle_graph(n), [1] * n) + tree, piece])
    with own_budget(data, 2) as budget:
        budget.limits = Limits(megabytes=1)
        assert read_proof(Reader(data)).proved == 0
    with own_budget(data, 2) as usual:
        read_proof(Reader(data))
    assert budget.spent > usual.spent


def test_the_callers_graph_raises_the_limits():
    G = nx.cycle_graph(3000)
    data = file_of([*bare_part(G), []])
    with pytest.raises(TooCostly):
        check(data, limits=Limits(megabytes=1))
    assert ir.check(G, data, memory_limit=1)


def test_a_limit_can_be_raised_and_is_no_verdict(tmp_path, capsys):
    G = nx.complete_bipartite_graph(5, 5)
    arrays = [*bare_part(G, [3] * 10), [SWEEP], range(10), [2**58] * (10 + G.size())]
    (path := tmp_path / "wide").write_bytes(file_of(arrays))
    verdict = ir.check(G, path, memory_limit=1)
    assert not verdict and verdict.over_limit and ir.check(G, path)
    nx.write_edgelist(G, tmp_path / "graph.edges", data=False)
    assert main(["check", str(tmp_path / "graph.edges"), str(path), "--memory-limit", "1"]) == 2
    assert "not checked: " in capsys.readouterr().out
