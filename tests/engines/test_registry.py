"""The manual's recipe for adding an engine, followed in a copy of the package."""

import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import irregulator as ir

MANUAL = Path(__file__).parents[2] / "docs" / "architecture.md"
USES = textwrap.dedent("""
    import networkx as nx, irregulator as ir
    from irregulator.cli import main
    from irregulator.service.schemas import SolveRequest

    result = ir.solve(nx.cycle_graph(5), method="enumeration")
    assert (result.size, result.lower_bound_source) == (3, "enumeration")
    assert main(["solve", "Dhc", "--method", "enumeration"]) == 0
    assert "enumeration" in SolveRequest.model_json_schema()["properties"]["method"]["enum"]
    G = nx.petersen_graph()
    assert "enumeration" in ir.solve(G, workers=1, without=["combinatorial"]).timings
    assert "enumeration" not in ir.solve(G, workers=1, without=["combinatorial", "enumeration"]).timings
""")


def test_one_new_file_and_one_entry_add_an_engine(tmp_path):
    recipe = MANUAL.read_text().partition("## Adding an engine")[2].partition("\n## ")[0]
    new_file, registry = re.findall(r"^\d\. .*?`(engines/\w+\.py)`", recipe, re.MULTILINE)
    engine, entry = re.findall(r"^```py\w*\n(.*?)^```", recipe, re.MULTILINE | re.DOTALL)
    package = shutil.copytree(Path(ir.__file__).parent, tmp_path / "irregulator")
    (package / new_file).write_text(engine)
    text = (package / registry).read_text()
    (package / registry).write_text(text.replace("ENGINES = {\n", "ENGINES = {\n" + entry))
    path = os.pathsep.join([str(tmp_path), *sys.path])
    done = subprocess.run(
        [sys.executable, "-P", "-c", USES],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("method", ["enumeration", "priced-tree", "repair"])
def test_options_refuse_what_is_no_method(method):
    with pytest.raises(ValueError, match="method"):
        ir.Options(method=method)
