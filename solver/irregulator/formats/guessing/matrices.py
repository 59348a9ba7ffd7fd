"""A file that holds matrices: printed as a value, as a sheet with names, or as bare rows."""

from collections.abc import Iterator

from irregulator.core.labels import LabelledGraph
from irregulator.formats.guessing.evidence import Sample
from irregulator.formats.guessing.matrix_layout import find_sheet
from irregulator.formats.guessing.matrix_meaning import graph_of
from irregulator.formats.readers.adjacency_matrix import read_bare, read_sheet
from irregulator.formats.sources.source import Source


def read(source: Source) -> Iterator[LabelledGraph]:
    if (
        source.text.lstrip()[:1].isalpha()
        and "[" in source.text[:200]
        and not source.text.lstrip().startswith("[,")
    ):
        from irregulator.formats.guessing import values

        return values.read(source)
    sheet = find_sheet(Sample(source))
    if sheet and (sheet.same_names or not source.head.lstrip().startswith((b"[[", b"{"))):
        if sheet.has_totals:
            source.notice("left out the totals")
        return iter([graph_of(source, *read_sheet(source, sheet))])
    return (graph_of(source, matrix, range(matrix.size)) for matrix in read_bare(source))
