import networkx as nx

from irregulator.survey import Survey, run_survey


def test_a_notebook_shows_the_counts_and_keeps_names_as_text(tmp_path):
    (tmp_path / "a&lt.g6").write_text("Bw\nDhc\n<b>\n")
    page = run_survey(tmp_path, roots=1)._repr_html_()
    assert "<table>" in page and "2 graphs, 0 unresolved, 1 bad entry" in page
    assert "4/3, on 1 graph; first a&amp;lt.g6:2  Dhc" in page and "block with 1 root" in page
    assert "a&lt.g6" not in page and "&#x27;&lt;&#x27;" in page


def test_a_long_histogram_is_folded_and_an_empty_one_shows():
    page = run_survey(nx.cycle_graph(3 * size) for size in range(1, 31))._repr_html_()
    assert "I = 24<" in page and "I = 25 to 30<" in page and ">6 graphs<" in page
    assert "0 graphs" in Survey()._repr_html_()
