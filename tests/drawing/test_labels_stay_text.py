import shutil
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import networkx as nx
import pytest

from irregulator.core.errors import MissingExtraError
from irregulator.drawing import draw

AWKWARD = [
    "<script>alert(1)</script>", "]]><!--", "&amp; &#65;", 'a"]; b [label="c', "ends in \\", "\\N\\n\\G",
    "\\input{missing}", "$\\frac{$", "50% #1 a_b ^^5c ~", "}{", "--- !` ''", "Erdős Gyárfás ß", "{a|b}", "λ",
]  # fmt: skip
SPELLED_OUT = {
    "line\nbreak\x00": "line\\nbreak\\x00",
    "\ud800\u202e": "\\ud800\\u202e",
    "x" * 99: "x" * 29 + "...",
}
EXPECTED = {*AWKWARD, *SPELLED_OUT.values(), "(1, 'a')", "None"}


@pytest.fixture(scope="module")
def picture():
    cycle = list(nx.utils.pairwise([*AWKWARD, *SPELLED_OUT, (1, "a"), None], cyclic=True))
    return draw(cycle, cycle[::3], panels="after")


def texts(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return {element.text for element in found}


def test_svg(picture):
    assert texts(picture.render("svg")) >= EXPECTED
    tags = {element.tag.split("}")[1] for element in ElementTree.fromstring(picture.render("svg")).iter()}
    assert tags == {"svg", "title", "rect", "g", "line", "circle", "text"}


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_shows_what_the_svg_does(picture):
    done = subprocess.run(["dot", "-Tsvg"], input=picture.render("dot"), capture_output=True, check=True)
    assert texts(done.stdout) == texts(picture.render("svg"))
    assert not done.stderr


def test_tikz_escapes_commands(picture):
    source = picture.render("tikz").decode()
    assert r"{\textbackslash{}input\{missing\}}" in source
    assert r"{50\% \#1 a\_b \textasciicircum{}\textasciicircum{}5c \textasciitilde{}}" in source
    assert r"Erd\H{o}s" in source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_tikz_compiles(picture, tmp_path):
    picture.save(tmp_path / "picture.tikz")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{tikz}\begin{document}\input{picture.tikz}\end{document}"
    )
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    if "tikz.sty' not found" in done.stdout:
        pytest.skip("needs TikZ")
    assert done.returncode == 0, done.stdout


def test_png_reads_no_label_as_mathematics_whatever_the_callers_settings(picture):
    plain = picture.render("png")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}):
        assert picture.render("png") == plain


def test_only_png_needs_the_extra(picture, monkeypatch):
    for name in ("png", "svg", "tikz", "dot"):
        monkeypatch.delitem(sys.modules, f"irregulator.drawing.{name}", raising=False)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert all(picture.render(format) for format in ("svg", "tikz", "dot"))
    with pytest.raises(MissingExtraError, match="'draw' extra"):
        picture.render("png")
