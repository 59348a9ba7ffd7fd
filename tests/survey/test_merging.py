import json
from pathlib import Path

import pytest

from irregulator.core.errors import InputError
from irregulator.survey import Survey, run_survey

LISTS = {"largest_excess": "excess", "largest_ratio": "ratio", "blocks": "ratio"}


def scores(survey):
    return {name: [getattr(graph, score) for graph in getattr(survey, name)] for name, score in LISTS.items()}


@pytest.mark.parametrize("roots", [0, 1])
def test_merged_shards_equal_the_whole(lines, roots):
    family = lines[:1500]
    shards = [family[:1], [], *(family[1 + residue :: 3] for residue in range(3))]
    whole = run_survey(family, top=5, roots=roots)
    merged = Survey.merge(run_survey(shard, top=5, roots=roots) for shard in shards)
    assert merged.model_dump(exclude=set(LISTS)) == whole.model_dump(exclude=set(LISTS))
    assert scores(merged) == scores(whole)
    for graph in merged.largest_excess:
        shard = shards[int(graph.source.removeprefix("shard ")) - 1]
        assert shard[graph.line - 1].decode().strip() == graph.graph6


def test_lists_end_where_the_shortest_cut_one_does(lines):
    merged = Survey.merge(
        [run_survey(lines[:500], top=2, roots=1), run_survey(lines[500:600], top=9, roots=1)]
    )
    assert scores(merged) == scores(run_survey(lines[:600], top=2, roots=1))


def test_files_may_hold_several_summaries_and_keep_their_errors(tmp_path):
    texts = [run_survey(shard).model_dump_json(indent=1) for shard in (["Bw"], ["C~", "oops"])]
    (tmp_path / "both.json").write_text("\n".join(texts))
    merged = Survey.merge([tmp_path / "both.json"])
    assert (merged.histogram, merged.bad_entries) == ({1: 1, 3: 1}, 1)
    assert merged.first_errors[0].startswith(f"{tmp_path / 'both.json'} (2), line 2")


def test_a_summary_of_the_first_release_merges():
    stored = Path(__file__).parents[1] / "stored" / "0.1.0" / "summary.json"
    roots = len(json.loads(stored.read_text())["blocks"][0]["roots"])
    assert Survey.merge([stored, run_survey(["G?zTb_"], roots=roots)]).graphs == 8


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda fields: "", "is empty"),
        (lambda fields: json.dumps(fields)[:-9], "not a summary"),
        (lambda fields: '{"format_version": 1, "size": 3}', "not a summary"),
        (lambda fields: json.dumps(fields | {"histogram": 3}), "not a summary"),
        (lambda fields: json.dumps(fields | {"format_version": 2}), "another format version"),
        (lambda fields: json.dumps(fields | {"complete": False}), "stopped before the end"),
        (lambda fields: json.dumps(fields | {"graphs": 5}), "do not agree"),
        (lambda fields: json.dumps(fields | {"roots": 1}), "made with roots 0"),
        (lambda fields: json.dumps(fields) * 2, "overlap: both list C~"),
    ],
)
def test_what_cannot_be_merged_is_refused(tmp_path, spoil, message):
    (tmp_path / "shard.json").write_text(spoil(run_survey(["C~"]).model_dump(mode="json")))
    with pytest.raises(InputError, match=message):
        Survey.merge([run_survey(["Bw"]), tmp_path / "shard.json"])
