"""From a reader's doubt to an answer or a question.

The input is read again with each answer that the reader has offered. So a question lists only flags that
work, with the counts of the very graphs that they give. If all answers give one graph, nothing is asked.
"""

import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from irregulator.core.errors import AmbiguousInputError, InputError, Reading
from irregulator.core.labels import LabelledGraph
from irregulator.formats.known_formats import CATALOGUE
from irregulator.formats.sources.source import Answer, Doubt, Source

Reader = Callable[[Source], Iterator[LabelledGraph]]

# A longer list helps no one, and each entry costs a reading of the input.
MOST_READINGS = 8


class _Outcome(NamedTuple):
    """The graphs that one answer gives.

    `needs_more` says that the answer has met a further doubt, and `options` settle that one too.
    """

    description: str
    options: dict[str, Any]
    graphs: list[LabelledGraph]
    needs_more: bool = False


def settled(source: Source, doubt: Doubt, read: Reader) -> Source:
    """The source with an answer to the doubt, if all give one graph. Otherwise raise the question."""
    outcomes = [*islice(_outcomes(source, doubt.answers, read), MOST_READINGS)]
    if not outcomes:
        raise InputError(str(doubt)) from None
    distinct: dict[object, _Outcome] = {}
    for outcome in outcomes:
        distinct.setdefault(tuple(map(_mark, outcome.graphs)), outcome)
    if len(distinct) == 1 < len(outcomes) == len(doubt.answers) and not any(o.needs_more for o in outcomes):
        return source.given(**outcomes[0].options)
    readings = [reading(*outcome[:3]) for outcome in distinct.values()]
    raise AmbiguousInputError(str(doubt), readings) from None


def reading(description: str, options: dict[str, Any], graphs: Sequence[LabelledGraph]) -> Reading:
    """The reading that gives these graphs under these keywords."""
    first = graphs[0].graph
    return Reading(description, _flags(options), options, first.vertex_count, first.edge_count, len(graphs))


def _outcomes(source: Source, answers: Sequence[Answer], read: Reader) -> Iterator[_Outcome]:
    """What each answer gives. None may overrule what has been said already."""
    # Columns are those of an edge list, and a document such as JSON leaves its layout open.
    is_layout = source.stated and CATALOGUE[source.stated].takes != "document"
    said = {**source.options, "format": is_layout or source.options.get("columns") or None}
    for description, options in answers:
        if any(said.get(name) is not None for name in options):
            continue
        trial = source.given(**options).quiet()
        try:
            if graphs := [*read(trial)]:
                yield _Outcome(description, options, graphs)
        except Doubt as further:
            for inner in _outcomes(trial, further.answers, read):
                both = f"{description}, {inner.description}"
                yield _Outcome(both, options | inner.options, inner.graphs, needs_more=True)
        except InputError:
            continue


def _mark(graph: LabelledGraph) -> object:
    """What two readings have in common if they give the same graph."""
    return graph.graph.vertex_count, tuple(graph.labels[:1000]), graph.graph.edges.tobytes()


def _flags(options: Mapping[str, Any]) -> str:
    """The keywords as they are typed on the command line."""
    words = []
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
            continue
        text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
        text = text.removesuffix(".0") if isinstance(value, float) else text
        words.append(f"--{flag}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}")
    return " ".join(words)
