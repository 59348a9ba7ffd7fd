import random
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import irregulator as ir
import irregulator_checker as checker
from irregulator.certificates.certificate import padded
from irregulator.certificates.encoding import block, encoded
from irregulator.formulas import transfer
from irregulator_checker import tables
from irregulator_checker.reading import FORMULA_LINE, Reader

HEAD, VALUES, CELL, LINKS, SPOKES, ENDS, SAMPLE, TOPS, POSES, ORDER, PATTERNS = range(11)
STORED = Path(__file__).parents[1] / "stored" / "formula-1.cert"


@cache
def certificate(name):
    return ir.formula(name, workers=1).certificate(workers=1)


def arrays_of(name):
    reader, arrays = Reader(certificate(name), of_formula=True), []
    while not reader.block.is_over():
        arrays.append(reader.ints("any", -(2**40), 2**40))
    return arrays


def file_of(arrays):
    return FORMULA_LINE + block(encoded(*arrays))


@pytest.mark.parametrize(
    "name",
    [
        "petersen:n,3",
        "grid:7,n",
        "wheel:n",
        "K2,2,n",
        "join(K2;Pn)",
        "line(prism:n)",
        "hexagonal:2,n",
        "Cn+50",
    ],
)
def test_a_certificate_proves_the_formula(name):
    f, claim = ir.formula(name, workers=1), checker.check_formula(certificate(name))
    assert all(claim.at(n) == f(n) for n in [*range(f.first, 100), 10**12])
    verdict = ir.check(name, certificate(name))
    assert (verdict.valid, verdict.start, verdict.period, verdict.step) == (True, f.start, f.period, f.step)


def test_a_stored_certificate_still_checks():
    verdict = ir.check("cartesian(K2;wheel:n)", STORED)
    assert verdict.valid and verdict.values[5] == ir.solve(ir.generators.named("cartesian(K2;wheel:5)")).size


def test_a_padded_certificate_is_the_same():
    data = padded(certificate("wheel:n"), 5000)
    assert len(data) >= 5000 and ir.check("wheel:n", data).period == 3


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("prism:n", "moebius:n"),
        ("wheel:n", "join(K1;Cn)"),
        ("wheel:n", "fan:n"),
        ("Cn", "Cn+3"),
        ("K2,n", "K3,n"),
    ],
)
def test_a_certificate_is_for_one_family(name, other):
    assert ir.check(other, certificate(name)).reason == "it is for another family"


def test_a_short_member_must_be_the_familys_own():
    """The prism with three rungs and K_3,3 both have I = 3, so the checker alone has no objection."""
    arrays = arrays_of("prism:n")
    arrays[-1] = np.frombuffer(ir.certify(ir.generators.named("K3,3")).data, np.int8)
    assert checker.check_formula(file_of(arrays)).at(3) == 3
    assert ir.check("prism:n", file_of(arrays)).reason == "it is for another family"


def test_the_two_kinds_of_certificate_do_not_pass_for_each_other():
    G = ir.generators.named("C5")
    assert "of a formula, and not of one graph" in ir.check(G, certificate("Cn")).reason
    assert "not the certificate of a formula" in ir.check(None, ir.certify(G), cell=[(0, 0, 1)]).reason


@pytest.mark.parametrize("name", ["petersen:n,2", "grid:3,n", "wheel:n", "join(K2;Pn)"])
def test_no_change_of_a_number_proves_anything_false(name):
    truth = checker.check_formula(certificate(name))
    rng, refused = random.Random(name), 0
    for _ in range(150):
        arrays = arrays_of(name)
        # The cell stays, so that the truth does.
        places = [i for i, array in enumerate(arrays) if len(array) and not CELL <= i <= ENDS]
        array = arrays[rng.choice(places[:7] if rng.random() < 0.6 else places)]
        array[rng.randrange(len(array))] += rng.choice([-2, -1, 1, 1])
        try:
            claim = checker.check_formula(file_of(arrays))
        except checker.Invalid:
            refused += 1
            continue
        more = claim.shift - truth.shift
        assert all(
            claim.at(n) == truth.at(n + more) for n in range(max(claim.regular, truth.regular - more), 90)
        )
    assert refused > 75


