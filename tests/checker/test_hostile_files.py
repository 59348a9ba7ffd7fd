"""No change to a certificate makes the checker accept too much, or fail in any way but `Invalid`."""

import ast
import random
import subprocess
import sys
import zlib
from contextlib import suppress
from pathlib import Path

import networkx as nx
import pytest

import irregulator as ir
import irregulator_checker
from irregulator.certificates.encoding import block, encoded
from irregulator_checker import Invalid, check
from irregulator_checker.__main__ import main
from irregulator_checker.reading import FIRST_LINES
from proofs import blocks_of, file_of, file_of_blocks, optimum

FIRST_LINE = FIRST_LINES[1]

STORED = Path(__file__).parents[1] / "stored" / "certificate-1.cert"
EXTREMES = (0, 1, -1, 2, 60, 2**31, -(2**31), 2**58, 2**63 - 1, -(2**63))


def alterations(array, rng):
    values = array.tolist()
    yield [*values, rng.choice(values or [0])]
    if values:
        yield from (values[:-1], values[::-1], [0] * len(values), [min(2 * abs(x), 2**62) for x in values])
        for new in (lambda x: x + 1, lambda x: x - 1, lambda x: -x, lambda x: rng.choice(EXTREMES)):
            i = rng.randrange(len(values))
            yield [*values[:i], new(values[i]), *values[i + 1 :]]


def test_no_altered_field_proves_too_much(samples):
    accepted = refused = 0
    for seed, data in enumerate(samples):
        rng, blocks = random.Random(seed), blocks_of(data)
        blocks[0][0][1] = 0  # With no claim to meet, every proof that is well formed shows what it is worth.
        for arrays, i, array in [(own, *pair) for own in blocks for pair in enumerate(own[:50])]:
            for altered in alterations(array, rng):
                arrays[i] = altered
                try:
                    claim = check(file_of_blocks(blocks))
                except Invalid:
                    refused += 1
                    continue
                finally:
                    arrays[i] = array
                accepted += 1
                proved = sum(len(copies) * bound for copies, bound in claim.parts)
                best = optimum(tuple(map(tuple, claim.graph.ends.tolist())))
                assert claim.lower_bound <= proved <= best <= len(claim.deleted)
    assert accepted > 100 and refused > 500


def test_a_higher_claim_is_refused(samples):
    for data in samples:
        blocks = blocks_of(data)
        blocks[0][0][1] += 1
        with pytest.raises(Invalid, match=r"claims a bound of \d+ and proves"):
            check(file_of_blocks(blocks))


def damaged(data, rng):
    i, j = sorted(rng.randrange(len(data) + 1) for _ in range(2))
    noise = rng.randbytes(rng.randint(1, 3))
    return rng.choice(
        [data[:i], data[:i] + data[j + 1 :], data[:i] + noise + data[i + len(noise) :], data + noise]
    )


def test_damage_gives_only_a_verdict(samples, tmp_path):
    rng = random.Random(0)
    for _ in range(400):
        data = rng.choice(samples)
        blocks = [encoded(*arrays) for arrays in blocks_of(data)]
        blocks[i] = damaged(blocks[i := rng.randrange(len(blocks))], rng)
        inside = FIRST_LINES[2] + b"".join(map(block, blocks))
        for file in (damaged(data, rng), inside):
            with suppress(Invalid):
                claim = check(file)
                assert claim.lower_bound <= optimum(tuple(map(tuple, claim.graph.ends.tolist())))
        (tmp_path / "damaged").write_bytes(inside)
        with suppress(ir.InputError):
            ir.Certificate.load(tmp_path / "damaged")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not a certificate"),
        (b"irregulator certificate 4\n", "format is not 1, 2 or 3"),
        (FIRST_LINES[2], "ends too soon"),
        (FIRST_LINE + b"text", "damaged"),
        (FIRST_LINE + zlib.compress(b"\x08\xff\xff\xff\xff"), "4294967295 numbers where 2 are due"),
        (file_of([[2, 0], [0, 1], [], [0]]), "a kept edge has ends of equal degree"),
        (file_of([[2, 0], [0, 1, 1, 0], [0, 1], [0]]), "a loop or a repeat"),
        (file_of([[2, 0], [0, 1], [0], [0], [0]]), "data follows the last step"),
        (file_of([[2, 0], [0, 1], [0], [0]]) + b"!", "data follows the stream"),
        (file_of([[2, 0], [0, 1], [0], [0]])[:-1], "ends too soon"),
        (file_of([[2, 0], [0, 1], [0], [1], [2], [0, 1], [0, 1], [1, 2]]), "part 0: tops: one is above"),
    ],
)
def test_the_verdict_names_the_step(data, cause):
    with pytest.raises(Invalid, match=cause):
        check(data)


def test_multipliers_that_could_overflow_are_refused():
    G = nx.cycle_graph(200)
    head = [200, 0], list(G.edges), range(200), [1], [200], range(200), list(G.edges), [2] * 200, [0] * 200
    with pytest.raises(Invalid, match="too large"):
        check(file_of([*head, range(200), *[[]] * 7, [2**31] * 600, []]))


def test_it_runs_without_the_solver():
    code = (
        "import runpy, sys; sys.modules['irregulator'] = sys.modules['irregulator_encodings'] = None;"
        "runpy.run_module('irregulator_checker', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", code, STORED, "--edges"], capture_output=True, text=True)
    first, *edges = done.stdout.splitlines()
    claim = check(STORED.read_bytes())
    assert done.returncode == 0 and first.startswith(f"valid: I = {claim.lower_bound} ")
    assert sum(line.endswith(" 1") for line in edges) == claim.lower_bound and len(edges) == len(
        claim.graph.ends
    )


def test_its_exit_status_tells_an_invalid_file_from_a_missing_one(tmp_path, capsys):
    assert main([__file__]) == 1 and capsys.readouterr().out == "invalid: this is not a certificate\n"
    assert main([str(tmp_path / "missing")]) == 2


def test_it_imports_only_numpy_and_writes_no_float():
    for path in Path(irregulator_checker.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            assert not isinstance(node, ast.Div) and not isinstance(getattr(node, "value", 0), float), path
            if isinstance(node, ast.Import | ast.ImportFrom):
                name = (getattr(node, "module", None) or node.names[0].name).split(".")[0]
                assert name in {"numpy", "irregulator_checker", *sys.stdlib_module_names} - {"pickle"}
