"""Options and results as plain records.

Importing pydantic takes longer than proving most graphs. So the solver and the `solve` command work with
these records, and `models` comes in only to explain a bad option or to make the public `Result`.
"""

from __future__ import annotations

import json
import math
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from irregulator.engines.registry import METHODS

if TYPE_CHECKING:
    from irregulator.core.graph import Ints
    from irregulator.core.models import Result


class PlainOptions(NamedTuple):
    """The fields of `Options`."""

    time_limit: float | None = None
    workers: int | None = None
    seed: int = 0
    method: str = "auto"
    memory_limit: float | None = None
    without: frozenset[str] = frozenset()

    def checked(self) -> PlainOptions:
        """Return these options if they are clearly fine. `Options` converts or refuses all others."""
        if (
            (self.time_limit is None or _is_within(self.time_limit, (int, float), 0, math.inf))
            and (self.workers is None or _is_within(self.workers, (int,), 1, math.inf))
            and _is_within(self.seed, (int,), 0, 2**31)
            and (type(self.method) is str and self.method in METHODS)
            and (self.memory_limit is None or _is_within(self.memory_limit, (float,), 1, math.inf))
            and not self.without
        ):
            return self
        from irregulator.core.models import Options

        return PlainOptions(**dict(Options.checked(**self._asdict())))


def _is_within(value: Any, kinds: tuple[type, ...], least: float, above: float) -> bool:
    return type(value) in kinds and bool(least <= value < min(above, 2**53))


class Certified(NamedTuple):
    """What a checked certificate, the file `data`, proves. `parts` has bounds on unions of components."""

    deleted: Ints
    lower_bound: int
    parts: list[tuple[Ints, int]]
    data: Any


class PlainResult(NamedTuple):
    """The fields of `Result`, in its order."""

    format_version: int
    roots: list[Any]
    vertex_count: int
    edge_count: int
    seconds: float
    kernels: list[dict[str, Any]]
    timings: dict[str, float]
    faults: list[str]
    version: str | None
    options: PlainOptions | None
    status: str
    size: int
    lower_bound: int
    lower_bound_source: str
    solution_source: str
    graph_fingerprint: str | None
    deleted_edges: list[tuple[Any, Any]]
    source: str = ""
    line: int | None = None

    @property
    def gap(self) -> float:
        return 1 - self.lower_bound / self.size if self.size else 0.0

    def as_model(self) -> Result:
        from irregulator.core.models import KernelReport, Options, Result

        # The edges have been verified, and validating millions of pairs again would delay a Ctrl-C.
        fields = self._asdict()
        fields["kernels"] = [KernelReport(**kernel) for kernel in self.kernels]
        fields["options"] = self.options and Options.model_construct(**self.options._asdict())
        return Result.model_construct(**fields)

    def model_dump_json(self) -> str:
        """What the model would write. It has the rules for labels other than integers and strings."""
        if not self.roots and set(map(type, chain.from_iterable(self.deleted_edges))) <= {int, str}:
            fields = self._asdict() | {"options": self.options and self.options._asdict(), "gap": self.gap}
            del fields["roots"], fields["source"], fields["line"]
            return json.dumps(fields, separators=(",", ":"), default=sorted)  # `without` is a set.
        return self.as_model().model_dump_json()
