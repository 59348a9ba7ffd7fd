"""`crosscheck_many`: algorithms side by side on many graphs, summed up in a table."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from irregulator.core.errors import InputError
from irregulator.experiments.placed_graphs import PlacedGraph, each_graph
from irregulator.experiments.sheets import Cells, Listing, Sheet, SheetCell, rendered
from irregulator.formats.atomic import replacing
from irregulator.formats.options import ReadOptions
from irregulator.outputs import Kind, claim
from irregulator.outside.program import pace_file
from irregulator.paper.crosscheck_report import Check, Crosscheck
from irregulator.paper.crosschecking import DEFAULT_SECONDS, Methods, crosscheck, named
from irregulator.survey.sources.batching import Graphs

if TYPE_CHECKING:
    import networkx as nx

# Of a command, in the name of a file.
_SHOWN_LETTERS = 40
_FAULTS = ("wrong", "failed", "timed out")
_TITLES = ("algorithm", "graphs", "valid", "optimal", "mean excess", *_FAULTS, "mean seconds")


class Score(NamedTuple):
    """One algorithm of a `Comparison`."""

    algorithm: str
    graphs: int
    valid: int
    optimal: int
    mean_excess: float | None
    wrong: int
    failed: int
    timed_out: int
    mean_seconds: float | None


class Failure(NamedTuple):
    """The smallest graph on which an algorithm is "wrong" or "suboptimal", or "failed" or "timed out"."""

    algorithm: str
    kind: str
    note: str
    found: PlacedGraph

    @property
    def graph(self) -> nx.Graph[Any]:
        """The graph, as a function got it."""
        return self.found.graph.to_networkx()

    def __repr__(self) -> str:
        graph = self.found.graph.graph
        counts = f"n = {graph.vertex_count:,}, m = {graph.edge_count:,}"
        return f"{self.algorithm}, {self.kind}: {self.note} ({self.found.place}; {counts})"

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the graph into the folder, as the PACE file that a program gets, and return its path."""
        content = pace_file(self.found.graph)
        stem = re.sub(r"\W+", "-", f"{self.algorithm[:_SHOWN_LETTERS]} {self.kind}", flags=re.ASCII).strip(
            "-"
        )
        return saved_by_content(Path(folder), stem, content, ".gr")


@dataclass
class _Tally:
    """The sums for one algorithm. `optimal` has the seconds of each optimal answer."""

    counts: Counter[str] = field(default_factory=Counter)
    excess: int = 0
    seconds: float = 0.0
    optimal: list[float] = field(default_factory=list)


