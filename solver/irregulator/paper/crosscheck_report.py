"""The report of a cross-check: what each method says, and where they contradict each other."""

from __future__ import annotations

from operator import not_
from typing import Literal

from pydantic import BaseModel, Field, computed_field

from irregulator.core.models import Pairs
from irregulator.core.notebook import sheet


class Check(BaseModel):
    """What one method, bound or construction says about the graph."""

    name: str
    status: Literal["optimal", "feasible", "bound", "not applicable", "failed", "timed out", "wrong"] = Field(
        description="'failed' is a crash, a lack of memory or nonsense; a 'wrong' answer refutes itself."
    )
    lower_bound: int | None = None
    size: int | None = None
    seconds: float = 0.0
    note: str = ""
    deleted_edges: Pairs | None = Field(default=None, repr=False)
    own: bool = Field(
        default=False,
        exclude_if=not_,
        description="Whether it is the user's algorithm, whose bound and optimality are only claims.",
    )


class Crosscheck(BaseModel):
    """The checks on one graph. It is true when none contradicts another."""

    format_version: Literal[1] = 1
    vertex_count: int
    edge_count: int
    checks: list[Check]
    certificate: Check | None = Field(default=None, description="What a checked certificate proves.")
    source: str = Field(
        default="", exclude_if=not_, description="From the command, the file within a folder."
    )
    line: int | None = Field(default=None, exclude_if=not_, description="And the graph's line or position.")

    @property
    def _all(self) -> list[Check]:
        return self.checks if self.certificate is None else [*self.checks, self.certificate]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def proved_by(self) -> list[str]:
        """The independent methods and bounds that reach the value; none if there is a gap or a contradiction.

        "auto" runs the other methods, so it counts only alone. "local" only repeats the touch bound.
        """
        is_sound = not self.contradictions_of(own=False)
        provers = [check for check in self.checks if is_sound and not check.own and check.name != "local"]
        names = [check.name for check in provers if check.lower_bound == self.size]
        return [name for name in names if name != "auto"] or names

    @computed_field  # type: ignore[prop-decorator]
    @property
    def lower_bound(self) -> int:
        """The highest bound of the package's methods. That of the user's algorithm proves nothing."""
        return max((check.lower_bound or 0 for check in self._all if not check.own), default=0)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def size(self) -> int:
        """The size of the smallest verified irregulator."""
        return min((check.size for check in self._all if check.size is not None), default=self.edge_count)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def contradictions(self) -> list[str]:
        """One sentence for each wrong answer."""
        return self.contradictions_of(own=False) + self.contradictions_of(own=True)

    def contradictions_of(self, *, own: bool) -> list[str]:
        """Those of the user's algorithms, or of the package's."""
        checks = [check for check in self._all if check.own == own]
        found = [f"{check.name}: {check.note}" for check in checks if check.status == "wrong"]
        finder = next((check.name for check in self._all if check.size == self.size), "deleting all edges")
        return found + [
            f"{check.name} claims I >= {check.lower_bound}, but {finder} needs only {self.size} edges"
            for check in checks
            if (check.lower_bound or 0) > self.size
        ]

    def __bool__(self) -> bool:
        return not self.contradictions

    def _repr_html_(self) -> str:
        bounds = f"{self.lower_bound} ≤ I(G) ≤ {self.size}"
        if self.lower_bound == self.size:
            bounds = f"I(G) = {self.size}"
        verdict = (
            f"No contradiction: {bounds}" if self else f"CONTRADICTION: {'; '.join(self.contradictions)}"
        )
        rows: list[tuple[str, ...]] = [("Method", "Lower", "Upper", "Seconds", "Status", "Note")]
        for check in self._all:
            lower, upper = ("" if value is None else str(value) for value in (check.lower_bound, check.size))
            rows.append((check.name, lower, upper, f"{check.seconds:.2f}", check.status, check.note))
        return sheet(verdict, rows)
