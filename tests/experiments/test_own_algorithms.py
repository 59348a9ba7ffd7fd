import os
import sys
import time

import networkx as nx
import psutil
import pytest

import irregulator as ir
from irregulator.outside import program
from irregulator.outside.claims import Claim, NoAnswer, printed_claim
from oracle import brute_force, connected_graphs

PATH = nx.path_graph("abcd")


def own_check(algorithm, G=PATH, seconds=30, **options):
    report = ir.crosscheck(G, seconds, methods=[algorithm], certify=False, **options)
    return report, next(check for check in report.checks if check.own)


def python(code):
    return ir.Program([sys.executable, "-S", "-c", code, "{}"], "mine")


def everything(G):
    return list(G.edges)


@pytest.mark.parametrize(
    ("function", "status", "is_contradicted"),
    [
        (everything, "feasible", False),
        (lambda G: G.edges, "feasible", False),
        (lambda G: (edge for edge in [("b", "a"), ("a", "b")]), "feasible", False),
        (ir.solve, "optimal", False),
        (lambda G: {"deleted_edges": G.edges, "lower_bound": 1}, "feasible", False),
        (lambda G: {"deleted_edges": G.edges, "lower_bound": 2}, "feasible", True),
        (lambda G: {"deleted_edges": G.edges, "status": "optimal"}, "optimal", True),
        (lambda G: G.clear() or [], "wrong", True),
        (lambda G: [("a", "b"), ("a", "d")], "wrong", True),
        (lambda G: {"deleted_edges": G.edges, "lower_bound": "one"}, "failed", False),
        (lambda G: ir.solve(G, roots=["b"]), "failed", False),
        (lambda G: None, "failed", False),
        (lambda G: (1 / 0 for _ in G), "failed", False),
        (lambda G: sys.exit(1), "failed", False),
    ],
)
def test_the_answer_of_a_function_is_verified(function, status, is_contradicted):
    report, check = own_check(function)
    assert (check.status, not report) == (status, is_contradicted)
    assert (report.lower_bound, report.size, PATH.size()) == (1, 1, 3) and check.name not in report.proved_by


def test_a_claim_that_nothing_refutes_is_still_no_proof():
    G = nx.random_regular_graph(3, 300, seed=1)
    good = ir.solve(G, 0.2, method="local").deleted_edges
    options = {"methods": [lambda G: {"deleted_edges": good, "status": "optimal"}, "cpsat"], "time_limit": 0}
    report, comparison = ir.crosscheck(G, **options, certify=False), ir.crosscheck_many([G], **options)
    assert report and report.lower_bound < report.size == len(good) and not report.proved_by
    assert (comparison[0].optimal, comparison.unproved) == (0, 1) and "no proved optimum" in str(comparison)


@pytest.mark.parametrize(
    "text",
    ["1 2\n3 4", "2\r\n1\t2\r\n\r\n3,4\r\n", "c mine\ne 1 2\n# x\n3-4", "[(1, 2), (3, 4)]",
     "{(1, 2),\n(3, 4)}", '{"deleted_edges": [[1, 2], [3, 4]]}'],
)  # fmt: skip
def test_edges_as_programs_print_them(text):
    assert printed_claim(text) == Claim([(1, 2), (3, 4)])


def test_claims_as_programs_print_them():
    assert printed_claim("Lower bound: 3\nOPTIMAL\nset()") == Claim([], 3, True)


@pytest.mark.parametrize(
    "text", ["done\n1 2", "1 2 3", "1 2\n3", "3\n1 2", "1.5 2", "[(1, 2), (3,", '{"size": 1}', '{"a']
)
def test_nonsense_is_never_taken_for_edges(text):
    with pytest.raises(NoAnswer):
        printed_claim(text)


