"""The job that proves a formula. The search and the certificate each get a process of their own.

The proof passes from one to the other as a pickle, which the server never opens.
"""

import json
import pickle
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from irregulator.core.errors import IncompleteError, InputError
from irregulator.core.plain import PlainOptions
from irregulator.core.system.calls import GivenUp, call_apart
from irregulator.portfolio.deadline import Deadline
from irregulator.service.answering import GRACE_SECONDS, JobProgress
from irregulator.service.schemas import CertificateStatus
from irregulator.service.tasks import ServiceTask

# What the interpreter, its libraries and the solves of the shortest members take beside the tables.
_OTHER_MEGABYTES = 400


def prove_formula(task: ServiceTask, stop: threading.Event, report: Callable[[JobProgress], object]) -> None:
    """Report the theorem as soon as it is proved, and then any certificate."""
    given = task.unpacked()[1]
    seconds = max(task.time_limit - task.spent, 0.0)
    deadline = Deadline(seconds, stop)
    megabytes = given["memory_limit"] + _OTHER_MEGABYTES
    try:
        # The search keeps its own time, and then still has its values to give.
        search = partial(_search, task, seconds)
        theorem, proof = call_apart(search, Deadline(seconds + GRACE_SECONDS, stop).passed, megabytes)
    except (InputError, GivenUp) as error:
        if not stop.is_set():
            report(JobProgress(error=f"no formula was proved: {error}"))
        return
    if proof is None and task.earlier:
        theorem = task.earlier  # It was proved before a restart, and the time left was too short to repeat.
    progress = JobProgress(theorem)
    if given["certificate"]:
        report(replace(progress, is_certifying=proof is not None))
        try:
            if proof is None:
                raise IncompleteError("the search ended without a proof")
            data = call_apart(partial(_certificate, proof, given["workers"]), deadline.passed, megabytes)
            progress = replace(progress, certificate=data, certified=CertificateStatus(note=""))
        except (GivenUp, IncompleteError) as error:
            note = "it was cancelled" if stop.is_set() else str(error)
            progress = replace(progress, certified=CertificateStatus(note=note))
    report(progress)


def _search(task: ServiceTask, seconds: float) -> tuple[bytes, bytes | None]:
    """The JSON of a `FormulaReply`, and the pickled formula if there is one."""
    from irregulator.drawing import draw
    from irregulator.formulas.formula import proved
    from irregulator.formulas.proving import NoFormula

    family, given = task.unpacked()
    options = PlainOptions(seconds, given["workers"], memory_limit=given["memory_limit"])
    reply: dict[str, Any]
    try:
        found = proved(family, options, Deadline(seconds))
    except NoFormula as error:
        reply = {"format_version": 1, "family": family.name, "proved": False, "values": error.values}
        return json.dumps(reply | {"cause": str(error)}).encode(), None
    reply = json.loads(found.render("json"))
    reply |= {"text": found.render("text"), "latex": found.render("latex")}
    if given["pattern"]:
        reply["pattern"] = draw(found).render("svg").decode()
    return json.dumps(reply).encode(), pickle.dumps(found)


def _certificate(proof: bytes, workers: int | None) -> bytes:
    data: bytes = pickle.loads(proof).certificate(workers=workers)
    return data
