from xml.etree import ElementTree

from irregulator import Check, Crosscheck, verify
from irregulator.api import decide, solve
from irregulator.core.models import Result

EDGE = [("<img src=x onerror=alert(1)>", "a & b")]


def shown(answer):
    root = ElementTree.fromstring(answer._repr_html_())
    assert {element.tag for element in root.iter()} == {"div", "b", "table", "tr", "th", "td"}
    return " ".join(root.itertext())


def test_answers_show_their_verdict_and_keep_labels_as_text():
    for answer, verdict in [
        (solve(EDGE), "I(G) = 1 (optimal)"),
        (decide(EDGE, 1), "Is I(G) ≤ 1? Yes"),
        (verify(EDGE, []), "Not an edge-irregulator"),
    ]:
        assert verdict in shown(answer)
        assert "(<img src=x onerror=alert(1)>, a & b)" in shown(answer)
    assert "? No" in shown(decide(EDGE, 0))


def test_a_crosscheck_shows_each_check_and_never_hides_a_contradiction():
    checks = [
        Check(name="tree", status="optimal", lower_bound=1, size=1),
        Check(name="milp", status="failed", note="<script>"),
    ]
    report = Crosscheck(vertex_count=2, edge_count=1, checks=checks)
    assert "No contradiction: I(G) = 1" in shown(report)
    assert "tree 1 1 0.00 optimal" in shown(report) and "failed <script>" in shown(report)
    report.checks.append(Check(name="touch bound", status="bound", lower_bound=2))
    assert shown(report).startswith("CONTRADICTION: touch bound claims I >= 2")


def test_a_long_answer_is_cut_short():
    edges = [("x" * 10_000, v) for v in range(5000)]
    counts = {"vertex_count": 5001, "edge_count": 5000, "seconds": 1, "size": 5000, "lower_bound": 7}
    text = shown(Result(status="feasible", deleted_edges=edges, **counts))
    assert "7 ≤ I(G) ≤ 5000 (feasible)" in text and "and 4,980 more" in text
    assert len(text) < 2000
