"""Options and results."""

from __future__ import annotations

from collections.abc import ItemsView, KeysView, Mapping
from itertools import chain
from numbers import Integral
from operator import not_
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    computed_field,
    field_serializer,
    model_validator,
)

from irregulator.core.errors import InputError, IrregulatorError
from irregulator.core.notebook import listed, table
from irregulator.core.roots import with_roots
from irregulator.core.system.processes import LEAST_MEGABYTES
from irregulator.engines.registry import METHODS

if TYPE_CHECKING:
    Method = str
else:
    Method = Literal[METHODS]


def json_label(label: Any) -> Any:
    """A label as JSON holds it."""
    if label is None or isinstance(label, str | bool | float):
        return label
    if isinstance(label, Integral):
        return int(label)
    return [json_label(part) for part in label] if isinstance(label, tuple | list) else str(label)


def _json_pairs(pairs: list[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    if set(map(type, chain.from_iterable(pairs))) <= {int, str}:
        return pairs
    return [(json_label(u), json_label(v)) for u, v in pairs]


def restored_label(label: Any) -> Any:
    """Restore a label from JSON.

    JSON has no tuples, and no vertex can be a list, so a list stands for a tuple.
    """
    return tuple(map(restored_label, label)) if isinstance(label, list) else label


def _restored_pairs(pairs: list[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    if list not in map(type, chain.from_iterable(pairs)):
        return pairs
    return [(restored_label(u), restored_label(v)) for u, v in pairs]


Label = Annotated[Any, AfterValidator(restored_label), PlainSerializer(json_label, when_used="json")]
Pairs = Annotated[
    list[tuple[Any, Any]], AfterValidator(_restored_pairs), PlainSerializer(_json_pairs, when_used="json")
]


class Options(BaseModel):
    """How to solve. The fields are the keyword arguments of `solve` with the same names."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    time_limit: float | None = Field(default=None, ge=0, description="Seconds for everything.")
    workers: int | None = Field(default=None, ge=1, description="Cores to use; all by default.")
    seed: int = Field(default=0, ge=0, lt=2**31)
    method: Method = "auto"
    memory_limit: float | None = Field(
        default=None,
        gt=0,
        description=f"Megabytes for all engines together. They need at least {LEAST_MEGABYTES}.",
    )
    without: frozenset[str] = Field(default=frozenset(), description="Techniques that `auto` must not use.")

    @field_serializer("without", when_used="json")
    def _in_order(self, without: frozenset[str]) -> list[str]:
        return sorted(without)

    @classmethod
    def checked(cls, **fields: Any) -> Self:
        """Build options, with an `InputError` that names each bad field."""
        try:
            return cls(**fields)
        except ValidationError as error:
            causes = (f"{e['loc'][0]}={e['input']!r}: {e['msg'].lower()}" for e in error.errors())
            raise InputError("; ".join(causes)) from None


class KernelReport(BaseModel):
    """What one reduction took out of the search."""

    name: str
    vertices_removed: int
    edges_removed: int


class _Answer(BaseModel):
    """A statement about a plain graph, or in format 2 about a rooted one."""

    format_version: Literal[1, 2] = 1
    roots: list[Label] = Field(
        default_factory=list, exclude_if=not_, description="The vertices that conflict with nobody, if any."
    )

    @model_validator(mode="after")
    def _has_its_version(self) -> Self:
        if (self.format_version == 2) != bool(self.roots):
            raise ValueError("format_version must be 2 exactly when there are roots")
        return self


class _Report(_Answer):
    """What every answer tells about the run behind it."""

    vertex_count: int
    edge_count: int
    seconds: float
    kernels: list[KernelReport] = Field(default=[], description="What each reduction removed.")
    timings: dict[str, float] = Field(
        default={}, description="Seconds by stage and engine, over all workers."
    )
    faults: list[str] = Field(default=[], description="Engines that failed, and how.")
    version: str | None = Field(
        default=None, repr=False, description="The release that made this answer, if that is known."
    )
    options: Options | None = Field(
        default=None, repr=False, description="The options that repeat the run, if they are known."
    )

    def _described(self, verdict: str, edges: list[tuple[Any, Any]] | None) -> str:
        lines = [verdict, *([] if edges is None else [f"delete: {listed(edges) or 'nothing'}"])]
        rows = self._run_rows().items()
        return "\n".join([*lines, *(f"{name.lower()}: {text}" for name, text in rows if text)])

    def _run_rows(self) -> dict[str, str]:
        return {
            "Graph": f"n = {self.vertex_count:,}, m = {self.edge_count:,}",
            "Time": f"{self.seconds:.3f} s",
            "Faults": "; ".join(self.faults),
        }


class Result(_Report):
    """A verified edge-irregulator, with a proved lower bound on the smallest one."""

    status: Literal["optimal", "feasible"]
    size: int
    lower_bound: int
    lower_bound_source: str = Field(default="", description="The methods that proved the bound.")
    solution_source: str = Field(default="", description="The methods that found the edges.")
    graph_fingerprint: str | None = Field(
        default=None, repr=False, description="Identifies the graph, in what `solve -o` saves."
    )
    deleted_edges: Pairs = Field(repr=False)
    source: str = Field(
        default="", exclude_if=not_, description="From `solve_many`, the graph's file within a folder."
    )
    line: int | None = Field(
        default=None, exclude_if=not_, description="With `source`, the graph's line or position there."
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not 0 <= self.lower_bound <= self.size == len(self.deleted_edges):
            raise ValueError("need 0 <= lower_bound <= size == len(deleted_edges)")
        if (self.status == "optimal") != (self.lower_bound == self.size):
            raise ValueError("status must be 'optimal' exactly when lower_bound == size")
        return self

    @computed_field(repr=False)  # type: ignore[prop-decorator]
    @property
    def gap(self) -> float:
        """1 - lower_bound / size, which is 0 for a proved optimum."""
        return 1 - self.lower_bound / self.size if self.size else 0.0

    def keys(self) -> KeysView[str]:
        """The names of the fields, which `result[name]` takes."""
        return vars(self).keys()

    def items(self) -> ItemsView[str, Any]:
        """The fields with their values."""
        return vars(self).items()

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __str__(self) -> str:
        bounds = f"{self.lower_bound} <= I <= {self.size}" if self.gap else f"I = {self.size}"
        return self._described(f"{self.status}{with_roots(self.roots)}: {bounds}", self.deleted_edges)

    def _repr_html_(self) -> str:
        bounds = f"{self.lower_bound} ≤ I(G) ≤ {self.size}" if self.gap else f"I(G) = {self.size}"
        rows = {
            "Deleted edges": listed(self.deleted_edges),
            "Found by": self.solution_source,
            "Lower bound by": self.lower_bound_source,
        }
        return table(f"{bounds}{with_roots(self.roots)} ({self.status})", rows | self._run_rows())


# pandas makes a row of a mapping. Over anything else it iterates, and a model yields pairs of name and value.
Mapping.register(Result)


class Interrupted(KeyboardInterrupt):
    """What Ctrl-C raises in a solve. `result` holds the best verified answer so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
        self.add_note(
            "To get that answer at a prompt or in a notebook: import sys; result = sys.last_value.result"
        )

    def _render_traceback_(self) -> list[str]:
        """What IPython shows in place of the solver's frames."""
        return [f"Interrupted: {self}", *self.__notes__]

    def __str__(self) -> str:
        result = self.result
        return f"stopped with {result.lower_bound} <= I <= {result.size}{with_roots(result.roots)}"


class Decision(_Report):
    """Whether some edge-irregulator has at most k edges."""

    k: int
    answer: bool | None = Field(description="None when the time ran out first.")
    lower_bound: int
    deleted_edges: Pairs | None = Field(repr=False, description="The witness, when the answer is yes.")

    @classmethod
    def from_result(cls, result: Result, k: int) -> Self:
        """What the bounds of a result say about k."""
        shared = {name: value for name, value in result if name in cls.model_fields}
        shared["deleted_edges"] = result.deleted_edges if result.size <= k else None
        return cls(
            k=k, answer=True if result.size <= k else False if result.lower_bound > k else None, **shared
        )

    def __bool__(self) -> bool:
        """Give the answer, or raise if there is none.

        An undecided question must not pass for a yes or for a no.
        """
        if self.answer is None:
            raise IrregulatorError(
                f"the search ended before it decided whether I <= {self.k}; "
                "give it more time, or test `answer is None` first"
            )
        return self.answer

    def __str__(self) -> str:
        word = {True: "yes", False: "no", None: "unknown"}[self.answer]
        bound = f"I <= {self.k}" if self.answer else f"I >= {self.lower_bound}"
        return self._described(f"{word}{with_roots(self.roots)}: {bound}", self.deleted_edges)

    def _repr_html_(self) -> str:
        verdict = {True: "Yes", False: "No", None: "Undecided"}[self.answer]
        rows = {"Deleted edges": listed(self.deleted_edges or []), "Lower bound": str(self.lower_bound)}
        return table(f"Is I(G) ≤ {self.k}{with_roots(self.roots)}? {verdict}", rows | self._run_rows())


class Verification(_Answer):
    """The verdict on a proposed edge-irregulator."""

    valid: bool
    size: int = Field(description="The number of distinct edges of the graph that it deletes.")
    conflicts: Pairs = Field(description="Kept edges whose ends have equal degree.")
    unknown_edges: Pairs = Field(description="Proposed pairs that are not edges of the graph.")

    def __bool__(self) -> bool:
        return self.valid

    def _repr_html_(self) -> str:
        rows = {
            "Size": str(self.size),
            "Conflicts left": listed(self.conflicts),
            "Not in the graph": listed(self.unknown_edges),
        }
        title = "A valid edge-irregulator" if self.valid else "Not an edge-irregulator"
        return table(title + with_roots(self.roots), rows)


class Verdict(_Answer):
    """The verdict on a certificate. If it is valid, lower_bound <= I(G) <= size."""

    valid: bool
    lower_bound: int | None = None
    size: int | None = None
    reason: str = Field(default="", description="The step that fails, if one does.")
    over_limit: bool = Field(
        default=False, description="Whether the check only stopped at one of its limits."
    )

    def __bool__(self) -> bool:
        return self.valid

    def _repr_html_(self) -> str:
        proved = f"{self.lower_bound} ≤ I(G) ≤ {self.size}" if self.valid else ""
        title = "A valid certificate" if self.valid else "Not a certificate for this graph"
        return table(title + with_roots(self.roots), {"It proves": proved, "Reason": self.reason})
