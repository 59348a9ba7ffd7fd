import json
import math
import re
import shutil
import subprocess
import threading
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator.formulas import proving, sample_steps, transfer
from irregulator.formulas.cells import Cell
from irregulator.formulas.stretches import Pattern
from irregulator.generators import catalogue, named, names
from oracle import brute_force, is_locally_irregular
from random_cells import graph_of, random_cell

# The start, the period, the step, and some values from an n on.
KNOWN = {
    "prism:n": (3, 1, 1, 3, "3"),
    "petersen:n,2": (5, 5, 3, 5, "3 6 6 7 7"),
    "petersen:n,3": (8, 5, 3, 7, "6 8 8 6 9 10"),
    "petersen:n,4": (27, 33, 25, 1000, "758"),
    "flower:n": (4, 2, 3, 3, "5 6 9"),
    "circulant:n,1,2": (5, 11, 6, 5, "4 4 4 5 6 6 6 7 8 8 9"),
    "circulant:n,1,3": (7, 9, 4, 7, "4 4 4 5 6 6 6 7 7"),
    "grid:2,n": (6, 1, 1, 2, "2 2 2 4 4"),
    "grid:3,n": (5, 1, 1, 2, "2 0 3 2"),
    "grid:4,n": (2, 1, 1, 2, "2"),
    "grid:5,n": (7, 4, 6, 2, "4 2 5 4 9 8 11 10 13"),
    "grid:6,n": (6, 1, 2, 2, "4 3 6 9 10"),
    "grid:7,n": (14, 3, 7, 2, "5 4 7 8 12 12 16 17 21 22 25 27 30 32 35"),
    "grid:8,n": (12, 12, 34, 2, "6 5 8 11 14 16 20 21 26 28 31 33 37 39 42 44 48 50 54 55 60 61"),
    "torus:3,n": (6, 3, 4, 3, "6 6 8 8 10 11"),
    "torus:4,n": (3, 1, 2, 3, "6"),
    "cartesian(C5;Pn)": (4, 7, 16, 2, "5 5 7 9 11 13 16 18 20"),
    "cartesian(P4;Cn)": (3, 2, 2, 3, "5 4"),
    "wheel:n": (5, 3, 1, 5, "2 2 2 3"),
    "kang:n": (2, 1, 3, 2, "6"),
}
OTHERS = [
    "Cn", "Pn", "C2n+1", "star:n", "fan:n", "ladder:n", "moebius:n", "circulant:2n,1,n", "circulant:2n+1,1,n",
    "circulant:n+40,1,2", "petersen:2n,2", "petersen:2n+1,n", "lollipop:4,n", "kang-ring:n", "hexagonal:2,n",
    "hexagonal:n,2", "king:3,n", "cylinder:n,2", "cylinder:4,n", "triangular-lattice:n,3", "grid:2,n,2",
    "torus:n,3", "tree:1,n", "tree:n,1", "K3,n", "Kn,2", "K2,2,n", "K1,1,n", "line(prism:n)",
    "line(ladder:n)", "line(hexagonal:1,n)", "subdivide(K4;n)", "subdivide(K3;2n)", "subdivide(prism:n;1)",
    "subdivide(wheel:n;2)", "power(Cn;2)", "power(Pn;3)", "join(K1;Cn)", "join(K2;Pn)", "join(Pn;P3)",
    "strong(K2;Cn)", "tensor(K3;Pn)", "cartesian(Pn;bull)", "cartesian(K2;star:n)", "cartesian(g6:Bw;Cn)",
]  # fmt: skip


def assert_is_optimal_irregulator(G, edges, size):
    deleted = {frozenset(edge) for edge in edges}
    assert len(deleted) == size and all(G.has_edge(*edge) for edge in edges)
    assert is_locally_irregular([edge for edge in G.edges if frozenset(edge) not in deleted])


def optimum(G):
    """By brute force, or else by engines that share nothing with the tables."""
    return brute_force(G) if G.size() <= 12 else ir.solve(G, workers=1, without=["combinatorial"]).size


@pytest.mark.parametrize("name", KNOWN)
def test_known_formulas(name):
    start, period, step, first, values = KNOWN[name]
    f = ir.formula(name, workers=1)
    assert (f.start, f.period, f.step) == (start, period, step)
    assert [f(n) for n, _ in enumerate(values.split(), first)] == [*map(int, values.split())]


