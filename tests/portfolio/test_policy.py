"""The scheduling policy, played through with no thread, process or clock."""

import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irregulator.kernels.components import split
from irregulator.portfolio.ledger import Piece
from irregulator.portfolio.scheduling.arms import Arm
from irregulator.portfolio.scheduling.policy import Policy
from irregulator.portfolio.scheduling.turns import Assignment, CoreLoan
from oracle import compact


def piece():
    (part,) = split(compact(nx.petersen_graph()), join_trees=False, join_equal=False)
    return Piece(part, np.arange(15))


def policy_for(arms, cores=1, threads=False, deadline=True, idle_groups=()):
    return Policy(
        arms, cores, may_use_threads=threads, has_deadline=deadline, has_idle_process=idle_groups.__contains__
    )


def play(policy, turns):
    """The assignments of one core, on which every turn gains something and ends well."""
    played = []
    while len(played) < turns and (decisions := list(policy.decisions())):
        (turn,) = decisions
        played.append(turn)
        turn.arm.credit(1)
        policy.ended(turn.seat, 1, can_go_on=True)
    return played


def test_time_is_divided_by_the_shares_and_each_engine_stays_where_it_was_set_up():
    shared = piece()
    arms = [Arm(shared, "prices", 0.2, share=share) for share in (1, 3)]
    for arm in arms:
        arm.credit = lambda narrowed, arm=arm: setattr(arm, "idle_effort", -arm.effort)
    played = play(policy_for(arms), 40)
    assert arms[1].total_effort / arms[0].total_effort == pytest.approx(3, rel=0.25)
    assert Counter(turn.arm for turn in played if turn.is_new) == dict.fromkeys(arms, 1)
    assert len({turn.seat for turn in played}) == 1


def test_the_last_exact_arm_runs_to_its_end_on_all_cores():
    (turn,) = policy_for([Arm(piece(), "cpsat", 0.2)], cores=8).decisions()
    assert (turn.effort, turn.threads, turn.is_alone) == (math.inf, 8, True)


def test_free_cores_are_lent_up_to_the_demand():
    policy = policy_for([Arm(piece(), "prices", 0.2, demand=3)], cores=8)
    turn, loan = policy.decisions()
    assert loan == CoreLoan(turn, 2) and turn.threads == 3


def test_an_arm_starts_on_a_thread_and_moves_to_a_process_once():
    shared = piece()
    played = play(policy_for([Arm(shared, "prices", 0.1), Arm(shared, "local", 0.1)], threads=True), 30)
    on_threads = [turn.seat.is_thread for turn in played]
    assert on_threads[0] and on_threads == sorted(on_threads, reverse=True)
    moves = [turn for turn in played if turn.leaves]
    assert sorted(turn.arm.engine for turn in moves) == ["local", "prices"]
    assert all(turn.is_new and turn.leaves.is_thread and not turn.seat.is_thread for turn in moves)


def test_an_idle_process_is_preferred_to_a_thread():
    arm = Arm(piece(), "local", 0.1)
    (turn,) = policy_for([arm], threads=True, idle_groups=[arm.entry.library_group]).decisions()
    assert not turn.seat.is_thread


def test_an_engine_that_a_thread_refuses_goes_to_a_process():
    policy = policy_for([Arm(piece(), "local", 0.1)], threads=True)
    (first,) = policy.decisions()
    policy.refused(first.seat)
    (second,) = policy.decisions()
    assert first.seat.is_thread and not second.seat.is_thread and second.is_new


@pytest.mark.parametrize(
    ("engine", "had_started", "from_outside", "tries"),
    [
        ("prices", True, False, 1),
        ("prices", True, True, 3),
        ("cpsat", True, True, 1),
        ("cpsat", False, False, 3),
    ],
)
def test_how_often_an_arm_whose_workers_die_is_tried(engine, had_started, from_outside, tries):
    policy, losses = policy_for([arm := Arm(piece(), engine, 0.2)]), []
    while decisions := list(policy.decisions()):
        (turn,) = decisions
        losses.append(policy.lost(turn.seat, had_started=had_started, was_killed_from_outside=from_outside))
    assert len(losses) == tries and losses[-1].blamed is arm


def test_arms_that_only_waited_in_a_dead_worker_start_afresh_with_no_blame():
    shared = piece()
    policy = policy_for(arms := [Arm(shared, "prices", 0.2), Arm(shared, "prices", 0.2)])
    seat = play(policy, 2)[0].seat
    blamed, restarted = policy.lost(seat, had_started=False, was_killed_from_outside=True)
    assert blamed is None and set(restarted) == set(arms)
    assert all(turn.is_new and turn.seat is not seat for turn in play(policy, 2))


@pytest.mark.parametrize("deadline", [False, True])
def test_a_lone_heuristic_that_gains_nothing_ends_unless_a_deadline_will_end_it(deadline):
    policy, going_on = policy_for([Arm(piece(), "local", 0.2)], deadline=deadline), []
    while len(going_on) < 50 and (decisions := list(policy.decisions())):
        going_on.append(policy.ended(decisions[0].seat, 1, can_go_on=True))
    assert going_on[-1] is deadline


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.data(), st.integers(1, 6), st.booleans())
def test_whatever_happens_no_core_seat_or_arm_is_used_twice(data, cores, threads):
    pieces = [piece(), piece()]
    engines = ("prices", "local", "cpsat", "maxsat")
    arms = [Arm(one, engine, 0.1, threads=2) for one in pieces for engine in engines]
    policy, dead = policy_for(arms, cores, threads), set()
    for _ in range(40):
        for turn in policy.decisions():
            assert not isinstance(turn, Assignment) or (turn.arm.piece.is_open and turn.seat not in dead)
        running = list(policy.running.values())
        if not running:
            break
        assert sum(turn.threads for turn in running) <= cores
        assert len({turn.arm for turn in running}) == len(running)
        assert all(turn.seat.group == turn.arm.entry.library_group for turn in running)
        turn = running[data.draw(st.integers(0, len(running) - 1))]
        event = data.draw(st.sampled_from(["end"] * 8 + ["die", "die", "close"]))
        if event == "close":
            turn.arm.piece.lower_bound = 15
        if event == "die":
            dead.add(turn.seat)
            policy.lost(turn.seat, had_started=data.draw(st.booleans()), was_killed_from_outside=True)
        else:
            turn.arm.demand = data.draw(st.integers(1, 4))
            policy.ended(turn.seat, turn.threads, can_go_on=True)
