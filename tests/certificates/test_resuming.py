import logging
import mmap
import pickle
import re
import shutil
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir
from engines.prices.tuning import retune
from forced_proofs import TREE
from irregulator.certificates import encoding, prover, replay, resuming, tree_recorder, whole_proof
from irregulator.certificates.price_attempt import PriceAttempt
from irregulator.cli import main
from irregulator.engines.crew.crew import Crew
from irregulator.engines.prices.steering.branching import subtrees
from irregulator.kernels.repair import repair
from irregulator_checker.part import DELETION
from oracle import compact

G, OPTIMUM = nx.random_regular_graph(4, 50, 1), ir.solve(nx.random_regular_graph(4, 50, 1), workers=1).size
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture
def pieces(monkeypatch):
    """Counts the pieces, each of one batch and with a checkpoint. It interrupts once none is `left`."""

    def finish(self, remainder):
        finish.count, finish.left = finish.count + 1, finish.left - 1
        if finish.left == 0:
            raise KeyboardInterrupt
        return real(self, remainder)

    real, finish.count, finish.left = tree_recorder.TreeRecorder.task_returned, 0, -1
    monkeypatch.setattr(tree_recorder.TreeRecorder, "task_returned", finish)
    monkeypatch.setattr(prover, "attempts_for", lambda *_: [PriceAttempt(*TREE, clock=0.0)])
    retune(monkeypatch, subtrees.Deepening, local_task_seconds=1e-9)
    monkeypatch.setattr(resuming.ProofFolder, "is_due", True)
    return finish


def test_an_interrupted_proof_goes_on_and_ignores_what_was_written_after_its_checkpoint(pieces, tmp_path):
    result, folder = ir.solve(G, workers=1), tmp_path / "proof"
    ir.certify(G, result, checkpoint=tmp_path / "undisturbed")
    whole = pieces.count
    for _ in range(2):
        pieces.left = whole // 3
        with pytest.raises(KeyboardInterrupt):
            ir.certify(G, result, checkpoint=folder)
        for tree in folder.glob("*.tree"):
            tree.write_bytes(tree.read_bytes() + b"half a piece")
    pieces.count = 0
    certificate = ir.certify(list(G.edges)[::-1], result, checkpoint=folder, workers=2)
    assert ir.check(G, certificate).lower_bound == OPTIMUM and 0 < pieces.count < whole
    pieces.count = 0
    assert ir.certify(G, result, checkpoint=folder) == certificate and pieces.count == 0


def test_a_stored_checkpoint_of_format_1_goes_on(tmp_path):
    folder = shutil.copytree(STORED / "proof-checkpoint-1", tmp_path / "proof")
    cubic = nx.from_graph6_bytes((folder / "graph.g6").read_bytes().strip())
    at_once = ir.certify(cubic, ir.solve(cubic, 0), 0, checkpoint=folder, to_optimum=True)
    whole = ir.certify(cubic, ir.solve(cubic, 0), checkpoint=folder, to_optimum=True)
    assert 0 < at_once.lower_bound < whole.lower_bound == whole.size


def test_a_folder_that_is_not_this_proofs_is_refused_and_left_alone(tmp_path):
    ir.certify(nx.petersen_graph(), checkpoint=tmp_path / "proof")
    (tmp_path / "notes.tree").write_text("mine")
    for place, cause in [("proof", "another graph"), (".", "in the way"), ("notes.tree", "in the way")]:
        with pytest.raises(ir.InputError, match=cause):
            ir.certify(nx.cycle_graph(8), checkpoint=tmp_path / place)
    assert (tmp_path / "notes.tree").read_text() == "mine"


def test_a_tree_that_is_cut_short_is_named(pieces, tmp_path):
    ir.certify(G, ir.solve(G, workers=1), checkpoint=tmp_path)
    max(tmp_path.glob("*.tree"), key=lambda tree: tree.stat().st_size).write_bytes(b"")
    with pytest.raises(ir.InputError, match="missing or cut short"):
        ir.certify(G, ir.solve(G, workers=1), checkpoint=tmp_path)


def test_a_long_certificate_stays_on_the_disk_and_is_checked_on_threads(pieces, monkeypatch, tmp_path):
    monkeypatch.setattr(encoding, "_MOST_IN_MEMORY", 1000)
    monkeypatch.setattr(replay, "_MOST_REPLAYED", 0)
    certificate = ir.certify(G, ir.solve(G, workers=1))
    assert isinstance(certificate.data, mmap.mmap) and pieces.count > 10
    certificate.save(tmp_path / "saved")
    copies = (
        pickle.loads(pickle.dumps(certificate)),
        ir.Certificate.load(tmp_path / "saved"),
        tmp_path / "saved",
    )
    assert [ir.check(G, copy, workers=3).lower_bound for copy in copies] == 3 * [OPTIMUM]


def test_the_command_keeps_the_proof_beside_its_checkpoint(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    nx.write_edgelist(G, "graph.edges", data=False)
    words = ["solve", "graph.edges", "--time-limit", "0", "--checkpoint", "state", "--to-optimum"]
    assert main(words) == 2 and "no use without" in capsys.readouterr().err
    assert main([*words, "--certificate", "graph.cert"]) == 0 and Path("state.proof", "state").exists()
    assert f"graph.cert proves I = {OPTIMUM}" in capsys.readouterr().out


def test_a_long_proof_logs_its_progress(pieces, monkeypatch, caplog):
    monkeypatch.setattr(whole_proof, "_LOG_SECONDS", 0.0)
    result = ir.solve(G, workers=1)
    with caplog.at_level(logging.INFO, "irregulator"):
        ir.certify(G, result, workers=1)
    assert re.search(rf"a piece of 100 edges, at I >= \d+; proof of I >= {OPTIMUM}: \d+%", caplog.text)
    assert f"checking the certificate of I >= {OPTIMUM}" in caplog.text


def test_a_resumed_tree_is_not_taken_for_one_that_lags_behind():
    """Its own prices are far below the proof that it goes on from."""
    graph = compact(nx.random_regular_graph(3, 200, 1))
    resumed = prover.Prover(graph, repair(graph), "", Crew())
    resumed.proof = replay.Proof([], 68 * DELETION, 0.0)
    resumed._attempts = [arm := PriceAttempt(*TREE, clock=0.0)]
    while not (arm.search and arm.search.progress):
        resumed.step(70)
    arm.search.seconds, before = 100.0, arm.clock
    resumed.step(70)
    assert arm.clock - before == pytest.approx(arm.search.seconds - 100)
