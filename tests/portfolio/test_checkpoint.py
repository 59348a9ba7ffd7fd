"""Solves that stop, or are killed, and go on from their checkpoints."""

import json
import os
import random
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from unittest import mock

import networkx as nx
import psutil
import pytest

import irregulator as ir
from irregulator.cli import main
from irregulator.engines.registry import ENGINES
from irregulator.formats.archive import read_archive
from irregulator.portfolio import checkpoint
from portfolio.stalling_tree import KEPT_ENGINES, MANY_NODES, nodes_in

# It has no symmetry, and its proof spends some seconds in a tree. Prices alone reach the lesser bound.
HARD, OPTIMUM, PRICED = nx.random_regular_graph(4, 78, 1), 31, 24
PATIENCE = 120


def content(path):
    return read_archive(str(path), "solve checkpoint", 1)


def open_nodes(saved):
    engines = [piece["engines"].get("priced-tree", {}) for piece in saved["pieces"].values()]
    return sum(nodes_in(engine["state"]) for engine in engines if engine.get("state"))


def test_a_killed_solve_resumes_with_its_bound_and_its_open_tasks(tmp_path):
    """The first run's only prover stalls in mid tree, so that no speed lets it end before the kill."""
    graph, path = tmp_path / "hard.edges", tmp_path / "state"
    nx.write_edgelist(HARD, graph, data=False)
    words = ["solve", graph, "--checkpoint", path, "--workers", "1"]
    command = [sys.executable, "-m", "portfolio.stalling_tree", *words]
    with subprocess.Popen(command, cwd=Path(__file__).parents[1]) as process:
        end = time.monotonic() + PATIENCE
        while time.monotonic() < end and not (path.exists() and open_nodes(content(path)) > MANY_NODES):
            time.sleep(0.02)
        was_running = process.poll() is None
        process.kill()
    saved, edges = content(path), [(v, u) for u, v in HARD.edges]
    assert was_running and open_nodes(saved) > MANY_NODES
    assert PRICED <= saved["lower_bound"] < OPTIMUM
    random.Random(0).shuffle(edges)

    at_once = ir.solve(edges, 0, checkpoint=path)
    assert (at_once.lower_bound, at_once.size) == (saved["lower_bound"], len(saved["deleted"]))
    assert open_nodes(content(path)) == open_nodes(saved)
    # No other prover may end the solve, so the optimum comes of the saved tasks.
    kept = {name: entry for name, entry in ENGINES.items() if name in KEPT_ENGINES}
    with mock.patch.dict(ENGINES, kept, clear=True):
        result = ir.solve(edges, workers=2, checkpoint=path)
    assert (result.status, result.size, result.faults) == ("optimal", OPTIMUM, [])
    assert ir.verify(HARD, result) and not open_nodes(content(path))


def test_a_search_on_prices_that_is_killed_from_outside_starts_again(tmp_path):
    killed = []

    def kill_once(result):
        if result.lower_bound_source == "prices" and result.gap and not killed:
            killed.extend(
                child
                for child in psutil.Process().children()
                if "portfolio.workers.child" in str(child.cmdline())
            )
            for worker in killed:
                worker.kill()

    G = nx.random_regular_graph(4, 44, 1)
    result = ir.solve(G, workers=1, method="prices", on_progress=kill_once, checkpoint=tmp_path / "state")
    assert result.status == "optimal" and ["SIGKILL" in fault for fault in result.faults] == [True]


def test_a_checkpoint_changes_no_edges_of_one_worker(tmp_path):
    G = nx.random_regular_graph(4, 50, 2)
    plain = ir.solve(G, workers=1, seed=3)
    assert ir.solve(G, workers=1, seed=3, checkpoint=tmp_path / "state").deleted_edges == plain.deleted_edges


@pytest.mark.parametrize(
    "G",
    [
        nx.empty_graph(3),
        nx.grid_2d_graph(5, 6),
        nx.disjoint_union_all([nx.petersen_graph()] * 3 + [nx.dodecahedral_graph(), nx.path_graph(8)]),
        nx.disjoint_union(nx.star_graph(600), nx.dodecahedral_graph()),
    ],
)
def test_a_finished_checkpoint_answers_with_no_search(G, tmp_path):
    first = ir.solve(G, checkpoint=tmp_path / "state")
    again = ir.solve(G, 0, method="local", checkpoint=tmp_path / "state")
    assert (again.status, again.size) == ("optimal", first.size) and ir.verify(G, again)


def test_an_interrupt_is_saved(tmp_path):
    def interrupt(result):
        if result.lower_bound >= PRICED:
            raise KeyboardInterrupt

    with pytest.raises(ir.Interrupted) as stop:
        ir.solve(HARD, on_progress=interrupt, checkpoint=tmp_path / "state")
    assert content(tmp_path / "state")["lower_bound"] == stop.value.result.lower_bound >= PRICED


def test_the_checkpoint_of_another_graph_is_refused_and_kept(tmp_path, capsys):
    path = tmp_path / "state"
    ir.solve(nx.cycle_graph(6), checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(ir.InputError, match="checkpoint of another graph"):
        ir.solve(nx.disjoint_union(nx.cycle_graph(3), nx.cycle_graph(3)), checkpoint=path)
    assert main(["solve", "IheA@GUAo", "--checkpoint", str(path)]) == 2
    assert "another graph" in capsys.readouterr().err and path.read_bytes() == before


def test_a_damaged_checkpoint_is_refused_or_harmless(tmp_path):
    G, path, rng = nx.grid_2d_graph(6, 6), tmp_path / "state", random.Random(0)
    best, whole, refused = ir.solve(G, checkpoint=path).size, path.read_bytes(), 0
    for _ in range(150):
        place = rng.randrange(1, len(whole))
        path.write_bytes(whole[:place] + rng.choice([b"", bytes([whole[place] ^ 4]) + whole[place + 1 :]]))
        try:
            result = ir.solve(G, 0, checkpoint=path)
            assert result.lower_bound == result.size == best
        except ir.InputError:
            refused += 1
    assert refused > 100


def test_a_later_format_is_refused(tmp_path):
    document = {"format": "irregulator solve checkpoint", "format_version": 2, "content": {}}
    with zipfile.ZipFile(tmp_path / "state", "w") as archive:
        archive.writestr("content.json", json.dumps(document))
    with pytest.raises(ir.InputError, match="later release"):
        ir.solve([(1, 2)], checkpoint=tmp_path / "state")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--checkpoint", "notes.txt"], "would be lost to a checkpoint"),
        (["--checkpoint", "one.g6"], "is an input"),
        (["--checkpoint", "x", "-o", "x"], "file of its own"),
        (["--checkpoint", "x", "--certificate", "x"], "file of its own"),
        (["--checkpoint", "missing/x"], "folder does not exist"),
        (["--checkpoint", os.devnull], "ordinary file"),
    ],
)
def test_a_path_that_cannot_serve_is_refused_before_the_search(flags, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "one.g6").write_text("Dhc\n")
    assert main(["solve", "one.g6", *flags]) == 2
    out, err = capsys.readouterr()
    assert cause in err and not out and (tmp_path / "notes.txt").read_text() == "mine"


def test_a_disk_that_fills_up_costs_only_the_checkpoint(tmp_path, monkeypatch):
    path = tmp_path / "state"
    ir.solve(nx.dodecahedral_graph(), 0, checkpoint=path)

    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(checkpoint, "write_archive", fail)
    result = ir.solve(nx.dodecahedral_graph(), checkpoint=path)
    assert result.status == "optimal" and ["No space left" in fault for fault in result.faults] == [True]
