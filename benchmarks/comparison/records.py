"""Verified results, the journal that lets a run resume, and the search for contradictions."""

from __future__ import annotations

import csv
import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ValidationError

from benchmarks.comparison.contestant import Contestant, Mode, Outcome, Task
from irregulator.core.errors import InputError
from irregulator.core.verifier import is_irregulator


class Record(BaseModel):
    """One solver on one graph. Without a valid solution, `upper` is the number of edges."""

    format_version: Literal[1] = 1
    graph: str
    solver: str
    mode: Mode = "warm"
    setting: str
    edges: int
    lower: int
    upper: int
    valid: bool
    seconds: float
    peak_megabytes: float
    note: str

    @classmethod
    def verified(cls, graph: str, contestant: Contestant, task: Task, outcome: Outcome) -> Record:
        deleted = outcome.answer.deleted
        valid = deleted is None or is_irregulator(task.graph, np.array(deleted, np.int64))
        return cls(
            graph=graph,
            solver=contestant.name,
            mode=task.mode,
            setting=setting_of(contestant, task),
            edges=task.graph.edge_count,
            lower=outcome.answer.lower,
            upper=len(deleted) if valid and deleted is not None else task.graph.edge_count,
            valid=valid,
            seconds=round(outcome.seconds, 5),
            peak_megabytes=round(outcome.peak_megabytes),
            note=outcome.answer.note,
        )

    @property
    def proved(self) -> bool:
        return self.valid and self.lower == self.upper

    @property
    def limits(self) -> str:
        """The part of the setting that all graphs of a run share. It starts with the seconds."""
        return self.setting.partition(", edges")[0]

    @property
    def gap(self) -> float:
        return 1 - self.lower / self.upper if self.upper else 0.0

    @property
    def cell(self) -> str:
        """Seconds to a proof, or else the bounds."""
        return f"{self.upper} in {self.seconds:.2f} s" if self.proved else f"{self.lower}..{self.upper}"


def setting_of(contestant: Contestant, task: Task) -> str:
    """What must be the same for an earlier result to stand: the limits, the seed and the very edges."""
    digest = hashlib.sha256(task.graph.edges.tobytes()).hexdigest()[:12]
    setting = f"{task.seconds:g} s, {task.workers} workers, seed {task.seed}, edges {digest}"
    return f"{setting}, {contestant.other_python}" if contestant.other_python else setting


class Journal:
    """A file of records, one a line. A line cut short by a kill is ignored, and a later one wins."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._records: dict[tuple[str, str, Mode, str], Record] = {}
        text = path.read_text("utf-8", "replace") if path.exists() else ""
        self._separator = "\n" if text and not text.endswith("\n") else ""
        for line in text.split("\n"):
            try:
                record = Record.model_validate_json(line)
            except ValidationError:
                continue
            key = record.graph, record.solver, record.mode, record.setting
            self._records.pop(key, None)  # A result that was redone must count as the latest.
            self._records[key] = record

    def find(self, graph: str, contestant: Contestant, task: Task) -> Record | None:
        return self._records.get((graph, contestant.name, task.mode, setting_of(contestant, task)))

    def latest(self) -> list[Record]:
        """The records that were made with the same mode and limits as the last one."""
        records = list(self._records.values())
        return [r for r in records if (r.mode, r.limits) == (records[-1].mode, records[-1].limits)]

    def add(self, record: Record) -> None:
        with self._path.open("a", encoding="utf-8") as file:
            file.write(f"{self._separator}{record.model_dump_json()}\n")
        self._separator = ""


def read_reference(path: Path) -> dict[str, tuple[int, int]]:
    """Known bounds from a TSV file with the columns file, lower and upper. Lines with # are comments."""
    lines = [line for line in path.read_text("utf-8-sig").splitlines() if not line.startswith("#")]
    try:
        rows = csv.DictReader(lines, delimiter="\t")
        return {row["file"]: (int(row["lower"]), int(row["upper"])) for row in rows}
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path}: expected the tab-separated columns file, lower and upper") from None


def contradictions(records: Sequence[Record], reference: dict[str, tuple[int, int]]) -> Iterator[str]:
    """Each invalid solution, and each lower bound above a solution of the same graph."""
    for graph in dict.fromkeys(record.graph for record in records):
        own = [record for record in records if record.graph == graph]
        yield from (f"{graph}: the solution of {r.solver} is invalid" for r in own if not r.valid)
        bounds = {record.solver: (record.lower, record.upper) for record in own}
        if known := reference.get(graph, reference.get(Path(graph).name)):
            bounds["the reference"] = known
        finder = min(bounds, key=lambda name: bounds[name][1])
        for prover, (lower, _) in bounds.items():
            if lower > bounds[finder][1]:
                yield f"{graph}: {prover} claims at least {lower}, but {finder} has {bounds[finder][1]}"