def altered(name, *changes):
    arrays = arrays_of(name)
    for array, place, amount in changes:
        arrays[array][place] += amount
    return file_of(arrays)


@pytest.mark.parametrize(
    ("name", "changes", "complaint"),
    [
        ("grid:7,n", [(SAMPLE, 2, -12)], "the tables do not repeat"),
        ("grid:7,n", [(SAMPLE, 3, -1)], "the tables do not repeat"),
        ("grid:7,n", [(SAMPLE, 1, -1)], "too near an end"),
        ("grid:7,n", [(HEAD, 3, 1)], "does not add what the formula does"),
        ("grid:7,n", [(VALUES, -1, -1)], "no pattern has"),
        ("grid:7,n", [(VALUES, 0, 1)], "proves another value"),
        ("grid:7,n", [(POSES, 17, -1)], "differ in their tops or poses"),
        ("wheel:n", [(TOPS, 0, 2)], "a hub has too few edges"),
        ("wheel:n", [(TOPS, slice(1, None), -3)], "the tables do not add"),
    ],
)
def test_each_rule_is_enforced(name, changes, complaint):
    with pytest.raises(checker.Invalid, match=complaint):
        checker.check_formula(altered(name, *changes))


def test_the_order_must_keep_the_body_in_one_piece():
    arrays = arrays_of("prism:n")
    arrays[ORDER] = arrays[ORDER][::-1]
    with pytest.raises(checker.Invalid, match="not the head, the body and the tail"):
        checker.check_formula(file_of(arrays))


def test_a_hub_that_catches_up_with_its_neighbour_is_refused():
    """Hub 0 is joined to each of m cells and to vertex 1, which has 9 leaves. At m = 9 the two conflict."""
    ends = [(0, 1), *((1, leaf) for leaf in range(2, 11))]
    family = [[11, 1, 0], [], [0, 0], ends]
    sample = [[3, 1, 0, 1], [0] * 14, [0] * 14, [*range(3, 13), 0, 1, 2]]
    pattern = [[1], [3, 1, 1], [0] * 13]
    with pytest.raises(checker.Invalid, match="catching up"):
        checker.check_formula(file_of([[3, 3, 1, 0, 3, 0], [0], *family, *sample, *pattern, [0]]))
    pattern = [[1], [10, 1, 1], [0] * 20]
    assert (
        checker.check_formula(file_of([[10, 10, 1, 0, 10, 0], [0], *family, *sample, *pattern, [0]])).step
        == 0
    )


def test_a_stretch_is_checked_against_its_own_copies():
    """The path of 6 vertices is cut in halves. Another copy of its third cell makes the first half a P_4."""
    family = [[0, 1, 0], [0, 0, 1], [], []]
    sample = [[4, 2, 0, 1], [0] * 4, [0] * 4, [0, 1, 2]]
    pattern = [[1], [6, 2, 1], [0, 0, 0, 1, 0, 0]]
    with pytest.raises(checker.Invalid, match="ends of equal degree"):
        checker.check_formula(file_of([[6, 6, 1, 0, 6, 0], [1], *family, *sample, *pattern, [0]]))


def test_a_false_period_in_the_solver_is_caught(monkeypatch):
    monkeypatch.setattr(transfer, "_are_equal", lambda first, second: first.min() == second.min())
    with pytest.raises(ir.IrregulatorError):
        ir.formula("grid:7,n", workers=1).certificate()


def test_capped_cells_cannot_prove_too_much(monkeypatch):
    data = certificate("petersen:n,3")
    monkeypatch.setattr(tables, "CAP", 1)
    with pytest.raises(checker.Invalid):
        checker.check_formula(data)


@pytest.mark.parametrize("changes", [[(SAMPLE, 3, 4_000_000)], [(SAMPLE, 0, 4_000_000)], [(HEAD, 4, 2**30)]])
def test_a_small_hostile_file_is_refused_within_the_limits(changes):
    with pytest.raises(checker.Invalid):
        checker.check_formula(altered("prism:n", *changes), limits=checker.Limits(megabytes=50, seconds=1))
