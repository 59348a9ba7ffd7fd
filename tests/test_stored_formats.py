"""Files that released versions wrote. They must open for ever, so add to them and never edit them."""

import io
import shutil
from pathlib import Path

import networkx as nx

import irregulator as ir

STORED = Path(__file__).parent / "stored"


def test_a_result_of_version_1_opens_and_starts_a_solve():
    result = ir.Result.model_validate_json((STORED / "result-1.json").read_text())
    assert (result.status, result.size, result.vertex_count) == ("optimal", 3, 10)
    assert ir.solve(nx.petersen_graph(), time_limit=0, initial=result).size == 3


def test_a_checkpoint_of_version_1_resumes(tmp_path):
    checkpoint = shutil.copy(STORED / "checkpoint-1.json", tmp_path)
    lines = b"Bg\nBw\nC~\nDhc\n"
    assert ir.run_survey(io.BytesIO(lines), checkpoint=checkpoint) == ir.run_survey(io.BytesIO(lines))
