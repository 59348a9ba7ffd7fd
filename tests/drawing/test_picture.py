import subprocess
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irregulator.api import decide, solve
from irregulator.core.errors import InputError
from irregulator.core.models import Result
from irregulator.drawing import draw
from oracle import small_graphs

PATH = [(1, 2), (2, 3), (3, 4)]


def marks(picture, kind):
    return list(ElementTree.fromstring(picture.render()).find(f"*[@class='{kind}']"))


def words(picture, kind):
    return [element.text for element in marks(picture, kind)]


def edges_drawn(picture, kind, vertices):
    """The edges of this kind, read back from where their lines end."""
    at = {(c.get("cx"), c.get("cy")): v for c, v in zip(marks(picture, "vertex"), vertices, strict=True)}
    return {frozenset(at[e.get(f"x{i}"), e.get(f"y{i}")] for i in "12") for e in marks(picture, kind)}


@settings(max_examples=25)
@given(small_graphs(), st.randoms())
def test_each_panel_shows_the_true_degrees_conflicts_and_deletions(G, rng):
    deleted = [edge for edge in G.edges if rng.random() < 0.3]
    for panel, gone in ("before", []), ("after", deleted):
        picture, H = draw(G, deleted, panels=panel), nx.restricted_view(G, [], gone)
        conflicts = {frozenset((u, v)) for u, v in H.edges if H.degree[u] == H.degree[v]}
        assert words(picture, "degree") == [str(H.degree[v]) for v in G]
        assert edges_drawn(picture, "conflict", G) == conflicts
        assert edges_drawn(picture, "deleted", G) == set(map(frozenset, gone))
        assert edges_drawn(picture, "kept", G) == set(map(frozenset, H.edges)) - conflicts
        shaded = [circle.get("fill") != "white" for circle in marks(picture, "vertex")]
        assert shaded == [H.degree[v] != G.degree[v] for v in G]


def test_the_marks_differ_without_colour():
    root = ElementTree.fromstring(draw(PATH, [(3, 4)]).render())
    kept, conflict, deleted = (root.find(f"*[@class='{kind}']") for kind in ("kept", "conflict", "deleted"))
    assert float(conflict.get("stroke-width")) > 3 * float(kept.get("stroke-width"))
    assert [bool(group.get("stroke-dasharray")) for group in (kept, conflict, deleted)] == [
        False,
        False,
        True,
    ]


def test_only_a_proved_and_valid_answer_is_called_optimal():
    def result(edges, lower_bound):
        status = "optimal" if lower_bound == len(edges) else "feasible"
        counts = {"vertex_count": 4, "edge_count": 3, "seconds": 0, "size": len(edges)}
        return Result(status=status, lower_bound=lower_bound, deleted_edges=edges, **counts)

    for answer, title in [
        (None, "1 edge deleted, optimal"),
        (decide(PATH, 1), "1 edge deleted, optimal"),
        ([(4, 3), (3, 4)], "1 edge deleted"),
        (result(PATH, 1), "3 edges deleted, lower bound 1"),
        (result([(2, 3)], 1), "1 edge deleted, 2 conflicts left"),
    ]:
        assert words(draw(PATH, answer), "title") == ["Before: 1 conflict", f"After: {title}"]


def test_a_large_graph_shows_the_changes_with_their_true_degrees():
    G = nx.star_graph(5000)
    G.add_edges_from([(1, "a"), ("a", "b")])
    picture = draw(G, [("a", "b")], panels="after")
    assert {"0", "1", "a", "b"} < set(words(picture, "name"))
    assert "5000" in words(picture, "degree")
    assert sum(shape.tag.endswith("rect") for shape in marks(picture, "vertex")) == 1
    caption = " ".join(words(picture, "note"))
    assert "12 of 5,003" in caption and "To see more, raise max_vertices (--max-vertices)" in caption


@pytest.mark.parametrize("G", [nx.grid_2d_graph(10, 10), nx.les_miserables_graph(), nx.path_graph(300)])
def test_a_graph_of_a_few_hundred_vertices_is_drawn_whole(G):
    picture = draw(G, [], panels="before")
    assert len(marks(picture, "vertex")) == len(G)
    assert len(marks(picture, "kept") + marks(picture, "conflict")) == len(G.edges)
    assert "To see more" not in " ".join(words(picture, "note"))


@pytest.mark.parametrize("order", [0, 1, 3, 100])
@pytest.mark.parametrize("format", ["svg", "png", "tikz", "dot"])
def test_graphs_without_edges_are_drawn(order, format):
    picture = draw(nx.empty_graph(order), [], max_vertices=4)
    assert len(marks(picture, "vertex")) == 2 * min(order, 4)
    assert picture.render(format)


def test_given_positions_are_kept_up_to_scale():
    picture = draw(PATH, [], panels="before", labels=False, pos={1: (0, 0), 2: (0, 1), 3: (1, 1), 4: (3, 1)})
    a, b, c, d = (complex(float(v.get("cx")), float(v.get("cy"))) for v in marks(picture, "vertex"))
    assert [(p - a) / abs(b - a) for p in (b, c, d)] == pytest.approx([-1j, 1 - 1j, 3 - 1j], abs=0.01)
    assert not words(picture, "name")


def test_vertices_given_one_position_do_not_break_the_picture():
    assert b"nan" not in draw(PATH, [], pos=dict.fromkeys(range(5), (1, 1))).render()


def test_another_process_draws_the_same_bytes():
    code = "draw(__import__('networkx').florentine_families_graph(), [('Ridolfi', 'Strozzi')]).render()"
    script = f"from irregulator.drawing import draw; import sys; sys.stdout.buffer.write({code})"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stdout == eval(code)


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.svg", b"<svg"), ("a.PNG", b"\x89PNG"), ("a.tex", b"\\begin{tikz"), ("a.gv", b"graph ")],
)
def test_save_follows_the_extension(tmp_path, name, start):
    draw(PATH, []).save(tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_notebook_gets_svg():
    assert draw(PATH, [])._repr_svg_().startswith("<svg")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: draw(PATH, [(1, 4)]), r"\(1, 4\), which is not an edge"),
        (lambda: draw(PATH, solve([(1, 2)])), "another graph"),
        (lambda: draw(PATH, decide(PATH, 0)), "no edges to draw"),
        (lambda: draw(PATH, [], panels="left"), "panels"),
        (lambda: draw(PATH, [], max_vertices=10**6), "max_vertices"),
        (lambda: draw(PATH, [], pos={1: (0, 0)}), "vertex 2"),
        (lambda: draw(PATH, []).render("layout"), "unknown picture format"),
        (lambda: draw(PATH, []).save("picture.jpg"), "cannot tell"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_labels_may_be_given_for_some_vertices():
    path = [("one", "two"), ("two", "three")]
    svg = draw(path, [], labels={"one": "<first>", "two": 2.5}).render().decode()
    assert "&lt;first&gt;" in svg and ">2.5<" in svg and ">one<" not in svg and ">three<" not in svg
    for wrong in ({"four": "x"}, ["a", "b", "c"]):
        with pytest.raises(InputError, match="labels"):
            draw(path, [], labels=wrong)
