import networkx as nx
import pytest

from forced_proofs import CORES, CYCLES, SWEEP, TREE, certificate_by


@pytest.fixture(scope="session")
def samples():
    """Tight certificates of small graphs, which between them use every rule."""
    two_cycles = nx.disjoint_union_all([nx.cycle_graph(5), nx.cycle_graph(5)])
    cases = (
        (two_cycles, SWEEP),
        (nx.complete_graph(5), SWEEP),
        (nx.complete_graph(5), TREE),
        (nx.octahedral_graph(), CYCLES),
        (nx.cycle_graph(8), TREE),
        (nx.complete_graph(4), CORES),
    )
    return [certificate_by(G, way).data for G, way in cases]
