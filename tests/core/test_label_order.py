"""Labels that `int` or `str` cannot tell apart, in fingerprints, checkpoints and certificates."""

import json
import random
import shutil
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator.certificates.certificate import taken_over
from irregulator.certificates.whole_proof import with_proof_of
from irregulator.cli import main
from irregulator.core.graph_fingerprint import fingerprint
from irregulator.core.labels import labelled

STORED = Path(__file__).parents[1] / "stored"
# The graph of the stored files. Release 0.3 took each of its labels for 0.
FLOATS = [(1 / (u + 2), 1 / (v + 2)) for u, v in nx.petersen_graph().edges]
FLOATS_FINGERPRINT = "1:82a1374137713cbf85a31c6440bf5feda4118952f71c587e47c167debbae306c"
# It has no symmetry, so every wrong order of its vertices shows.
RIGID = [(0, 1), (1, 2), (2, 3), (3, 4), (1, 5), (2, 5)]
TIES = [
    [0.1, 0.2, -0.3, 0, 1.5, 1],
    [np.float32(0.1), np.float64(0.1), Fraction(1, 10), Decimal("0.3"), Fraction(1, 3), 0.5],
    ["7", "07", "+7", " 7", "0_7", b"7"],
    [7, "7", 7.5, 8, "8", "08"],
    [True, "1", False, "0", 0.5, "01"],
    [7, "7", None, "None", (1, 2), "(1, 2)"],
    [True, "True", "1", (7,), ("7",), "a"],
]


def shuffles(edges):
    for seed in range(8):
        rng = random.Random(seed)
        yield [tuple(rng.sample(edge, 2)) for edge in rng.sample(edges, len(edges))]


def listed(edges):
    """With a key for each vertex, which says that labels so alike are meant."""
    return {end: [v for u, v in edges if u == end] for edge in edges for end in edge}


def named(labels):
    return [(labels[u], labels[v]) for u, v in RIGID]


@pytest.mark.parametrize("labels", TIES)
def test_the_order_of_the_edges_matters_to_no_stored_file(labels, tmp_path):
    edges = listed(named(labels))
    size, certificate = ir.solve(edges, checkpoint=tmp_path / "c").size, ir.certify(edges)
    for shuffled in map(listed, shuffles(named(labels))):
        assert fingerprint(labelled(shuffled)) == fingerprint(labelled(edges))
        assert ir.check(shuffled, certificate).valid
        resumed = ir.solve(shuffled, checkpoint=tmp_path / "c")
        assert resumed.size == size and ir.verify(edges, resumed.deleted_edges)


@pytest.mark.parametrize(
    ("one", "equal", "between"),
    [
        (1, True, "5"),
        (1, 1.0, "1-"),
        (0.5, Fraction(1, 2), "1"),
        ((1, "a"), (np.int64(1), np.str_("a")), (2,)),
        # The two members fall into one slot of a set, so each set lists first the one that it got first.
        (frozenset([0, 8]), frozenset([8, 0]), frozenset([4])),
    ],
)
def test_equal_labels_are_one_vertex_however_they_print(one, equal, between):
    assert len({fingerprint(labelled(named([label, between, *"wxyz"]))) for label in (one, equal)}) == 1


@pytest.mark.parametrize(
    ("name", "start"),
    [
        (int, "1:f7c0601b31cc"),
        (lambda v: 3 * v + 0.5, "1:f7c0601b31cc"),
        ("v{}".format, "1:7b274588a3e2"),
        (lambda v: (v, "a", (0.5,)), "1:7b274588a3e2"),
    ],
)
def test_labels_without_ties_keep_the_fingerprint_of_earlier_releases(name, start):
    edges = [(name(u), name(v)) for u, v in nx.gnm_random_graph(12, 30, 1).edges]
    assert fingerprint(labelled(edges)).startswith(start)


def test_an_earlier_checkpoint_opens_in_its_own_order_and_from_then_on_in_any(tmp_path):
    path = shutil.copy(STORED / "solve-checkpoint-1-floats.zip", tmp_path)
    for edges in (FLOATS, *shuffles(FLOATS)):
        result = ir.solve(edges, checkpoint=path, time_limit=0)
        assert (result.lower_bound, result.size) == (3, 3) and ir.verify(FLOATS, result.deleted_edges)
    with pytest.raises(ir.InputError, match="another graph"):
        ir.solve([(0.5, 0.25), *FLOATS[1:]], checkpoint=path)


def test_an_earlier_certificate_is_valid_and_lends_its_proof():
    path, source = STORED / "certificate-1-floats.cert", labelled(FLOATS)
    assert ir.check(FLOATS, path).lower_bound == 3
    unproved = ir.certify(FLOATS, ir.solve(FLOATS), 0)
    joined = with_proof_of(source, unproved, taken_over(source, path.read_bytes(), "earlier"), 3)
    verdict = ir.check(FLOATS, joined)
    assert (unproved.lower_bound, verdict.lower_bound, verdict.size) == (0, 3, 3)


def test_an_earlier_result_may_be_drawn():
    result = ir.solve(FLOATS).model_copy(update={"graph_fingerprint": FLOATS_FINGERPRINT})
    assert fingerprint(labelled(FLOATS)) != FLOATS_FINGERPRINT
    assert "optimal" in repr(ir.draw(FLOATS, result))


def test_the_commands_know_an_earlier_result_for_their_graph(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("g.json").write_text(
        '{"nodes": ["7", "07", "1", "2"], "edges": [["7", "07"], ["07", "1"], ["1", "2"]]}'
    )
    main(["solve", "g.json", "--json"])
    result = json.loads(capsys.readouterr().out)
    result["graph_fingerprint"] = "1:57693c5261caf133ba88a8ae0857950fd7602c9e8ae8c70e577ff947ed5ae9f9"
    Path("out").write_text(json.dumps(result))
    assert main(["verify", "g.json", "out"]) == main(["solve", "g.json", "-o", "out"]) == 0
    assert "another graph" not in capsys.readouterr().err and not Path("out.earlier").exists()
    assert json.loads(Path("out").read_text())["graph_fingerprint"] != result["graph_fingerprint"]
