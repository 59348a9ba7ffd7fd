import re
import shutil
import subprocess

import networkx as nx
import numpy as np
import pytest

import irregulator as ir
from irregulator.cli import main
from irregulator.drawing.picture import LAYOUTS
from irregulator.generators import named


def centres(picture):
    found = re.findall(r'<circle cx="([\d.]+)" cy="([\d.]+)"', picture.render().decode())
    return np.array([complex(float(x), float(y)) for x, y in found])


@pytest.mark.parametrize("G", [named("petersen"), nx.petersen_graph(), nx.kneser_graph(5, 2)])
def test_the_petersen_graph_is_two_rings_of_five(G):
    points = centres(ir.draw(G, [], panels="before"))
    radii = np.sort(abs(points - points.mean()))
    assert np.ptp(radii[:5]) < 0.5 and np.ptp(radii[5:]) < 0.5 and radii[5] > 1.3 * radii[4]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_vertices_room(layout):
    points = centres(ir.draw(named("cube"), [], panels="before", layout=layout))
    assert len(points) == 8 and np.sort(abs(points[:, None] - points))[:, 1].min() > 20


@pytest.mark.parametrize(
    ("layout", "name"), [("planar", "K5"), ("bipartite", "C5"), ("rings", "frucht"), ("x", "C5")]
)
def test_a_layout_that_does_not_fit_is_refused(layout, name):
    with pytest.raises(ir.InputError, match="layout"):
        ir.draw(named(name), [], layout=layout)


def test_the_title_and_the_legend_can_be_left_out():
    assert "Before" in (text := ir.draw(named("C5"), []).render("tikz").decode()) and "Thick" in text
    assert "Before" not in (text := ir.draw(named("C5"), [], title=False).render("tikz").decode())
    assert "Thick" in text and b"Thick" not in ir.draw(named("C5"), [], legend=False).render("tikz")


def test_a_certificate_is_checked_before_the_picture_says_optimal():
    certificate = ir.certify(named("C5"))
    assert "3 edges deleted, optimal" in repr(ir.draw(named("C5"), certificate))
    with pytest.raises(ir.InputError, match="another graph"):
        ir.draw(named("C6"), certificate)


@pytest.mark.parametrize(
    "text",
    ["0 0 0\n1 1 0\n2 1 1\n", "id,x,y\n0,0,0\n1,1,0\n2,1,1\n", '{"0": [0, 0], "1": [1, 0], "2": [1, 1]}'],
)
def test_positions_come_from_a_file(tmp_path, capsys, text):
    (path := tmp_path / "places").write_text(text)
    assert main(["draw", "--graph", "P3", "--positions", str(path), "--panels", "before"]) == 0
    (x0, y0), (x1, y1), (x2, y2) = re.findall(r'cx="([\d.]+)" cy="([\d.]+)"', capsys.readouterr().out)
    assert y0 == y1 and x1 == x2 and float(x0) < float(x1) and float(y2) < float(y1)
    assert main(["draw", "--graph", "P4", "--positions", str(path)]) == 2
    assert "no place for the vertex '3'" in capsys.readouterr().err


def test_a_pdf_is_the_same_on_each_run():
    first, second = (ir.draw(named("C5"), []).render("pdf") for _ in range(2))
    assert first.startswith(b"%PDF") and first == second


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize(
    ("name", "pos"),
    [
        ("karate", None),
        ("K2,398", None),
        ("P400", {v: (0, v) for v in range(400)}),
        ("P9", {v: (v, v + 1e6 * (v > 6)) for v in range(9)}),
    ],
)
def test_tikz_fits_the_page(tmp_path, name, pos):
    ir.draw(named(name), [], pos=pos).save(tmp_path / "figure.tex")
    body = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{figure}\end{document}"
    (tmp_path / "paper.tex").write_text(body)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Overfull" not in done.stdout