@pytest.mark.parametrize("name", OTHERS)
def test_a_named_family_agrees_with_its_members(name):
    f = ir.formula(name, workers=1)
    for n in [*range(f.first, f.first + 12), 101]:
        G = named(*names.members(name, range(n, n + 1)))
        assert_is_optimal_irregulator(G, f.irregulator(n), f(n))
        assert G.size() > 45 or f(n) == optimum(G)
    assert f(101) == ir.solve(G, workers=1).size
    assert nx.utils.edges_equal(f.graph(101).edges, G.edges)


def test_every_family_that_can_repeat_a_cell_is_tested():
    tested = {
        term.word
        for name in [*KNOWN, *OTHERS]
        for term in names.checked(*names.members(name, range(9, 10))).walk()
    }
    assert {word for word, family in catalogue.FAMILIES.items() if family.lengthwise} <= tested


@pytest.mark.parametrize("seed", range(60))
def test_a_random_cell_agrees_with_brute_force_and_the_other_engines(seed):
    given = random_cell(seed)
    f = ir.formula(**given, workers=1)
    for n in [*range(1, 11), f.start + f.period, 200 + seed]:
        G = graph_of(n, **given)
        assert_is_optimal_irregulator(G, f.irregulator(n), f(n))
        assert G.size() > 45 or f(n) == optimum(G)
    assert f(200 + seed) == ir.solve(G, workers=1).size
    verdict = ir.check(None, f.certificate(workers=1), **given)
    assert (verdict.valid, verdict.start, verdict.period, verdict.step) == (True, f.start, f.period, f.step)


@pytest.mark.parametrize(("given", "step"), [({"cell": [(0, 1, 0)]}, 1), ({"family": "tensor(K1;Pn)"}, 0)])
def test_cells_that_are_not_joined_add_up(given, step):
    f = ir.formula(**given)
    assert (f.period, f.step, len(f.irregulator(50))) == (1, step, 50 * step)
    assert ir.check(given.get("family"), f.certificate(), cell=given.get("cell"))


def test_a_pattern_is_invalid_while_a_hub_is_behind_its_neighbour():
    """Hub 0 has a leaf in each cell, and is joined to vertex 1, which has 9 leaves."""
    ends = np.array([(0, 1), *((1, leaf) for leaf in range(2, 11))])
    cell = Cell(11, 1, 0, np.zeros((0, 3), np.int64), np.array([[0, 0]]), ends)
    patterns = (
        Pattern(np.zeros((m, 1), np.uint8), np.zeros(10, np.uint8), range(1, 2)) for m in range(3, 13)
    )
    assert [pattern.cells for pattern in patterns if pattern.is_valid(cell)] == [10, 11, 12]


def test_a_cell_gives_the_formula_of_its_name():
    f = ir.formula(cell=[(0, 1, 0), (0, 0, 1), (1, 1, 3)], ring=True)
    g = ir.formula(cell=[("in", "out", 0), ("out", "out", -1), ("in", "in", 3), ("in", "in", -3)], ring=True)
    assert (f.start, f.period, f.step, f(1000)) == (g.start, g.period, g.step, g(1000)) == (8, 5, 3, 600)


def test_tables_that_pose_in_vain_are_filled_again(monkeypatch):
    monkeypatch.setattr("irregulator.engines.frontier.programme._POSES_FROM", 3)
    f = ir.formula("petersen:n,4", workers=1)
    assert (f.start, f.period, f.step) == (27, 33, 25) and not any(
        star.poses for star in f.proof.sample.stars
    )


def test_little_memory_and_sifting_change_nothing(monkeypatch):
    monkeypatch.setattr(transfer, "_MOST_KEPT", 2)
    monkeypatch.setattr(sample_steps, "_SIFTED_CELLS", 0)
    f = ir.formula("petersen:n,3", workers=1)
    assert (f.start, f.period, f.step, len(f.irregulator(500))) == (8, 5, 3, 300)


def test_tables_that_agree_only_in_a_sample_are_not_equal(monkeypatch):
    monkeypatch.setattr(transfer, "_SAMPLED_CELLS", 1)
    assert ir.formula("grid:7,n", workers=1).start == 14


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "Kn"}, "has no cell"),
        ({"family": "grid:n,n"}, "has no cell"),
        ({"family": "multipartite:n,n,n"}, "has no cell"),
        ({"family": "tree:2,n"}, "has no cell"),
        ({"family": "complement(Cn)"}, "has no cell"),
        ({"family": "line(wheel:n)"}, "has no cell"),
        ({"family": "grid:30,n"}, "too wide"),
        ({"family": "grid:5000,n"}, "too wide"),
        ({"family": "grid:14,n", "memory_limit": 200}, "limit is 200 MB"),
        ({"cell": [(0, 0, 10**9)]}, "too wide"),
        ({"family": "petersen"}, "single graph"),
        ({"family": "grid:4,10-n"}, "no infinite family"),
        ({"family": "peterson:n,3"}, "did you mean petersen:n,3?"),
        ({"family": "Cn", "ring": True}, "go with a cell"),
        ({"family": "Cn", "cell": [(0, 0, 1)]}, "either"),
        ({}, "either"),
        ({"cell": []}, "at least one link"),
        ({"cell": [(0, 1)]}, "two vertices and a number"),
        ({"cell": [(0, 1, 0.5)]}, "whole number"),
        ({"cell": [(0, 0, 0)]}, "loop"),
        ({"cell": [(0, 0, 1)], "hub": 0}, "hub is a list"),
    ],
)
def test_a_family_without_a_formula_gets_its_cause(arguments, message):
    with pytest.raises(ir.InputError) as error:
        ir.formula(**arguments)
    assert message in str(error.value)


