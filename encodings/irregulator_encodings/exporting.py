"""Models for outside solvers, and the variable maps that decode their answers."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from irregulator_encodings import answers, writers
from irregulator_encodings.cnf import Wcnf, encode_cnf, encode_wcnf
from irregulator_encodings.ilp import encode_ilp
from irregulator_encodings.subproblem import Deletion, Problem, Subproblem
from irregulator_encodings.variables import Variables

Format = Literal["cnf", "wcnf", "wcnf-classic", "lp", "mps"]
FORMATS: tuple[Format, ...] = get_args(Format)
_FORMAT_VERSION = 1


@dataclass(frozen=True)
class VariableMap:
    """What the variables of an exported model mean.

    Attributes
    ----------
    vertices
        The label of each vertex.
    edges
        The ends of each edge, as indices into `vertices`. Variable j, counted from 1, deletes the j-th.
    modifier_vertices
        For each variable after those, the vertex whose deleted free edges it counts.
    """

    format: Format
    at_most: int | None
    vertices: list[Any]
    edges: list[list[int]]
    modifier_vertices: list[int]

    def decode(self, answer: str) -> Deletion:
        """The deletion in a solver's output, not yet verified.

        Raises
        ------
        NoSolutionError
            If the solver reports that there is none.
        ValueError
            If the output cannot be read.
        """
        variables = Variables(len(self.edges), len(self.vertices), np.array(self.modifier_vertices, np.int64))
        read = answers.ilp_values if self.format in ("lp", "mps") else answers.sat_values
        return variables.decode(read(answer, len(variables)))

    def pairs(self, deletion: Deletion) -> list[tuple[Any, Any]]:
        """The deleted edges as pairs of labels."""
        ends = (self.edges[edge] for edge in deletion.edges.tolist())
        return [(self.vertices[u], self.vertices[v]) for u, v in ends]

    def to_json(self) -> str:
        """The map as one JSON object. A label that JSON cannot hold is stored as its text."""
        return json.dumps({"format_version": _FORMAT_VERSION, **vars(self)}, default=str)

    @classmethod
    def from_json(cls, text: str) -> VariableMap:
        """Read what `to_json` wrote, or raise `ValueError`."""
        try:
            fields = json.loads(text)
            version = fields.pop("format_version")
            loaded = cls(**fields) if version == _FORMAT_VERSION else None
            sound = loaded is None or loaded._is_sound()
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            sound = False
        if not sound:
            raise ValueError("this is not a variable map, or it is damaged")
        if loaded is None:
            raise ValueError(
                f"the map's format_version is {version!r}, and this release reads {_FORMAT_VERSION}"
            )
        return loaded

    def _is_sound(self) -> bool:
        indices = [end for u, v in self.edges for end in (u, v)] + self.modifier_vertices
        return (
            self.format in FORMATS
            and isinstance(self.at_most, int | None)
            and isinstance(self.vertices, list)
            and all(isinstance(v, int) and 0 <= v < len(self.vertices) for v in indices)
        )


def export(
    problem: Problem,
    format: Format,
    at_most: int | None = None,
    labels: Sequence[Hashable] | None = None,
) -> tuple[Iterator[str], VariableMap]:
    """A model file's text, in pieces, and its variable map.

    Parameters
    ----------
    format
        "cnf" asks whether there is a solution, and the others ask for a smallest one.
    at_most
        The most edges to delete. "cnf" needs it; for the others a known bound makes the model smaller.
    labels
        The vertices' names for the map; by default their numbers, or the nodes of a networkx graph.

    Examples
    --------
    >>> text, variables = export(Subproblem.whole(3, [(0, 1), (1, 2), (0, 2)]), "cnf", 1, labels="abc")
    >>> "".join(text).startswith("p cnf")
    True
    >>> variables.pairs(variables.decode("s SATISFIABLE\\nv -1 2 -3 0"))
    [('b', 'c')]
    """
    given = problem
    problem = Subproblem.of(problem)
    if labels is None:
        labels = range(given.vertex_count) if isinstance(given, Subproblem) else list(given)
    vertices = list(labels)
    if len(vertices) != problem.vertex_count:
        raise ValueError(f"there are {len(vertices)} labels for {problem.vertex_count} vertices")
    text, variables = _encode(problem, format, at_most)
    owners = variables.modifier_vertex.tolist()
    return text, VariableMap(format, at_most, vertices, problem.edges.tolist(), owners)


def _encode(problem: Subproblem, format: Format, at_most: int | None) -> tuple[Iterator[str], Variables]:
    if format not in FORMATS:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    if format in ("lp", "mps"):
        ilp = encode_ilp(problem, at_most)
        return writers.lp_text(ilp) if format == "lp" else writers.mps_text(ilp), ilp.variables
    if at_most is not None:
        cnf = encode_cnf(problem, at_most)
        if format == "cnf":
            return writers.cnf_text(cnf), cnf.variables
        wcnf = Wcnf(cnf.clauses, cnf.variables)
    elif format == "cnf":
        raise ValueError("a CNF formula asks whether k deletions are enough, so it needs at_most=k")
    else:
        wcnf = encode_wcnf(problem)
    return writers.wcnf_text(wcnf, classic=format == "wcnf-classic"), wcnf.variables
