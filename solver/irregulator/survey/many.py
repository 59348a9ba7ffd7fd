"""One result for each graph of a family."""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable, Iterable
from contextlib import closing
from typing import Any, Unpack

from irregulator.core.errors import InputError
from irregulator.core.models import Method, Options, Result
from irregulator.core.plain import PlainOptions
from irregulator.core.roots import checked_roots
from irregulator.formats import Limits
from irregulator.formats.options import ReadOptions
from irregulator.portfolio.labelled_run import as_recorded
from irregulator.survey.solving.pipeline import solved_batches
from irregulator.survey.solving.task import SurveyRequest
from irregulator.survey.sources.batching import Graphs, read_batches


def solve_many(
    graphs: Graphs,
    time_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    *,
    roots: Iterable[Hashable] = (),
    memory_limit: float | None = None,
    client: Any = None,
    on_error: Callable[[InputError], object] | None = None,
    format: str | None = None,
    **reading: Unpack[ReadOptions],
) -> Generator[Result, None, None]:
    """Solve many graphs side by side, and yield their results lazily and in input order.

    The input is read only a bounded distance ahead, so it may be endless. Close the iterator to stop.
    The results for a folder name their files in `source`, and `pandas.DataFrame` makes a row of each.

    Parameters
    ----------
    graphs
        An iterable of graphs or of graph6 strings, a file, a folder, an open file, or "-" for standard input.
    time_limit, seed, method, roots, memory_limit
        As in `solve`, for each graph.
    workers
        How many graphs to solve at once; one for each core by default.
    client
        A Dask client, or the address of a Dask scheduler, to solve on a cluster.
    on_error
        Receives the error of each entry that cannot be read or solved, which then yields no result.
    format, **reading
        As in `read_graph`.

    Raises
    ------
    InputError
        At the first bad entry, after the results before it, unless there is `on_error`.

    Examples
    --------
    >>> [result.size for result in solve_many([[("a", "b")], "Bg", "C~"])]
    [1, 0, 3]
    """
    options = Options.checked(
        time_limit=time_limit, workers=workers, seed=seed, method=method, memory_limit=memory_limit
    )
    labels = checked_roots(roots)
    batches = read_batches(graphs, format, reading)
    request = SurveyRequest(options, reading.get("limits") or Limits())
    # Each graph gets one core.
    recorded = Options(**as_recorded(PlainOptions(**options.model_dump())._replace(workers=1))._asdict())

    def results() -> Generator[Result, None, None]:
        stream = solved_batches(batches, request, reading, client, roots=labels)
        with closing(batches), closing(stream):
            for solved in filter(None, stream):
                for index in solved.entries():
                    if (error := solved.error(index)) is None:
                        yield solved.result(index, recorded)
                    elif on_error is None:
                        raise error
                    else:
                        on_error(error)

    return results()
