import re
import shutil
import subprocess
from xml.etree import ElementTree

import networkx as nx
import pytest

import irregulator as ir
from irregulator.drawing import plot
from oracle import brute_force

HOSTILE = "[=a]_$b% <i>|\\input{x}\x1b"


def test_names_files_folders_and_graphs_make_one_table(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "two.g6").write_text("Bg\n\nDhc\n")
    (tmp_path / "in" / "one.edges").write_text("a b\n")
    table = ir.table(["K3..4", tmp_path / "in", "C~", nx.path_graph(4), [nx.cycle_graph(4), "C6"], [(1, 2)]])
    assert [(row.name, row.size) for row in table] == [
        ("K3", 1), ("K4", 3), ("one.edges", 1), ("g6:Bg", 0), ("g6:Dhc", 3), ("g6:C~", 3), ("graph 4", 1),
        ("graph 5.1", 2), ("C6", 2), ("graph 6", 1),
    ]  # fmt: skip
    frame = pytest.importorskip("pandas").DataFrame(table)
    assert list(frame.columns)[:4] == ["name", "vertices", "edges", "size"] and frame["ratio"][1] == 0.5


@pytest.mark.parametrize("items", [[], 7, ["missing.g6"], ["heewood"], [[(1, 1)]], ["Cn"]])
def test_bad_items_are_refused(items):
    with pytest.raises(ir.InputError):
        ir.table(items, on_row=pytest.fail)


@pytest.mark.parametrize(
    ("family", "lengths", "caption", "build"),
    [
        ("grid:1..3,2..3", None, r"P_{a} \mathbin{\square} P_{b}", nx.grid_2d_graph),
        ("K1..3,n", range(2, 4), "K_{a,n}", nx.complete_bipartite_graph),
    ],
)
def test_two_numbers_that_vary_make_a_grid(family, lengths, caption, build):
    table = ir.table(family, n=lengths)
    latex = table.render("latex")
    assert f"$I({caption})$" in latex and r"$ & 2 & 3 \\" in latex
    for a in (1, 2, 3):
        assert f"\n{a} & {brute_force(build(a, 2))} & {brute_force(build(a, 3))} \\\\" in latex
    assert table.render("latex", grid=False).count("\\\\\n") == 7


def test_a_title_stays_text():
    table = ir.table({HOSTILE: nx.path_graph(4), "=1+1": "K3"})
    assert "\x1b" not in str(table) and "\n'=1+1,3" in table.render("csv")
    assert r"\<i\>\|" in table.render("markdown") and r"\input" not in table.render("latex")
    assert "i" not in {
        element.tag for element in ElementTree.fromstring(table._repr_html_().replace("\x1b", "")).iter()
    }


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="It needs LaTeX.")
def test_the_latex_compiles_with_no_package_and_fits_the_page(tmp_path):
    names = [
        "bipartite:1..2,1..30",
        "P2..60",
        "king:2,3",
        "tensor(P3;grid:2,2)",
        "line(g6:C|)",
        "petersen:5,2",
    ]
    table = ir.table({**dict(zip("abcdef", [[name, "K3"] for name in names], strict=True)), HOSTILE: "K3"})
    faulty = {"python greedy.py": lambda G: [] if len(G) > 2 else None}
    parts = [table.render("latex"), ir.crosscheck_many(["A_", "Bw"], methods=faulty).render("latex")]
    (tmp_path / "t.tex").write_text(
        "\n\n".join([r"\documentclass{article}\begin{document}", *parts, r"\end{document}"])
    )
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "t"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Overfull" not in done.stdout


def test_each_series_of_a_plot_has_its_own_look_and_its_name(tmp_path):
    looks = [(look["color"], look["marker"]) for look, _ in zip(plot._looks(), range(90), strict=False)]
    assert len(set(looks)) == 90
    ir.table({"x": "grid:2..3,2..4", "_$mine": [nx.path_graph(3), nx.path_graph(4)]}).plot(tmp_path / "p.svg")
    legend = re.findall(r"<!-- (.*) -->", (tmp_path / "p.svg").read_text())[-3:]
    assert legend == ["grid:2,2..4", "grid:3,2..4", "_$mine"]
