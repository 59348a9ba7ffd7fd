"""Optima, pictures and checks. Each takes a task and gives the reply's body, in a process of its own."""

import json
import warnings
from collections.abc import Callable
from decimal import Decimal
from itertools import islice

from irregulator.core.errors import IncompleteError, InputNotice
from irregulator.core.models import Result, json_label
from irregulator.service.tasks import ServiceTask


def optima(task: ServiceTask) -> bytes:
    from irregulator.enumeration import listing

    graph, given = task.unpacked()
    found = listing.optima(graph, given["keep"], given["delete"], task.time_limit, distinct=given["distinct"])
    listed = list[object]()
    cause = None
    try:
        listed.extend(map(json_label, islice(found, given["most"])))
        found.count()
    except IncompleteError as error:
        cause = str(error)
    size = found.size if found.at_least else None
    reply = {"format_version": 1, "complete": cause is None, "cause": cause, "size": size, "optima": listed}
    # Python refuses to print an int of more than 4,300 digits, and a count can have more.
    known = f"{Decimal(found.at_least):f}"
    rest = json.dumps(reply, separators=(",", ":"))
    return f'{{"count":{"null" if cause else known},"at_least":{known},{rest[1:]}'.encode()


def draw(task: ServiceTask) -> bytes:
    return drawn(task)[0]


def drawn(task: ServiceTask) -> tuple[bytes, list[str]]:
    """The picture of the given edges, of a job's `result`, or else of a solve, and its notices."""
    from irregulator import api
    from irregulator.drawing import picture

    graph, given = task.unpacked()
    look = {name: given[name] for name in ("panels", "labels", "max_vertices", "layout", "title", "legend")}
    picture.check_view(look["panels"], look["max_vertices"])
    answer = Result.model_validate_json(given["result"]) if "result" in given else given["deleted_edges"]
    if answer is None:
        answer = api.solve(graph, task.time_limit, given["workers"])
    positions = given["positions"] if look["layout"] == "auto" else None
    # A library's warning could quote a label, so none goes to the operator's log.
    with warnings.catch_warnings(record=True, action="always") as raised:
        content = picture.draw(graph, answer, pos=positions, hint=False, **look).render(given["format"])
    return content, [str(warning.message) for warning in raised if warning.category is InputNotice]


def check(task: ServiceTask) -> bytes:
    from irregulator import checking

    graph, given = task.unpacked()
    return checking.check(graph, given["certificate"], workers=1).model_dump_json().encode()


TOOLS: dict[str, Callable[[ServiceTask], bytes]] = {"optima": optima, "draw": draw, "check": check}
