"""A stand-in for a cluster, which runs the real pickles in the test's own thread."""

import pickle

from irregulator.engines.crew.crew import Crew
from irregulator.portfolio.workers import messages as say
from irregulator.portfolio.workers.remote_tasks import PicklingSender, run_task


class Unreliable:
    """A cluster that answers in any order, twice, or with no result."""

    def __init__(self, rng):
        self.rng, self.posted, self.shared = rng, [], {}
        self.crew = Crew(PicklingSender(0, self.post))
        self.crew.slots = 3

    def post(self, message):
        if isinstance(message, say.Posted):
            self.shared.setdefault(message.key, message.shared)
            self.posted.append(message)

    def answer(self):
        if self.posted:
            posted = self.posted.pop(self.rng.randrange(len(self.posted)))
            outcome = pickle.loads(run_task(posted.task, posted.key, self.shared[posted.key]))
            for _ in range(self.rng.randint(1, 2)):
                self.crew.receive(posted.ticket, outcome if self.rng.random() < 0.8 else None)
