"""Files that give each vertex its place in a picture."""

from typing import Any

from irregulator.core.errors import quoted
from irregulator.core.labels import LabelledGraph
from irregulator.formats.options import ReadOptions
from irregulator.formats.sources import literals
from irregulator.formats.sources.cell_table import is_number
from irregulator.formats.sources.source import PathOrFile, open_source
from irregulator.formats.sources.splitting import text_table


def read_positions(path: PathOrFile, graph: LabelledGraph, options: ReadOptions) -> dict[Any, Any]:
    """Read the place of each vertex.

    The file has rows of a label, x and y, perhaps below a header, or a dict from labels to pairs, in JSON or
    Python.
    """
    with open_source(path, options) as source:
        if source.data.lstrip().startswith(b"{"):
            found = next(literals.statements(source))[1]
            if not isinstance(found, dict):
                raise source.error("expected a pair (x, y) for each vertex")
            places = {str(label): place for label, place in found.items()}
        else:
            table = text_table(source)
            places = {}
            for row in range(len(table)):
                name, *place = map(str, table.cells(row))
                if len(place) == 2 and all(map(is_number, place)) and name not in places:
                    places[name] = [float(cell.replace(",", ".")) for cell in place]
                elif row or any(map(is_number, place)):
                    cause = f"expected a new vertex, x and y, not {quoted(table.shown(row))}"
                    raise source.error(cause, table.number(row))
        if missing := [label for label in graph.labels if str(label) not in places]:
            raise source.error(f"it gives no place for the vertex {quoted(missing[0])}")
    return {label: places[str(label)] for label in graph.labels}
