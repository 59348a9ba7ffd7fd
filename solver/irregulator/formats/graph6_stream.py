"""A file of graph6 or sparse6, one graph a line."""

from collections.abc import Iterator

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import graph6
from irregulator.formats.source import Source


def read(source: Source) -> Iterator[LabelledGraph]:
    for number, line in source.lines():
        if not line.strip() or graph6.HEADER.fullmatch(line.strip()):
            continue
        try:
            n, pairs = graph6.decode_pairs(line, source.limits)
        except InputError as error:
            raise source.error(str(error), number) from None
        yield source.graph(range(n), pairs)


def write_dense(source: LabelledGraph) -> Iterator[str]:
    yield graph6.encode(source.graph)


def write_sparse(source: LabelledGraph) -> Iterator[str]:
    yield graph6.encode_sparse(source.graph)
