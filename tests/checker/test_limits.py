"""Small files that ask for much memory or time. Each is checked by the command, under a cap on both."""

import os
import subprocess
import sys
import zlib

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator.cli import main
from irregulator_checker import CORES, SWEEP, TREE
from irregulator_checker.part import ONE
from irregulator_checker.reading import FIRST_LINES
from proofs import bare_part, file_of, file_of_blocks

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


def test_a_limit_can_be_raised_and_is_no_verdict(tmp_path, capsys):
    G = nx.complete_bipartite_graph(5, 5)
    arrays = [*bare_part(G, [3] * 10), [SWEEP], range(10), [2**58] * (10 + G.size())]
    (path := tmp_path / "wide").write_bytes(file_of(arrays))
    verdict = ir.check(G, path, memory_limit=1)
    assert not verdict and verdict.over_limit and ir.check(G, path)
    nx.write_edgelist(G, tmp_path / "graph.edges", data=False)
    assert main(["check", str(tmp_path / "graph.edges"), str(path), "--memory-limit", "1"]) == 2
    assert "not checked: " in capsys.readouterr().out
