import dratify
import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver

from irregulator.certificates.drat import propagation_refutes, refute
from irregulator.core.errors import InternalError
from oracle import brute_force, compact, connected_graphs


def test_an_outside_checker_accepts_each_proof_and_some_are_the_empty_clause_alone():
    refutations = [refute(compact(G), k) for G in connected_graphs(5) for k in range(brute_force(G))]
    for cnf, drat in refutations:
        assert dratify.check_proof(dratify.parse_dimacs(cnf.decode()), drat.decode()).ok
    assert {drat == b"0\n" for _, drat in refutations} == {True, False}


@pytest.mark.parametrize("kept", [0, 3, -1])
def test_a_proof_that_is_cut_short_is_no_refutation(kept, monkeypatch):
    whole = Solver.get_proof
    monkeypatch.setattr(
        Solver, "get_proof", lambda solver: [line for line in whole(solver) if line != "0"][:kept]
    )
    with pytest.raises(InternalError, match="does not end in the empty clause"):
        refute(compact(nx.petersen_graph()), 2)


@given(st.lists(st.lists(st.sampled_from([1, 2, 3, 4, -1, -2, -3, -4]), max_size=3), max_size=10))
def test_propagation_agrees_with_a_plain_fixpoint(clauses):
    true = set()
    for _ in clauses:
        for clause in clauses:
            if len(left := {literal for literal in clause if -literal not in true}) == 1:
                true |= left
    assert propagation_refutes(clauses) == any(all(-literal in true for literal in c) for c in clauses)
