"""Files that give each vertex its place in a picture."""

from typing import Any

from irregulator.core.labels import LabelledGraph
from irregulator.formats.options import ReadOptions
from irregulator.formats.sources import literals
from irregulator.formats.sources.cells import cell_rows, delimiter_of, is_number, sample_lines
from irregulator.formats.sources.source import PathOrFile, open_source, quoted


def read_positions(path: PathOrFile, graph: LabelledGraph, options: ReadOptions) -> dict[Any, Any]:
    """Rows of a label, x and y, perhaps below a header; or a dict from labels to pairs, in JSON or Python."""
    with open_source(path, options) as source:
        if source.head.lstrip().startswith(b"{"):
            source.made_of_lines = False
            found = next(literals.statements(source))[1]
            if not isinstance(found, dict):
                raise source.error("expected a pair (x, y) for each vertex")
            places = {str(label): place for label, place in found.items()}
        else:
            rows = [row for row in cell_rows(source, delimiter_of(sample_lines(source))) if row[2] is None]
            places = {}
            for line, cells, _ in rows:
                if len(cells) == 3 and all(map(is_number, cells[1:])) and cells[0] not in places:
                    places[cells[0]] = [float(cell.replace(",", ".")) for cell in cells[1:]]
                elif line > rows[0][0] or any(map(is_number, cells[1:])):
                    raise source.error(f"expected a new vertex, x and y, not {quoted(' '.join(cells))}", line)
        if missing := [label for label in graph.labels if str(label) not in places]:
            raise source.error(f"it gives no place for the vertex {quoted(missing[0])}")
    return {label: places[str(label)] for label in graph.labels}
