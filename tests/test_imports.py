"""The import check looks at folders and allows a few exceptions. Among files there is none."""

import grimp
import networkx as nx


def test_no_files_import_each_other_in_a_circle():
    found = grimp.build_graph("irregulator", "irregulator_checker", "irregulator_encodings", cache_dir=None)
    # The package itself loads its public names on demand.
    modules = found.modules - {"irregulator"}
    imports = nx.DiGraph((a, b) for a in modules for b in found.find_modules_directly_imported_by(a))
    assert len(imports) > 300
    assert [circle for circle in nx.strongly_connected_components(imports) if len(circle) > 1] == []