@pytest.mark.parametrize("n", [6, 7.5, "9", True])
def test_only_members_have_values(n):
    with pytest.raises(ir.InputError, match="at least 7"):
        ir.formula("petersen:n,3")(n)


def test_a_search_that_runs_out_of_time_gives_the_values_so_far(monkeypatch):
    fill, stops = transfer.Transfer.fill, iter([False] * 9 + [True])
    monkeypatch.setattr(proving.Transfer, "fill", lambda self, _: fill(self, lambda: next(stops)))
    with pytest.raises(ir.NoFormula, match="time ran out") as error:
        ir.formula("grid:8,n", workers=1)
    assert [*error.value.values.items()][1:] == [*enumerate([6, 5, 8, 11, 14, 16, 20, 21, 26, 28, 31], 2)]


def test_a_stop_ends_the_search():
    (stop := threading.Event()).set()
    with pytest.raises(ir.IncompleteError):
        ir.formula("grid:12,n", stop=stop)


@pytest.mark.parametrize(
    "name", ["petersen:n,4", "grid:3,n", "grid:8,n", "circulant:n,1,2", "K3,n", "wheel:n"]
)
def test_the_printed_theorem_gives_every_value(name):
    f = ir.formula(name, workers=1)
    cases = re.findall(r"I\(G_n\) = (.*?)(?:  +if n = ([\d,\s]+)\(mod.*| +otherwise)?$", str(f), re.MULTILINE)
    exceptions = {int(n): int(value) for n, value in re.findall(r"I\(G_(\d+)\) = (\d+)", str(f))}
    for n in range(f.first, f.start + 2 * f.period):
        line = next(line for line, when in cases if not when or n % f.period in map(int, when.split(",")))
        value = eval(re.sub(r"(\d)n", r"\1*n", line), {"n": Fraction(n), "ceil": math.ceil})
        assert exceptions.get(n, value) == f(n) == json.loads(f.render("json"))["values"].get(str(n), f(n))


def test_the_wording():
    assert str(ir.formula("flower:n")).splitlines() == [
        "Let G_n be flower:n. For all n >= 4,",
        "",
        "    I(G_n) = 3n/2         if n = 0 (mod 2)",
        "    I(G_n) = (3n + 3)/2   otherwise",
        "",
        "So I(G_(n+2)) = I(G_n) + 3, and no shorter period holds.",
        "The formula holds for all n >= 3, except that I(G_3) = 5.",
    ]
    assert ir.formula("wheel:n").render("latex").splitlines() == [
        r"Let $G_n$ be $\mbox{wheel}(n)$. For all $n \ge 5$,",
        r"\[",
        r"I(G_n) = \left\lceil \frac{n - 1}{3} \right\rceil.",
        r"\]",
        r"The formula holds for all $n \ge 4$, except that $I(G_{4}) = 3$.",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles(tmp_path):
    families = ["petersen:n,4", "strong(K2;Cn)", "cartesian(g6:B_;Pn)", "line(subdivide(Cn;1))", "star:n"]
    body = "\n\n".join(ir.formula(name).render("latex") for name in families)
    head = "\\documentclass{article}\\usepackage{amsmath,amssymb}\\begin{document}\n"
    (tmp_path / "a.tex").write_text(f"{head}{body}\n\\end{{document}}\n")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("name", "title"),
    [("petersen:n,3", "3 edges deleted in every 5 cells"), ("wheel:n", "1 edge deleted in every 3 cells")],
)
def test_the_picture_shows_the_pattern_twice_with_no_conflict(name, title):
    picture = ir.draw(f := ir.formula(name))
    assert title in repr(picture)
    assert not picture._scene.lines_of("conflict") and len(picture._scene.lines_of("deleted")) >= f.step
