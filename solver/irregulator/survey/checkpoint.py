"""The state from which a killed survey goes on.

Batches are tallied in input order, so the state is always that of a prefix of the input. It is saved with
a digest of that prefix. A pipe cannot seek, so resuming reads the prefix again, checks it and skips it.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, TypeAdapter, ValidationError

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.core.models import Label
from irregulator.formats.atomic import replacing
from irregulator.formats.options import ReadOptions
from irregulator.survey.results.appending import OutputMark
from irregulator.survey.results.summary import Survey
from irregulator.survey.sources.batch import InputBatch
from irregulator.survey.sources.batching import files_in, is_folder, is_on_disk, notice
from irregulator.survey.sources.listed_order import as_listed

_LABELS: TypeAdapter[list[Any]] = TypeAdapter(list[Label])
_DIGESTED_VERTICES = 62
# The generation of today's file readers.
_READERS = 2
_READ_OTHERWISE = (
    "has counted a file that this release may read in another way. It stays as it was counted; "
    "to count it anew, start afresh"
)
_REMEDY = "delete it or name another to start afresh"


class Prefix:
    """The first entries of the input, as a count and a digest that no batch boundary affects."""

    def __init__(self) -> None:
        self.entries = 0
        self._hash = hashlib.sha256()

    @property
    def digest(self) -> str:
        return self._hash.hexdigest()

    def extended(self, batch: InputBatch) -> Prefix:
        longer = Prefix()
        longer.entries = self.entries + len(batch)
        longer._hash = self._hash.copy()
        if batch.first == 1:
            longer._hash.update(f"\0{batch.source}\0".encode())
        if not batch.objects:
            longer._hash.update(batch.text)
            return longer
        for index, line in enumerate(batch.text.split(b"\n")[:-1]):
            entry = batch.objects.get(index)
            if isinstance(entry, LabelledGraph):
                longer._hash.update(_LABELS.dump_json(list(entry.labels)))
                longer._hash.update(entry.graph.edges.astype("<i8").tobytes())
                # Format 1 leaves out the line of a larger graph.
                line = line if entry.graph.vertex_count <= _DIGESTED_VERTICES else b""
            longer._hash.update(line + b"\n")
        return longer


class SurveyCheckpoint(BaseModel):
    """The content of a checkpoint file. Release 0.1.0 counted the first `inherited` entries.

    `readers` is the generation of the file readers that made the digest of the entries. `writers` is that
    of the outputs: the first wrote plain values even with roots. A checkpoint whose outputs hold rooted
    values has format 2, so that no release that would add plain ones reads it.
    """

    format: Literal["irregulator-survey-checkpoint"]
    format_version: Literal[1, 2] = 1
    settings: dict[str, Any]
    files_digest: str | None
    entries: int = 0
    inherited: int = 0
    readers: int = 1
    writers: int = 1
    entries_digest: str = Prefix().digest
    rows: OutputMark = OutputMark()
    select: OutputMark = OutputMark()
    unresolved: OutputMark = OutputMark()
    survey: Survey = Survey()

    def marks(self) -> dict[str, OutputMark]:
        return {"rows": self.rows, "select": self.select, "unresolved": self.unresolved}

    def save(self, path: Path) -> None:
        """Write it, with a digest that today's readers have made or confirmed."""
        with replacing(path) as file:
            file.write(self.model_copy(update={"readers": _READERS}).model_dump_json().encode())


def load_or_start(path: Path | None, settings: dict[str, Any], digest: str | None) -> SurveyCheckpoint:
    """The checkpoint at `path` if it fits this run, or a new one if there is none."""
    if path is None or not path.exists() or (path.is_file() and not path.stat().st_size):
        return SurveyCheckpoint(
            format="irregulator-survey-checkpoint", settings=settings, files_digest=digest
        )
    try:
        saved = SurveyCheckpoint.model_validate_json(path.read_bytes())
    except ValidationError as error:
        faulty = {fault["loc"][:1] for fault in error.errors()}
        if ("format_version",) in faulty and ("format",) not in faulty:
            raise InputError(f"{path} is a checkpoint of another format version; {_REMEDY}") from None
        raise InputError(f"{path} is damaged, or is not a survey's checkpoint; {_REMEDY}") from None
    if saved.format_version == 2 and not saved.settings.get("roots"):
        raise InputError(f"{path} is a checkpoint of another format version; {_REMEDY}")
    for name, value in settings.items():
        if saved.settings.get(name) != value:
            old, new = json.dumps(saved.settings.get(name)), json.dumps(value)
            raise InputError(f"{path} was made with {name} {old}, not {new}; use the same, or {_REMEDY}")
    if saved.entries and digest and saved.files_digest not in (None, digest):
        raise _other_input(path)
    inherited = saved.inherited if "inherited" in saved.model_fields_set else saved.entries
    # Only a digest of the files can vouch for entries that today's readers would make in another way.
    readers = saved.readers if digest and saved.files_digest else _READERS
    return saved.model_copy(update={"files_digest": digest, "inherited": inherited, "readers": readers})


def files_digest(graphs: Any, own_files: Collection[Path]) -> str | None:
    """A digest of all the input, if it is on disk. Of a pipe, only what has been read can be known."""
    if not is_on_disk(graphs):
        return None
    whole = hashlib.sha256()
    for path in files_in(Path(graphs), own_files) if is_folder(graphs) else [Path(graphs)]:
        try:
            with path.open("rb") as file:
                whole.update(hashlib.file_digest(file, "sha256").digest())
        except OSError:
            whole.update(b"unreadable")  # The reader will report it.
    return whole.hexdigest()


def skip_counted(
    batches: Iterator[InputBatch], saved: SurveyCheckpoint, path: Path | None, options: ReadOptions
) -> tuple[Prefix, list[InputBatch]]:
    """Read past what the checkpoint has counted. Returns that prefix, and what is left of its last batch."""
    prefix = listed = Prefix()
    left = []
    while prefix.entries < saved.entries and (batch := next(batches, None)):
        if len(batch) > saved.entries - prefix.entries:
            batch, rest = batch.split(saved.entries - prefix.entries)
            left.append(rest)
        other = as_listed(batch)
        is_same = listed is prefix and other is batch
        prefix = prefix.extended(batch)
        listed = prefix if is_same else listed.extended(other)
    if saved.entries_digest not in (prefix.digest, listed.digest):
        if saved.readers == _READERS or prefix.entries < saved.entries:
            raise _other_input(path)
        notice(f"{path} {_READ_OTHERWISE}", options)
    return prefix, left


def _other_input(path: Path | None) -> InputError:
    return InputError(f"{path} was made from other input; {_REMEDY}")
