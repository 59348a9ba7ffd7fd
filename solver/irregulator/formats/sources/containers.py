"""Workbooks, zip archives and the arrays of numpy, scipy and MATLAB, as the text that they stand for.

A sheet becomes rows of cells, a dense array rows of numbers, and a sparse one Matrix Market. So they get the
same readers and the same doubts as any text. Each library is loaded only for a file that needs it.
"""

import csv
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from irregulator.core.errors import InputError

Check = Callable[[int], None]
"""Refuses an amount of unpacked bytes that is past the limits."""
Notice = Callable[[str], None]

_LIKE_A_GRAPH = re.compile(r"^a$|edge|link|adj|matri|graph|network", re.IGNORECASE)
_MATLAB_HEADER, _COMPRESSED = 128, 15


def as_text(data: bytes, check: Check, notice: Notice) -> Iterator[bytes]:
    size = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            texts = _unpacked(data, check, notice)
        for text in texts:
            check(size := size + len(text))
            yield text
    except InputError:
        raise
    except Exception as error:  # These libraries raise all kinds of error on a damaged file.
        raise InputError(f"the file is damaged or truncated, or holds Python objects ({error})") from None


def _unpacked(data: bytes, check: Check, notice: Notice) -> Iterator[bytes]:
    file = io.BytesIO(data)
    if data.startswith(b"\x93NUMPY"):
        return _array(np.load(file, allow_pickle=False), check)
    if data.startswith(b"MATLAB"):
        return _array(_chosen(_variables(data, check), "variables", notice), check)
    archive = zipfile.ZipFile(file)
    check(sum(member.file_size for member in archive.infolist()))
    names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", name)]
    if "xl/workbook.xml" in names:
        return _sheet(file, notice)
    if {"format.npy", "shape.npy"} <= {*names}:
        import scipy.sparse

        return _array(scipy.sparse.load_npz(file), check)
    if names and all(name.endswith(".npy") for name in names):
        arrays = {name: array for name, array in np.load(file, allow_pickle=False).items() if array.ndim == 2}
        return _array(_chosen(arrays, "arrays", notice), check)
    if len(names) != 1:
        cause = "this is a zip archive of several files, or a workbook of another kind"
        raise InputError(f"{cause}; unpack it, or save the sheet as CSV")
    return iter([archive.read(names[0])])


def _chosen(items: dict[str, Any], kind: str, notice: Notice) -> Any:
    """The only one, or else the only one that is named like a graph."""
    names = [*items] if len(items) == 1 else [name for name in items if _LIKE_A_GRAPH.search(name)]
    if len(names) != 1:
        found = f"the {kind} {', '.join(map(repr, items))}" if items else "no table or matrix"
        raise InputError(f"it holds {found}; save the graph alone, or name it 'edges' or 'adjacency'")
    if len(items) > 1:
        notice(f"read {names[0]!r}, and left out the other {kind}")
    return items[names[0]]


def _sheet(file: io.BytesIO, notice: Notice) -> Iterator[bytes]:
    import openpyxl

    sheets: Any = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    for sheet in sheets:
        sheet.reset_dimensions()  # The size that a sheet states for itself is often wrong.
    filled = {sheet.title: sheet for sheet in sheets if any(map(any, sheet.values))}
    return _table(_chosen(filled, "sheets", notice).values)


def _table(rows: Any) -> Iterator[bytes]:
    """Without the empty rows and columns around it, and with all rows equally long."""
    rows = [{i: cell for i, cell in enumerate(row) if cell is not None} for row in rows]
    columns = sorted({i for row in rows for i in row})
    for row in rows:
        csv.writer(text := io.StringIO()).writerow([row.get(i, "") for i in columns] if row else [])
        yield text.getvalue().encode()


def _variables(data: bytes, check: Check) -> dict[str, Any]:
    if not data.startswith(b"MATLAB 5"):
        raise InputError("this is a MATLAB file of version 7.3; save it with the option -v7")
    at, size, order = _MATLAB_HEADER, 0, "<u4" if data[126:128] == b"IM" else ">u4"
    while at + 8 <= len(data):
        (kind, length), stream = np.frombuffer(data, order, 2, at).tolist(), zlib.decompressobj()
        packed, at = data[at + 8 : at + 8 + length] if kind == _COMPRESSED else b"", at + 8 + length
        while packed and not stream.eof:
            check(size := size + len(stream.decompress(packed, 2**24)))
            packed = stream.unconsumed_tail
    import scipy.io

    found = scipy.io.loadmat(io.BytesIO(data), simplify_cells=True)
    # The SuiteSparse collection keeps its matrix in a struct.
    found |= {
        name: field for value in found.values() if isinstance(value, dict) for name, field in value.items()
    }
    return {name: value for name, value in found.items() if getattr(value, "ndim", 0) == 2}


def _array(array: Any, check: Check) -> Iterator[bytes]:
    if array.ndim != 2 or array.dtype.kind not in "biufU":
        raise InputError(
            f"an array of {array.dtype} with the shape {array.shape} is no matrix or list of edges"
        )
    if isinstance(array, np.ndarray):
        check(len(array))
        is_sideways = len(array) == 2 < array.shape[1]
        yield from _table(map(_cells, array.T if is_sideways else array))
        return
    getattr(array, "check_format", bool)(True)
    entries = array.tocoo()
    pairs = np.column_stack((entries.row, entries.col))[entries.data != 0].astype(np.int64) + 1
    yield b"%%%%MatrixMarket matrix coordinate pattern general\n%d %d %d\n" % (*array.shape, len(pairs))
    for part in np.array_split(pairs, 1 + len(pairs) // 100_000):
        yield b"%d %d\n" * len(part) % tuple(part.ravel().tolist())


def _cells(row: Any) -> list[Any]:
    is_whole = row.dtype.kind == "b" or (
        row.dtype.kind == "f" and (row % 1 == 0).all() and abs(row).max(initial=0) < 2**53
    )
    return list((row.astype(np.int64) if is_whole else row).tolist())