def test_a_program_gets_a_pace_file_and_answers_in_its_numbers():
    code = (
        "import sys; assert open(sys.argv[1]).read() == sys.stdin.read() == 'p tw 4 3\\n1 2\\n2 3\\n3 4\\n'"
    )
    report, check = own_check(python(f"{code}; print('4 3\\noptimal')"))
    assert report and (check.status, check.deleted_edges) == ("optimal", [("c", "d")])


@pytest.mark.parametrize(
    ("code", "status", "note"),
    [
        ("raise KeyError('oops')", "failed", "status 1: KeyError: 'oops'"),
        ("print(0, 1)", "failed", "1 to 4"),
        ("pass", "wrong", "conflict (2, 3)"),
        ("while True: print('y' * 9999)", "failed", "printed more than"),
        ("import time; x = b'x' * 300_000_000; time.sleep(60)", "failed", "more than 250 MB"),
    ],
)
def test_a_faulty_program_is_reported(code, status, note, monkeypatch):
    monkeypatch.setattr(program, "_OUTPUT_BYTES", 2_000_000)
    _, check = own_check(python(code), memory_limit=250)
    assert check.status == status and note in check.note


@pytest.mark.skipif(os.name == "nt", reason="It needs signals.")
def test_a_program_that_hangs_is_stopped_with_its_children(tmp_path, monkeypatch):
    monkeypatch.setattr(program, "_GRACE_SECONDS", 0.1)
    script = f"trap '' TERM; (sleep 60 & echo $! > {tmp_path}/pid); sleep 60"
    assert own_check(ir.Program(["sh", "-c", script]), seconds=0.5)[1].status == "timed out"
    pid, until = int((tmp_path / "pid").read_text()), time.monotonic() + 10
    with pytest.raises((psutil.NoSuchProcess, ChildProcessError)):
        while time.monotonic() < until:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                raise ChildProcessError


@pytest.mark.skipif(os.name == "nt", reason="It needs signals.")
def test_a_heuristic_may_answer_when_it_is_asked_to_stop():
    anytime = ir.Program(["sh", "-c", "trap 'echo 1 2; exit 0' TERM; sleep 60 & wait"])
    assert own_check(anytime, seconds=0.5)[1].size == 1


@pytest.mark.parametrize("command", ["", "no-such-program {}", f"{sys.executable} {{}} > out", "echo 'open"])
def test_a_command_that_cannot_work_is_refused_at_once(command):
    with pytest.raises(ir.InputError):
        ir.Program(command)


def test_a_comparison_counts_and_keeps_the_smallest_failures(tmp_path):
    def moody(G):
        assert G.size() != 5
        return [] if G.size() == 6 else ir.solve(G)

    graphs = connected_graphs(5)[::-1]
    optimum = {G: brute_force(G) for G in graphs}
    comparison = ir.crosscheck_many(
        graphs, methods=[everything, moody, lambda G: G.edges, lambda G: G.edges], save_to=tmp_path
    )
    assert [row.algorithm for row in comparison] == ["everything", "moody", "lambda", "lambda (2)", "auto"]
    assert comparison[0][1:5] == (30, 30, 1, sum(G.size() - optimum[G] for G in graphs) / 30)
    wrong, failed = sum(G.size() == 6 and optimum[G] > 0 for G in graphs), sum(G.size() == 5 for G in graphs)
    assert comparison[1][2:8] == (30 - wrong - failed, 30 - wrong - failed, 0, wrong, failed, 0)
    assert comparison[-1].optimal == 30 and not comparison
    smallest = {(f.algorithm, f.kind): (f.graph.size(), len(f.graph)) for f in comparison.failures}
    assert smallest["everything", "suboptimal"] == (2, 3) and smallest["moody", "failed"] == (5, 4)
    (saved,) = tmp_path.glob("moody-wrong-*.gr")
    assert nx.is_isomorphic(ir.read_graph(saved), nx.complete_graph(4))
    assert list(pytest.importorskip("pandas").DataFrame(comparison)["valid"])[::4] == [30, 30]
