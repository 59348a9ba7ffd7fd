"""Workbooks, and the arrays of numpy, scipy and MATLAB, each read by its own library when it is needed."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from irregulator.core.errors import InputError, quoted
from irregulator.core.graph import Floats
from irregulator.core.labels import LabelledGraph
from irregulator.formats.layouts import graph6_table
from irregulator.formats.layouts.choosing import is_about_edges, read_table
from irregulator.formats.layouts.matrix import Matrix, graph_of
from irregulator.formats.readers.node_link import vertex_count
from irregulator.formats.sources.source import Source
from irregulator.formats.sources.table import Table, from_rows, with_array

_NO_EDGES = re.compile(r"(?i)nodes?|vertices|node ?list|notes?|read ?me|about|legend|meta.*")
_MATLAB_HEADER, _COMPRESSED = 128, 15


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


def _words(table: Table) -> Iterator[graph6_table.Row]:
    return ((table.number(row), [*map(str, table.cells(row))]) for row in range(len(table)))


def _chosen(source: Source) -> Table | Matrix:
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


def _may_be_graph(name: str, item: Table | Matrix) -> bool:
    """Not so a list of vertices, a note, or coordinates, which lack two columns of ids."""
    if isinstance(item, Matrix):
        return True
    if _NO_EDGES.fullmatch(name) or item.width.max() < 2:
        return False
    if item.origin == "text" or len(item) == item.width.max() > 2:
        return True
    top = item[int(item.has_header) : 1000]
    columns = [top.numbers(top.column(i)) for i in range(top.width.max())]
    return any(sum(map(kind, columns)) > 1 for kind in (_are_whole, _are_words))


def _are_whole(numbers: Floats) -> bool:
    return bool((numbers == np.floor(numbers)).all())


def _are_words(numbers: Floats) -> bool:
    return bool(np.isnan(numbers).all())


def _items(source: Source) -> dict[str, Table | Matrix]:
    data = source.content
    file = io.BytesIO(data)
    if data.startswith(b"\x93NUMPY"):
        return _arrays({"": np.load(file, allow_pickle=False)}, 0)
    if not data.startswith(b"PK"):
        return _arrays(dict(_variables(source)), 1)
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


def _sheets(data: bytes) -> Iterator[tuple[str, Table]]:
    """Each sheet without its empty columns."""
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
        spread = ((line, [row.get(column) for column in columns]) for line, row in rows.items())
        kept = ((line, row) for line, row in spread if not str(row[0]).startswith(("# ", "% ")))
        yield sheet.title, from_rows(kept, "text", separator=",")


def _filled(sheet: Any) -> dict[tuple[int, int], Any]:
    """The cells that hold something. A formula that gave an empty text has only its type to show for it."""
    sheet.reset_dimensions()  # The size that a sheet states for itself is often wrong.
    cells = (cell for row in sheet.iter_rows() for cell in row)
    filled = (cell for cell in cells if cell.value is not None or cell.data_type == "str")
    return {(cell.row, cell.column): cell for cell in filled}


def _variables(source: Source) -> Iterator[tuple[str, Any]]:
    """MATLAB's variables, once their unpacked size is known to be within the limits."""
    data = source.content
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("this is a MATLAB file of version 7.3; save it with the option -v7")
    at = _MATLAB_HEADER if data.startswith(b"MATLAB") else len(data)
    size = 0
    while at + 8 <= len(data):
        kind, length = np.frombuffer(data, "<u4" if data[126:128] == b"IM" else ">u4", 2, at).tolist()
        packed = data[at + 8 : at + 8 + length] if kind == _COMPRESSED else b""
        stream = zlib.decompressobj()
        while packed and not stream.eof:
            size += len(stream.decompress(packed, 2**24))
            source.limits.check("size", size)
            source.limits.check_expansion(size, len(data))
            packed = stream.unconsumed_tail
        at += 8 + length
    import scipy.io

    for name, value in scipy.io.loadmat(io.BytesIO(data)).items():
        if not name.startswith("__"):
            yield from _members(name, value)


def _members(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays in a struct or a cell array, named as in MATLAB. SuiteSparse keeps its matrix in one."""
    if value.dtype.kind not in "OV":
        yield name, value
        return
    for number, item in enumerate(value.ravel(), 1):
        stem = name if value.size == 1 else f"{name}({number})"
        for field in value.dtype.names or [""]:
            yield from _members(f"{stem}.{field}", item[field]) if field else _members(stem, item)


def _arrays(arrays: dict[str, Any], first_id: int) -> dict[str, Table | Matrix]:
    """Each array as a table or a sparse matrix. Vectors of one length are the columns of a table."""
    items: dict[str, Table | Matrix] = {}
    vectors: dict[int, dict[str, Any]] = {}
    dense = {name: array for name, array in arrays.items() if isinstance(array, np.ndarray)}
    order = vertex_count({name: array.item() for name, array in dense.items() if array.size == 1})
    is_alone = len(arrays) == 1
    for name, array in arrays.items():
        if array.dtype.kind not in "biufU":
            continue
        if name not in dense:
            items[name] = _sparse(array, first_id)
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
    getattr(array, "check_format", bool)(True)  # Damaged indices would be followed unchecked.
    getattr(array, "sum_duplicates", bool)()
    entries = array.tocoo()
    rows, columns = (range(first_id, first_id + side) for side in array.shape)
    arcs = np.column_stack((entries.row, entries.col)).astype(np.int64)
    return Matrix(rows, columns, arcs, entries.data.astype(np.float64)).where(entries.data != 0)


def _table(array: Any, header: list[str], first_id: int, order: int) -> Table:
    details = {"has_header": bool(header), "first_id": first_id, "order": order}
    if array.dtype.kind == "U":
        return from_rows(enumerate([header, *array.tolist()]), "array", **details)
    return with_array(from_rows([(0, header)], "array", **details), array, 0)