class Comparison(Listing[Score]):
    """What `crosscheck_many` returns: a row for each algorithm. It is true when nothing was contradicted.

    A notebook shows it, and `pandas.DataFrame` takes it. A row has `algorithm`, `graphs`, `valid`, `optimal`,
    `mean_excess`, `wrong`, `failed`, `timed_out` and `mean_seconds`.

    Attributes
    ----------
    graphs, unproved, contradicted : int
        How many graphs there were, how many have no proved optimum, and how many showed a contradiction.
    """

    def __init__(self, algorithms: list[str]) -> None:
        self.graphs = self.unproved = self.contradicted = 0
        self._tallies = {name: _Tally() for name in algorithms}
        self._failures: dict[tuple[str, str], Failure] = {}

    def __bool__(self) -> bool:
        return not self.contradicted

    @property
    def failures(self) -> list[Failure]:
        """For each algorithm and each way to fail, the graph of fewest edges, and then of fewest vertices.

        Each has `algorithm`, `kind`, `note`, `graph` and `save(folder)`.
        """
        return sorted(self._failures.values(), key=lambda failure: [*self._tallies].index(failure.algorithm))

    def render(self, format: str = "text") -> str:
        """The table as "text", "csv", "markdown" or "latex"."""
        return rendered([self._sheet(format)], format)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Plot how many graphs each solves optimally within each time, into an .svg, .pdf or .png file."""
        from irregulator.drawing import plot

        claim([], (path, Kind.PICTURE))
        times = {name: tally.optimal for name, tally in self._tallies.items()}
        plot.save_cactus(times, f"graphs solved optimally, of {self.graphs:,}", os.fspath(path))

    def _add(self, found: PlacedGraph, report: Crosscheck) -> list[Failure]:
        """Count one graph, and return the failures on it."""
        is_proved = report.lower_bound == report.size
        self.graphs += 1
        self.unproved += not is_proved
        self.contradicted += not report
        failures = []
        for check in report.checks:
            if check.name not in self._tallies or check.status == "not applicable":
                continue
            tally = self._tallies[check.name]
            tally.counts["graphs"] += 1
            tally.seconds += check.seconds
            if check.size is not None:
                tally.counts["valid"] += 1
                tally.excess += check.size - report.size
            if is_proved and check.size == report.size:
                tally.optimal.append(check.seconds)
            for kind, note in _faults(check, report):
                tally.counts[kind] += 1
                failures.append(Failure(check.name, kind, note, found))
        for failure in failures:
            key = failure.algorithm, failure.kind
            self._failures[key] = min(self._failures.get(key, failure), failure, key=_bulk)
        return failures

    def _rows(self) -> list[Score]:
        return [_score(name, tally) for name, tally in self._tallies.items()]

    def _sheet(self, format: str) -> Sheet:
        if format == "csv":
            return Sheet(Score._fields, [_cells(row, is_exact=True) for row in self])
        rows = [_cells(row, is_exact=False) for row in self]
        # A page has no room for the kinds of failure that did not occur.
        shown = [
            column
            for column, title in enumerate(_TITLES)
            if format != "latex" or title not in _FAULTS or any(row[column] != "0" for row in rows)
        ]
        titles = [_stacked(_TITLES[column]) for column in shown]
        return Sheet(titles, [[row[column] for column in shown] for row in rows])

    def _notes(self) -> list[str]:
        return [*self.caveats(), *map(repr, self.failures)]

    def caveats(self) -> list[str]:
        """What the table alone does not tell."""
        text = (
            f"{self.unproved:,} of the {self.graphs:,} graphs have no proved optimum. There no answer "
            "counts as optimal, and the excess is over the best one found"
        )
        return [text] if self.unproved else []


def crosscheck_many(
    graphs: Graphs,
    time_limit: float | None = DEFAULT_SECONDS,
    *,
    methods: Methods = None,
    workers: int | None = None,
    seed: int = 0,
    memory_limit: float | None = None,
    certify: bool = False,
    save_to: str | os.PathLike[str] | None = None,
    on_report: Callable[[str, Crosscheck], object] | None = None,
    on_error: Callable[[InputError], object] | None = None,
    format: str | None = None,
    **reading: Unpack[ReadOptions],
) -> Comparison:
    """Run `crosscheck` on each of many graphs, and sum up how each algorithm did.

    Parameters
    ----------
    graphs, on_error, format, **reading
        As in `solve_many`.
    time_limit, methods, workers, seed, memory_limit, certify
        As in `crosscheck`, for each graph.
    save_to
        A folder for the smallest graphs on which the algorithms fail.
    on_report
        Called with the place of each graph and its report.

    Examples
    --------
    >>> comparison = crosscheck_many(["Bg", "Bw"], methods={"everything": lambda G: G.edges})
    >>> [(row.algorithm, row.valid, row.optimal, row.mean_excess) for row in comparison]
    [('everything', 2, 0, 2.0), ('auto', 2, 2, 0.0)]
    """
    algorithms = named(methods)
    comparison = Comparison([*algorithms])
    for found in each_graph(graphs, format, reading, on_error):
        report = crosscheck(
            found.graph,
            time_limit,
            methods=algorithms,
            workers=workers,
            seed=seed,
            memory_limit=memory_limit,
            certify=certify,
        )
        comparison._add(found, report)
        if on_report is not None:
            on_report(found.place, report)
    if save_to is not None:
        for failure in comparison.failures:
            failure.save(save_to)
    return comparison


def saved_by_content(folder: Path, stem: str, content: bytes, suffix: str) -> Path:
    """Write a file that is named by its content, so one of that name holds it already."""
    path = folder / f"{stem}-{sha256(content.rstrip()).hexdigest()[:12]}{suffix}"
    folder.mkdir(parents=True, exist_ok=True)
    if not path.exists():
        claim([], (path, None))
        with replacing(path) as file:
            file.write(content)
    return path


def _faults(check: Check, report: Crosscheck) -> Iterator[tuple[str, str]]:
    """Each way in which one answer falls short. The package's own methods may run out of time."""
    if check.status in _FAULTS:
        yield check.status, check.note
    elif (check.lower_bound or 0) > report.size:
        yield "wrong", f"it claims I >= {check.lower_bound}, but a solution has size {report.size}"
    if check.own and (check.size or 0) > report.size:
        yield "suboptimal", f"it deletes {check.size} edges, and the best answer {report.size}"


def _bulk(failure: Failure) -> tuple[int, int]:
    graph = failure.found.graph.graph
    return graph.edge_count, graph.vertex_count


def _score(name: str, tally: _Tally) -> Score:
    graphs = tally.counts["graphs"]
    valid = tally.counts["valid"]
    faults = [tally.counts[kind] for kind in _FAULTS]
    excess = tally.excess / valid if valid else None
    seconds = tally.seconds / graphs if graphs else None
    return Score(name, graphs, valid, len(tally.optimal), excess, faults[0], faults[1], faults[2], seconds)


def _stacked(title: str) -> SheetCell:
    """Make the cell of a title, in whose LaTeX each word has a line."""
    return SheetCell(
        title, r"\shortstack[r]{\strut " + title.replace(" ", r"\\\strut ") + "}" if " " in title else title
    )


def _cells(score: Score, *, is_exact: bool) -> Cells:
    def mean(value: float | None, digits: int) -> str:
        return "" if value is None else f"{value:.{6 if is_exact else digits}f}"

    return [
        *map(str, score[:4]),
        mean(score.mean_excess, 2),
        *map(str, score[5:8]),
        mean(score.mean_seconds, 4),
    ]
