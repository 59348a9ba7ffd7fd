"""The other order of vertices that a checkpoint of a pipe may have digested.

Up to release 0.4.1, the numbers in a list of edges were sorted only if its rows were plain. With quotes or
attributes they came in the order of the list. Only the digest vouches for a pipe, so both orders are tried.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from irregulator.core.errors import InputError
from irregulator.core.intake.last_check import whole_number
from irregulator.core.labels import LabelledGraph
from irregulator.formats.graph_reading import graphs_in
from irregulator.formats.sources.source import Source
from irregulator.survey.sources.batch import Entry, InputBatch


@dataclass(frozen=True, eq=False)
class _InBothOrders(LabelledGraph):
    as_listed: LabelledGraph


def graphs_in_both_orders(source: Source) -> Iterator[LabelledGraph]:
    """Yield the graphs of `graphs_in`. Those of a list of numbers also carry the order of that list."""
    as_text = None
    for graph in graphs_in(source):
        if as_text is None:  # Text keeps the order of the list. A stream cannot be read twice, nor needs to.
            is_table = source.format in ("", "edgelist", "csv", "parts")
            as_text = graphs_in(source.given(labels="text").quiet()) if is_table else iter(())
        try:
            listed = next(as_text, graph)
        except InputError:
            listed = graph
        if listed is graph or None in (numbers := [whole_number(str(label)) for label in listed.labels]):
            yield graph
        else:
            yield _InBothOrders(
                graph.graph, graph.labels, LabelledGraph(listed.graph, numbers), name=graph.name
            )


def as_listed(batch: InputBatch) -> InputBatch:
    """The batch with each such graph in the order of its list."""
    if not any(isinstance(entry, _InBothOrders) for entry in batch.objects.values()):
        return batch
    entries: list[Entry] = [getattr(entry, "as_listed", entry) for entry in batch.objects.values()]
    return InputBatch.of(batch.source, batch.first, entries)
