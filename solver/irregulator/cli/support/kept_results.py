"""What -o keeps of the results that its file already holds.

Saved edges are verified again, so they need no trust. A saved bound cannot be checked. It never reaches the
solver or the printed answer, and it joins new edges only if its fingerprint is that of the graph.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from irregulator.cli.support.summaries import bounds
from irregulator.core.graph_fingerprint import stored_fingerprints
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.core.roots import are_roots_of
from irregulator.core.verifier import is_irregulator
from irregulator.formats.solutions import ProposedEdges
from irregulator.outputs import Kind, kind_of

if TYPE_CHECKING:
    from irregulator.core.models import Result

_SAVED = " (saved)"


def is_result(text: str) -> bool:
    """Whether this is an answer worth keeping, be it damaged or of a later release."""
    return '"deleted_edges"' in text


def saved_lines(path: str) -> list[str]:
    """The results in a file, one a line; none if it holds something else."""
    if kind_of(path) is not Kind.RESULT:
        return []
    with open(path, "rb") as file:
        data = file.read()
    text = data.decode(json.detect_encoding(data), "replace")
    lines = []
    decoder = json.JSONDecoder()
    if text.lstrip().startswith(("{\n", "{\r\n")):  # A tool has spread the results over several lines.
        with suppress(ValueError, RecursionError):
            while text := text.lstrip():
                value, end = decoder.raw_decode(text)
                lines.append(json.dumps(value))
                text = text[end:]
    return lines + [line.strip() for line in text.split("\n") if line.strip()]


class FileEntry(NamedTuple):
    """What the file is to hold for one graph: a result, or a saved line as it stands.

    `covers` is the position of a saved line that is no better than this, and so need not be kept elsewhere.
    """

    content: Result | str
    covers: int | None = None
    note: str = ""
    has_new_edges: bool = True


@dataclass(frozen=True)
class Rival:
    """A saved result whose edges are an irregulator of the graph at hand."""

    position: int
    line: str
    result: Result

    def against(self, new: Result) -> FileEntry:
        """The better edges and the better bound of the two."""
        old = self.result
        is_certain = self.result.graph_fingerprint is not None
        if old.lower_bound > new.size:
            return FileEntry(new)  # The saved bound is false for this graph.
        if new.size <= old.size and new.lower_bound >= old.lower_bound:
            return FileEntry(new, self.position)
        if old.size <= new.size and old.lower_bound >= new.lower_bound:
            doubt = (
                "" if is_certain else "; its edges fit this graph, but no fingerprint vouches for its bound"
            )
            return FileEntry(
                self.line, self.position, f"kept the better saved answer, {_bounds(old)}{doubt}", False
            )
        if old.size < new.size:
            source = old.solution_source.removesuffix(_SAVED) + _SAVED
            joined = _changed(new, size=old.size, deleted_edges=old.deleted_edges, solution_source=source)
            return FileEntry(
                joined, self.position, f"kept the better saved edges, so {_bounds(joined)}", False
            )
        if not is_certain:
            return FileEntry(new)
        source = old.lower_bound_source.removesuffix(_SAVED) + _SAVED
        joined = _changed(new, lower_bound=old.lower_bound, lower_bound_source=source)
        return FileEntry(joined, self.position, f"kept the better saved bound, so {_bounds(joined)}")


class SavedResults:
    """Finds the saved result of a graph: by its fingerprint, or by its place if it has none."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._lines = lines
        self._marks = [
            None if (result := _parsed(line)) is None else result.graph_fingerprint for line in lines
        ]
        self._position = {mark: position for position, mark in enumerate(self._marks) if mark}

    def identify(self, index: int, source: LabelledGraph) -> tuple[str, Rival | None]:
        """The fingerprint of the input's graph at `index`, and its saved result if there is one."""
        marks = stored_fingerprints(source)
        saved = mark = next(marks)
        if self._position and mark not in self._position:
            saved = next(filter(self._position.__contains__, marks), mark)
        position = index if self._marks[index : index + 1] == [saved] else self._position.get(saved, index)
        old = _parsed(self._lines[position]) if position < len(self._lines) else None
        if old is None or old.graph_fingerprint not in (saved, None) or not are_roots_of(source, old.roots):
            return mark, None
        if (old.vertex_count, old.edge_count) != (source.graph.vertex_count, source.graph.edge_count):
            return mark, None
        if (pairs := _verified(old.deleted_edges, source)) is None:
            return mark, None
        return mark, Rival(position, self._lines[position], old.model_copy(update={"deleted_edges": pairs}))


def bare_entry(line: str, size: int, source: LabelledGraph, earlier: Sequence[str]) -> FileEntry:
    """The entry for a line with edges and no bound, against the first of the `earlier` lines."""
    from pydantic import TypeAdapter

    from irregulator.core.models import Pairs

    try:
        saved = json.loads(earlier[0])
        pairs = _verified(TypeAdapter(Pairs).validate_python(saved["deleted_edges"]), source)
    except (LookupError, TypeError, ValueError):
        return FileEntry(line)
    if pairs is None or saved.get("roots"):
        return FileEntry(line)
    if saved.get("graph_fingerprint") not in (None, *stored_fingerprints(source)):
        return FileEntry(line)
    has_bound = "lower_bound" in saved
    if len(pairs) < size or (len(pairs) == size and has_bound):
        return FileEntry(earlier[0], 0, f"kept the saved answer, which deletes {len(pairs)} edges")
    return FileEntry(line, None if has_bound else 0)


def _verified(edges: list[Edge], source: LabelledGraph) -> list[Edge] | None:
    """The edges in the graph's labels, if they are an irregulator of it."""
    try:
        pairs = ProposedEdges(edges).in_labels_of(source)
    except TypeError:  # An end that no vertex could be.
        return None
    return pairs if is_irregulator(source.graph, source.edge_ids(pairs), source.roots) else None


def _parsed(line: str) -> Result | None:
    from irregulator.core.models import Result

    try:
        return Result.model_validate_json(line)
    except ValueError:
        return None


def _changed(result: Result, **fields: Any) -> Result:
    """Copy a result with some fields of another. No one run repeats it, so it records none."""
    changed = result.model_copy(update={**fields, "version": None, "options": None})
    changed.status = "optimal" if changed.lower_bound == changed.size else "feasible"
    return changed


def _bounds(result: Result) -> str:
    return bounds(result.lower_bound, result.size)
