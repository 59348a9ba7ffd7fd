import io
import json
import subprocess
import sys
import time

import networkx as nx
import pytest

from irregulator.core.errors import InputError
from irregulator.survey import run_survey


@pytest.fixture
def kept(tmp_path):
    return {"checkpoint": tmp_path / "state.json", "rows": tmp_path / "rows.csv"}


def stream(lines):
    return io.BytesIO(b"".join(lines))


def assert_resumes_as_if_undisturbed(graphs, kept):
    plain = kept["rows"].with_name("plain.csv")
    assert run_survey(graphs(), **kept) == run_survey(graphs(), rows=plain)
    assert kept["rows"].read_bytes() == plain.read_bytes()


def test_a_killed_survey_resumes_from_a_pipe(lines, kept):
    lines = [*lines[:5], b"oops\n", *lines[5:]]
    flags = [f"--{name}={path}" for name, path in kept.items()]

    def counted():
        return json.loads(kept["checkpoint"].read_text())["entries"] if kept["checkpoint"].exists() else 0

    command = [sys.executable, "-m", "irregulator", "survey", "-", *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as process:
        try:
            for start in range(0, len(lines) - 10, 5):
                process.stdin.write(b"".join(lines[start : start + 5]))
                time.sleep(0.05)
                if counted() > 10:
                    break
        finally:
            process.kill()
    assert 10 < counted() < len(lines)
    with kept["rows"].open("a") as rows:
        rows.write("1,,half a ro")
    assert_resumes_as_if_undisturbed(lambda: stream(lines), kept)


def test_a_killed_survey_neither_loses_nor_repeats_a_selected_graph(lines, tmp_path):
    kept = {name: tmp_path / name for name in ("checkpoint", "select", "unresolved")}
    flags = [f"--{name}={path}" for name, path in kept.items()]

    def is_ahead_of_the_checkpoint():
        counted = json.loads(kept["checkpoint"].read_text())["select"][0]
        return 0 < counted < kept["select"].stat().st_size

    command = [sys.executable, "-m", "irregulator", "survey", "-", "--min-ratio=1/9", *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0) as process:
        try:
            for start in range(0, len(lines), 5):
                process.stdin.write(b"".join(lines[start : start + 5]))
                time.sleep(0.05)
                if kept["select"].exists() and is_ahead_of_the_checkpoint():
                    break
        finally:
            process.kill()
    with pytest.raises(InputError, match='made with min_ratio "1/9", not "1/8"'):
        run_survey(stream(lines), min_ratio="1/8", **kept)
    with pytest.raises(InputError, match="made with select true, not null"):
        run_survey(stream(lines), checkpoint=kept["checkpoint"])
    undisturbed = run_survey(stream(lines), select=tmp_path / "plain", min_ratio="1/9")
    assert run_survey(stream(lines), min_ratio="2/18", **kept) == undisturbed
    assert kept["select"].read_bytes() == (tmp_path / "plain").read_bytes()
    kept["select"].write_text("Bw\n")
    with pytest.raises(InputError, match="no longer holds a survey's graphs"):
        run_survey(stream(lines), min_ratio="1/9", **kept)


def test_an_interrupted_survey_of_labelled_graphs_resumes(kept):
    graphs = [nx.relabel_nodes(nx.cycle_graph(n), "v{}".format) for n in range(3, 80, 2)]

    def interrupted():
        yield from graphs[:35]
        raise KeyboardInterrupt

    seen = []
    with pytest.raises(KeyboardInterrupt):
        run_survey(interrupted(), workers=1, on_progress=seen.append, **kept)
    assert 0 < seen[-1].graphs <= 35 and not seen[-1].complete
    assert_resumes_as_if_undisturbed(lambda: graphs, kept)


def test_counted_graphs_are_not_solved_again(lines, kept, monkeypatch):
    survey = run_survey(lines[:100], **kept)
    monkeypatch.setattr("irregulator.survey.solving.pipeline.BatchTask", None)
    assert run_survey(lines[:100], **kept) == survey


def test_a_pipe_whose_writer_died_inside_a_line_resumes(lines, kept):
    assert run_survey(stream([*lines[:100], lines[100][:3]]), **kept).bad_entries == 1
    assert_resumes_as_if_undisturbed(lambda: stream(lines[:200]), kept)


@pytest.mark.parametrize("other", [slice(1, 200), slice(0, 99), slice(0, 0)])
def test_another_stream_is_refused(lines, kept, other):
    run_survey(stream(lines[:100]), **kept)
    before = [path.read_bytes() for path in kept.values()]
    with pytest.raises(InputError, match="made from other input" if lines[other] else "is empty"):
        run_survey(stream(lines[other]), on_notice=print, **kept)
    assert [path.read_bytes() for path in kept.values()] == before


def test_a_changed_file_is_refused(lines, kept, tmp_path):
    path = tmp_path / "graphs.g6"
    path.write_bytes(b"".join(lines[:100]))
    run_survey(path, **kept)
    path.write_bytes(b"".join(lines[:101]))
    with pytest.raises(InputError, match="made from other input"):
        run_survey(path, **kept)


def test_other_settings_rows_and_versions_are_refused(lines, kept):
    run_survey(lines[:9], **kept)
    with pytest.raises(InputError, match="made with top 3, not 4"):
        run_survey(lines[:9], top=4, **kept)
    kept["rows"].write_bytes(kept["rows"].read_bytes().replace(b"optimal", b"OPTIMAL"))
    with pytest.raises(InputError, match="no longer holds a survey's rows"):
        run_survey(lines[:9], **kept)
    kept["checkpoint"].write_text(
        json.dumps(json.loads(kept["checkpoint"].read_text()) | {"format_version": 2})
    )
    with pytest.raises(InputError, match="another format version"):
        run_survey(lines[:9], **kept)
