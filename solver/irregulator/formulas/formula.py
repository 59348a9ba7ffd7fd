"""`formula`, and the answer that it returns."""

from __future__ import annotations

import json
import math
import os
import threading
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from irregulator import api
from irregulator.core.errors import InputError, InternalError
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.models import Result
from irregulator.core.plain import PlainOptions
from irregulator.core.system.machine import machine_bytes
from irregulator.core.system.processes import available_cores
from irregulator.core.verifier import verify
from irregulator.engines.crew.crew import Crew
from irregulator.formats.atomic import replacing
from irregulator.formulas import theorem_text
from irregulator.formulas.families import Family, family_of
from irregulator.formulas.proving import FormulaProof, FormulaProver
from irregulator.formulas.theorem import Theorem
from irregulator.portfolio.deadline import Deadline

if TYPE_CHECKING:
    import networkx as nx

FORMATS = ("text", "latex", "json")
# By default the tables get so many megabytes, and at most this share of the machine's memory.
_MEGABYTES = 6000
_MEMORY_SHARE = 0.5


class Formula:
    """I(G_n) for every n: `f(n + f.period) == f(n) + f.step` for all n >= `f.start`.

    `print` states the theorem.

    Attributes
    ----------
    family
        The family's name, or what its cells are put together to.
    first
        The least n that has a graph.
    start, period, step
        The period is the least, and the start the earliest at which no links of the cell coincide or are
        missing.
    exceptions
        The values for n below the start that the formula does not give.
    ratio
        The limit of I/m.
    """

    def __init__(self, proof: FormulaProof) -> None:
        self.proof = proof
        theorem = self._theorem = Theorem.least(proof.values, proof.period, proof.step, proof.shape.proper)
        self.family: str = proof.family.name
        self.first: int = theorem.first
        self.start: int = theorem.start
        self.period: int = theorem.period
        self.step: int = theorem.step
        self.exceptions: dict[int, int] = theorem.exceptions
        self.ratio: Fraction = theorem.slope / max(proof.shape.cell.width, 1)

    def __call__(self, n: int) -> int:
        """I(G_n)."""
        return self._theorem.at(n)

    def graph(self, n: int) -> nx.Graph[Any]:
        """G_n.

        For a name it is the graph of `generators.named`, and for a cell it has the vertices (i, a).
        """
        self(n)
        return self.proof.family.graph(n)

    def irregulator(self, n: int) -> list[Edge]:
        """A smallest irregulator of `graph(n)`, verified on that graph."""
        size = self(n)
        proof = self.proof
        graph, _, labels = proof.family.member(n)
        if n in proof.solved:
            pairs = proof.solved[n].deleted_edges
        else:
            cell = proof.shape.cell
            cells = n + proof.shape.shift
            pattern = next(pattern for pattern in proof.patterns if pattern.serves(cells))
            pattern = pattern.lengthened((cells - pattern.cells) // max(len(pattern.stretch), 1))
            pairs = cell.graph(cells).edges[pattern.edges(cell)].tolist()
        edges = [(labels[u], labels[v]) for u, v in pairs]
        if len(edges) != size or not verify(LabelledGraph(graph, labels), edges).valid:
            raise InternalError(
                f"the irregulator for n = {n} failed its verification; please report this family"
            )
        return edges

    def certificate(self, path: str | os.PathLike[str] | None = None, *, workers: int | None = None) -> bytes:
        """A proof for all n that `check` confirms without trusting the solver. It is saved to any `path`."""
        from irregulator.formulas.formula_certificate import written

        data = written(self.proof, self._theorem, workers or available_cores())
        if path is not None:
            with replacing(path) as stream:
                stream.write(data)
        return data

    def render(self, format: str = "text") -> str:
        """The theorem as "text", "latex" or "json"."""
        if format not in FORMATS:
            raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
        if format == "text":
            return theorem_text.text(self._theorem, self.family)
        if format == "latex":
            return theorem_text.latex(self._theorem, self.proof.family.latex)
        fields = {"format_version": 1, "family": self.family, "proved": True} | self._theorem._asdict()
        fields["values"] = dict(enumerate(self._theorem.values, self.first))
        return json.dumps(fields | {"exceptions": self.exceptions, "ratio": str(self.ratio)})

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<Formula for {self.family}: I(n + {self.period}) = I(n) + {self.step} for n >= {self.start}>"

    def _repr_latex_(self) -> str:
        return self.render("latex")


def formula(
    family: str | None = None,
    *,
    cell: Iterable[Sequence[Any]] | None = None,
    ring: bool = False,
    hub: Iterable[Hashable] = (),
    time_limit: float | None = None,
    workers: int | None = None,
    memory_limit: float | None = None,
    stop: threading.Event | None = None,
) -> Formula:
    """Prove a formula for I(G_n) that holds for every n, in a family that repeats a cell.

    Parameters
    ----------
    family
        A name with n in it, such as "petersen:n,3", "wheel:n" or "cartesian(K4;Cn)".
    cell
        In place of a name, links (a, b, s). Each joins vertex a of every cell to vertex b of the cell s
        further on, and G_n has n cells.
    ring
        Whether the cells close to a ring. By default they lie in a row.
    hub
        Vertices of the cell that are joined, in every cell, to one further vertex.
    time_limit
        Seconds for everything.
    workers
        The cores to use; all by default.
    memory_limit
        Megabytes for the tables. The default is 6,000, or half of the machine's memory if that is less.
    stop
        Set this event from another thread to end the search.

    Raises
    ------
    InputError
        At once, if the family has no cell or is too wide.
    NoFormula
        If the time ran out, or a hub stands in the way. Its `values` are those that were proved.

    Examples
    --------
    >>> f = formula("petersen:n,3")
    >>> f.start, f.period, f.step, f(1000), len(f.irregulator(1000))
    (8, 5, 3, 600, 600)
    >>> formula(cell=[(0, 1, 0), (0, 0, 1), (1, 1, 3)], ring=True)(1000)
    600
    """
    options = PlainOptions(time_limit, workers, memory_limit=memory_limit).checked()
    deadline = Deadline(options.time_limit, stop)
    return proved(family_of(family, cell, ring, hub), options, deadline, stop)


def default_megabytes(searches: int = 1) -> float:
    """The memory for the tables of each of so many searches that run at once."""
    return min(_MEGABYTES, _MEMORY_SHARE * machine_bytes() / 2**20 / searches)


def proved(
    family: Family, options: PlainOptions, deadline: Deadline, stop: threading.Event | None = None
) -> Formula:
    """The formula of a family, with options that have been checked."""

    def solve(member: LabelledGraph) -> Result:
        seconds = deadline.left()
        return api.solve(member, None if math.isinf(seconds) else seconds, options.workers, stop=stop)

    megabytes = options.memory_limit or default_megabytes()
    crew = Crew()
    crew.threads = crew.capacity = options.workers or available_cores()
    return Formula(FormulaProver(family, deadline, int(megabytes * 2**20), crew, solve).proof())
