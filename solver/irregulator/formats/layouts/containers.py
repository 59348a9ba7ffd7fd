"""Workbooks, and the arrays of numpy, scipy and MATLAB, each read by its own library when it is needed."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from irregulator.core.errors import InputError, quoted
from irregulator.core.labels import LabelledGraph
from irregulator.formats.layouts import graph6_table
from irregulator.formats.layouts.choosing import is_about_edges, read_table
from irregulator.formats.layouts.matrix import Matrix, graph_of
from irregulator.formats.readers import matlab
from irregulator.formats.readers.node_link import vertex_count
from irregulator.formats.sources.cell_table import CellTable, Codes, from_rows
from irregulator.formats.sources.integer_rows import joined
from irregulator.formats.sources.source import Source

# So many layers of a stack are offered. Each costs a table.
_MOST_LAYERS = 1000
_NO_EDGES = re.compile(r"(?i)nodes?|vertices|node ?list|notes?|read ?me|about|legend|meta.*")


def read(source: Source) -> Iterator[LabelledGraph]:
    found = _chosen(source)
    if isinstance(found, Matrix):
        source.settle(["matrix"])
        return iter([graph_of(source, found, is_declared=True)])
    formats = [source.stated] if source.stated else graph6_table.readings(_words(found))
    if "graph6-table" in formats and not is_about_edges(source):
        source.settle(formats)
        return graph6_table.read(source, _words(found))
    return read_table(source, found)


def _words(table: CellTable) -> Iterator[graph6_table.Row]:
    return ((table.number(row), [*map(str, table.cells(row))]) for row in range(len(table)))


def _chosen(source: Source) -> CellTable | Matrix:
    """The sheet or array that the user has named, or else the only one that can hold a graph."""
    try:
        with warnings.catch_warnings(action="ignore"), source.naming_errors():
            items = _items(source)
    except InputError:
        raise
    except Exception as error:  # These libraries raise all kinds of error on a damaged file.
        raise source.error(f"the file is damaged or truncated, or holds Python objects ({error})") from None
    if (name := source.options.get("sheet")) is not None:
        if name not in items:
            raise source.error(f"it has no table {quoted(name)}, only {', '.join(map(quoted, items))}")
        return items[name]
    names = [name for name, item in items.items() if _may_be_graph(name, item)] or [*items]
    if not names:
        raise source.error("it holds no table or matrix")
    if len(names) > 1:
        answers = [(f"the graph in {quoted(name)}", {"sheet": name}) for name in names]
        raise source.doubt(f"each of {', '.join(map(quoted, names[:9]))} may hold the graph", *answers)
    if len(items) > 1:
        source.notice(f"read {quoted(names[0])}, since the other tables cannot hold a graph")
    return items[names[0]]


def _may_be_graph(name: str, item: CellTable | Matrix) -> bool:
    """Whether a sheet or array may hold a graph.

    A list of vertices, a note or coordinates do not, as they lack two columns of ids.
    """
    if isinstance(item, Matrix):
        return True
    if _NO_EDGES.fullmatch(name) or item.width.max() < 2:
        return False
    if item.origin == "text" or len(item) == item.width.max() > 2:
        return True
    top = item[int(item.has_header) : 1000]
    columns = np.array([top.numbers(top.column(i)) for i in range(top.width.max())])
    return any(kind.all(axis=1).sum() > 1 for kind in (columns == np.floor(columns), np.isnan(columns)))


def _items(source: Source) -> dict[str, CellTable | Matrix]:
    """Each sheet or array of the file, by name."""
    data = source.content
    file = io.BytesIO(data)
    if data.startswith(b"\x93NUMPY"):
        return _arrays({"": np.load(file, allow_pickle=False)}, 0)
    if data.startswith(b"MATLAB"):
        return _arrays(dict(matlab.variables(data, source.limits)), 1)
    if not data.startswith(b"PK"):
        import scipy.io

        return _arrays(scipy.io.loadmat(file), 1)  # Version 4, which scipy reads in Python.
    names = zipfile.ZipFile(file).namelist()
    if "xl/workbook.xml" in names:
        return {name: table for name, table in _sheets(data) if len(table)}
    if {"format.npy", "shape.npy"} <= {*names}:
        import scipy.sparse

        return _arrays({"": scipy.sparse.load_npz(file)}, 0)
    if not all(name.endswith(".npy") for name in names):
        cause = "this is a zip archive of several files, or a workbook of another kind"
        raise InputError(f"{cause}; unpack it, or save the sheet as CSV")
    return _arrays(dict(np.load(file, allow_pickle=False)), 0)


def _sheets(data: bytes) -> Iterator[tuple[str, CellTable]]:
    """Each sheet without its empty columns."""
    import defusedxml  # noqa: F401  Without it, openpyxl would expand the entities of XML.
    import openpyxl

    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet, computed in zip(formulas.worksheets, values.worksheets, strict=True):
        cells = _filled(sheet)
        if any(cell.data_type == "f" for cell in cells.values()):
            cells = dict.fromkeys(cells) | _filled(computed)
        rows: dict[int, dict[int, Any]] = {}
        for (line, column), cell in cells.items():
            if cell is None:
                cause = f"row {line} of {quoted(sheet.title)} has a formula that was never computed"
                raise InputError(f"{cause}; open the workbook in a spreadsheet and save it")
            rows.setdefault(line, {})[column] = cell.value
        columns = sorted({column for _, column in cells})
        rows = {line: row for line, row in rows.items() if str(row.get(columns[0]))[:2] not in ("# ", "% ")}
        spread = (map(row.get, columns) for row in rows.values())
        yield sheet.title, from_rows(spread, "text", [*rows], separator=",")


def _filled(sheet: Any) -> dict[tuple[int, int], Any]:
    """The cells that hold something. A formula that gave an empty text has only its type to show for it."""
    sheet.reset_dimensions()  # The size that a sheet states for itself is often wrong.
    cells = (cell for row in sheet.iter_rows() for cell in row)
    filled = (cell for cell in cells if cell.value is not None or cell.data_type == "str")
    return {(cell.row, cell.column): cell for cell in filled}


def _arrays(arrays: dict[str, Any], first_id: int) -> dict[str, CellTable | Matrix]:
    """Each array as a table or a sparse matrix. Vectors of one length are the columns of a table."""
    items: dict[str, CellTable | Matrix] = {}
    vectors: dict[int, dict[str, Any]] = {}
    dense = {name: array for name, array in arrays.items() if isinstance(array, np.ndarray)}
    order = vertex_count({name: array.item() for name, array in dense.items() if array.size == 1})
    is_alone = len(arrays) == 1
    for name, array in arrays.items():
        if name not in dense:
            items[name] = _sparse(array, first_id)
        elif array.dtype.kind not in "biufU":
            continue
        elif array.ndim == 3 and min(array.shape) > 1:  # MATLAB stacks along the last axis.
            for k, layer in enumerate(np.moveaxis(array, -first_id, 0)[:_MOST_LAYERS], first_id):
                items[f"{name}({k})"] = _table(layer, [], first_id, order)
        elif array.size > 1 and array.size in array.shape and not is_alone:
            vectors.setdefault(array.size, {})[name] = array.ravel()
        elif array.ndim == 2 and array.size and (array.size > 1 or is_alone):
            has_weights = len(array) == 3 and array.dtype.kind != "U" and array.max() > 1
            is_sideways = (len(array) == 2 or has_weights) and len(array) < array.shape[1]
            items[name] = _table(array.T if is_sideways else array, [], first_id, order)
    for named in vectors.values():
        if len(named) > 1:
            names = [name.rpartition(".")[2] for name in named]
            items[",".join(named)] = _table(np.column_stack([*named.values()]), names, first_id, order)
    return items


def _sparse(array: Any, first_id: int) -> Matrix:
    if not isinstance(array, matlab.Sparse):
        getattr(array, "check_format", bool)(True)  # Damaged indices would be followed unchecked.
        getattr(array, "sum_duplicates", bool)()
        array = array.tocoo()
    rows, columns = (range(first_id, first_id + side) for side in array.shape)
    arcs = np.column_stack((array.row, array.col)).astype(np.int64)
    np.ravel_multi_index(arcs.T, array.shape)  # It raises an error for a place outside the matrix.
    entries = array.data.astype(np.float64).reshape(len(arcs))
    return Matrix(rows, columns, arcs, entries).where(entries != 0)


def _table(array: Any, header: list[str], first_id: int, order: int) -> CellTable:
    """The table of an array, below a row with this header if there is one."""
    details = {"has_header": bool(header), "first_id": first_id, "order": order}
    top = [header] if header else []
    if array.dtype.kind == "U":
        return from_rows([*top, *array.tolist()], "array", **details)
    codes = Codes("array")
    with np.errstate(invalid="ignore"):
        values = array.ravel().astype(np.int64)
    others = np.flatnonzero((values != array.ravel()) | (values < 0))
    # Any cell of an array may be an end, so equal ones need one code.
    numbers, inverse = np.unique(array.ravel()[others], return_inverse=True)
    values[others] = codes.of_numbers(numbers)[inverse]
    widths = np.full(len(array), array.shape[1])
    return codes.table(joined([codes.of_lines(top), (values, widths)]), **details)
