"""The crew, on a job that adds up numbers."""

import threading
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

from irregulator.engines.crew.crew import Crew
from irregulator.engines.crew.jobs import Job, completed
from irregulator.engines.crew.slices import whole


class Square(NamedTuple):
    number: int

    def steps(self, shared, idle):
        for _ in range(3):
            shared(self.number)
            yield 1.0
        return self.number**2


class Squares(Job):
    demand, suits_cluster = 4, True

    def __init__(self, count, on_step=lambda number: None):
        self.shared, self.count, self.waiting, self.results = on_step, count, list(range(count)), []

    def take(self, taker):
        return Square(self.waiting.pop()) if self.waiting else None

    def finish(self, task, result):
        self.results.append(result)

    @property
    def is_done(self):
        return len(self.results) == self.count


class Post:
    def __init__(self):
        self.sent, self.recalled = [], []

    def send(self, task, shared):
        self.sent.append(task)
        return len(self.sent) - 1

    def recall(self, tickets):
        self.recalled += tickets


def crew_of(threads, sender=None, slots=0):
    crew = Crew(sender)
    crew.threads, crew.slots = threads, slots
    return crew


def test_each_task_is_finished_once_over_turns_with_changing_threads():
    crew, job, seconds = Crew(), Squares(200), 0.0
    steps = crew.run(job)
    for turn in range(10_000):
        crew.threads = 1 + turn % 5
        with crew.on_duty():
            step = next(steps, None)
        assert not any(thread.name == "irregulator-crew" for thread in crew._helpers)
        if step is None:
            break
        seconds += step
    assert sorted(job.results) == [n * n for n in range(200)] and seconds == 600


def test_the_threads_work_at_the_same_time():
    crew, meeting = crew_of(3), threading.Barrier(3, timeout=60)
    with crew.on_duty():
        assert sum(crew.run(Squares(3, lambda number: meeting.wait()))) == 9


@pytest.mark.parametrize("threads", [1, 4])
def test_a_task_that_fails_fails_the_job(threads):
    crew, job = crew_of(threads), Squares(50, lambda number: 1 / (number - 20))
    with pytest.raises(ZeroDivisionError), crew.on_duty():
        sum(crew.run(job))
    assert not job.is_done


def test_a_job_waits_for_the_cluster_and_runs_what_that_gives_back():
    crew, job = crew_of(1, post := Post(), slots=2), Squares(3)
    steps = crew.run(job)
    with crew.on_duty():
        assert [next(steps), next(steps)] == [0, 0] and len(post.sent) == 3
    for ticket in (0, 0, 1):
        crew.receive(ticket, completed(post.sent[ticket], job.shared))
    assert not job.is_done
    crew.receive(2, None)
    with crew.on_duty():
        assert sum(steps) == 9
    assert sorted(job.results) == [0, 1, 4]


def test_an_abandoned_job_recalls_its_tasks_and_ignores_them():
    crew, job = crew_of(1, post := Post(), slots=2), Squares(3)
    with crew.on_duty():
        next(steps := crew.run(job))
        steps.close()
    crew.receive(0, (4, 3.0))
    assert (post.recalled, job.results) == ([0, 1, 2], [])


def test_an_abandoned_job_closes_its_paused_tasks_at_once():
    crew, job = Crew(), Squares(1)
    job.take = lambda taker: SimpleNamespace(steps=lambda *_: paused)
    paused = Square(1).steps(job.shared, None)
    next(steps := crew.run(job))
    steps.close()
    assert paused.gi_frame is None


@pytest.mark.parametrize("count", [0, 1, 5, 1000])
def test_slices_cover_a_loop_once(count):
    crew, visits = crew_of(4), np.zeros(count)
    with crew.on_duty():
        crew.split(1.0)(count, lambda part: np.add(visits[part], 1, out=visits[part]))
    assert (visits == 1).all() and crew.demand > 4


def test_a_short_loop_is_not_split():
    assert crew_of(4).split(1e-4) is whole
