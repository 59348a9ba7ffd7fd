"""Nested data with arrays, as a ZIP file of one JSON document and NumPy files. Nothing in it is a pickle."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np

from irregulator.core.errors import InputError
from irregulator.formats.atomic import replacing

_DOCUMENT = "content.json"
# Each member of a ZIP file costs some hundred bytes, so a shorter array stays in the document.
_LEAST_MEMBER = 32


def write_archive(path: str, kind: str, version: int, content: dict[str, Any]) -> None:
    """Save `content` as a file of this kind.

    The file holds all of the old content until it holds all of the new.
    """
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):

        def plain(value: Any) -> Any:
            if isinstance(value, np.generic):
                return value.item()
            if value.size < _LEAST_MEMBER:
                return {"$array": value.ravel().tolist(), "dtype": value.dtype.name, "shape": value.shape}
            name = f"{len(archive.filelist)}.npy"
            with archive.open(name, "w", force_zip64=True) as member:
                np.save(member, value, allow_pickle=False)
            return {"$array": name}

        document = {"format": f"irregulator {kind}", "format_version": version, "content": content}
        archive.writestr(_DOCUMENT, json.dumps(document, default=plain))


def read_archive(path: str, kind: str, version: int) -> dict[str, Any]:
    """The content of a file of this kind.

    Raises `InputError` for any other file, a damaged one, or one of a later version.
    """
    with open(path, "rb") as file:
        if file.read(2) != b"PK":
            raise InputError(f"{path} is not a {kind}, and would be overwritten; choose another name")
        try:
            with zipfile.ZipFile(file) as archive:
                document = json.loads(
                    archive.read(_DOCUMENT), object_hook=lambda item: _restored(archive, item)
                )
            found_kind = document["format"]
            found_version = document["format_version"]
            content = dict(document["content"])
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            OSError,
            KeyError,
            ValueError,
            TypeError,
            RuntimeError,
        ):
            raise InputError(
                f"{path} is damaged, or is not a {kind}; remove it or choose another name"
            ) from None
    if found_kind != f"irregulator {kind}":
        raise InputError(f"{path} is not a {kind}, and would be overwritten; choose another name")
    if found_version != version:
        raise InputError(f"{path} has format version {found_version}, which needs a later release")
    return content


def _restored(archive: zipfile.ZipFile, item: dict[str, Any]) -> Any:
    if "$array" not in item:
        return item
    if isinstance(item["$array"], list):
        return np.array(item["$array"], item["dtype"]).reshape(item["shape"])
    # Only a member that is read to its end has its checksum compared.
    return np.load(io.BytesIO(archive.read(item["$array"])), allow_pickle=False)
