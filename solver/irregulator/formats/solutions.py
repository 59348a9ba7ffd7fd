"""Proposed irregulators: saved results, what a command has printed, or plain lists of edges."""

import ast
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

from irregulator.core.errors import InputError, quoted
from irregulator.core.graph_fingerprint import stored_fingerprints
from irregulator.core.intake.last_check import whole_number
from irregulator.core.labels import Edge, LabelledGraph
from irregulator.formats.known_formats import load
from irregulator.formats.options import ReadOptions
from irregulator.formats.sources.source import PathOrFile, Source, open_source

# The second is that of a result for a rooted graph.
_FORMAT_VERSIONS = (1, 2)
_LABEL = r"""("(?:[^"\\\n]|\\.)*+"|\((?:[^()\n]|\([^()\n]*+\))*+\)|[^\s(),"]++)"""
_PAIR = rf"\({_LABEL}, ?{_LABEL}\)"
_ONLY_PAIRS = rf"\s*+(?:{_PAIR}[\s,]*+)+"
_PRINTED_LIST = r"(?m)^ *delete:( *(?:\(|nothing|\d+ edges, listed).*(?:\n +\(.*)*)"


@dataclass(frozen=True)
class ProposedEdges:
    """The edges that a file proposes. `saved` is the whole object, if they came from a saved result.

    `heading` holds the two cells of a first row that looks like a header. `printed` is the other reading of
    lines such as `(0, 1) (0, 2)`, which may be one edge between tuples or two edges.
    """

    pairs: list[Edge]
    saved: dict[str, Any] = field(default_factory=dict)
    heading: tuple[str, str] | None = None
    printed: list[Edge] | None = None

    def in_labels_of(self, source: LabelledGraph) -> list[Edge]:
        """The pairs with each end spelled as the graph spells it, since text cannot tell 7 from "7".

        A heading that names an edge of the graph is that edge.
        """
        labels = set(source.labels)
        if self.heading and labels.issuperset(self.heading) and source.edge_ids([self.heading])[0] >= 0:
            return ProposedEdges([self.heading, *self.pairs]).in_labels_of(source)
        strangers = {end for pair in self.pairs for end in pair} - labels
        if not strangers:
            return self.pairs
        by_text = {str(label): label for label in source.labels}

        if self.printed and not any(str(end) in by_text for end in strangers):
            return ProposedEdges(self.printed).in_labels_of(source)

        def known(end: Hashable) -> Hashable:
            if end not in strangers:
                return end
            number = whole_number(str(end))
            return by_text.get(str(end), number if number in labels else end)

        return [(known(u), known(v)) for u, v in self.pairs]

    def doubts(self, source: LabelledGraph) -> Iterator[str]:
        """What a saved result says of itself that does not fit this graph or its own edges."""
        counts = self.saved.get("vertex_count"), self.saved.get("edge_count")
        if None not in counts and counts != (source.graph.vertex_count, source.graph.edge_count):
            yield f"it was saved for another graph, of {counts[0]} vertices and {counts[1]} edges"
        elif (mark := self.saved.get("graph_fingerprint")) and mark not in stored_fingerprints(source):
            yield "it was saved for another graph of the same size"
        if self.saved.get("size", len(self.pairs)) != len(self.pairs):
            yield f"it claims a size of {self.saved['size']}, and lists {len(self.pairs)} edges"


def read_solutions(path: PathOrFile, options: ReadOptions) -> list[ProposedEdges]:
    """One solution for each JSON value in the file, or else the one that it lists as a table."""
    with open_source(path, options, "edgelist") as source:
        if source.data.lstrip().startswith((b"{", b"[")):
            return [_from_value(source, value) for _, value in load("sources.literals.statements")(source)]
        if re.match(rb"\s*<", source.data):
            raise source.error("expected a saved result or a list of edges")
        if lists := re.findall(_PRINTED_LIST, source.text):
            return [ProposedEdges(_printed_edges(source, text)) for text in lists]
        printed = _printed_edges(source, source.text) if re.fullmatch(_ONLY_PAIRS, source.text) else None
        if printed and any(
            len(re.findall(_PAIR, line)) != 2 for line in source.text.splitlines() if line.strip()
        ):
            return [ProposedEdges(printed)]
        try:
            return [_from_table(source, printed)]
        except InputError:
            if not printed:
                raise
            return [ProposedEdges(printed)]


def _from_table(source: Source, printed: list[Edge] | None) -> ProposedEdges:
    pairs, top = load("layouts.edge_list.spelled_pairs")(source)
    return ProposedEdges(pairs, heading=top, printed=printed)


def _printed_edges(source: Source, text: str) -> list[Edge]:
    """Edges as the commands print them."""
    if not re.fullmatch(_ONLY_PAIRS, text) and text.strip() != "nothing":
        saved = re.search(r"listed in (.+)", text)
        raise source.error(
            f"the edges are in {saved[1]}; give that file"
            if saved
            else "the list of edges is damaged or truncated"
        )
    try:
        return [(_unquoted(u), _unquoted(v)) for u, v in re.findall(_PAIR, text)]
    except (SyntaxError, ValueError):
        raise source.error("a label in quotes is damaged") from None


def _unquoted(label: str) -> str:
    """A label without its quotes. The escapes are those of JSON and of Python, which agree."""
    return str(ast.literal_eval(label)) if label.startswith('"') else label


def _from_value(source: Source, value: Any) -> ProposedEdges:
    """The edges of a saved result, or of a list of pairs."""
    saved = value if isinstance(value, dict) else {}
    if isinstance(value, dict):
        if "deleted_edges" not in value:
            raise source.error('expected a saved result, with "deleted_edges", or a list of edges')
        version = value.get("format_version", 1)
        if version not in _FORMAT_VERSIONS or (version == 2 and not value.get("roots")):
            raise source.error(
                f"its format_version is {quoted(version)}, and this release reads 1, or 2 with roots"
            )
        value = value["deleted_edges"]
    if not isinstance(value, list):
        raise source.error("it holds no list of edges")
    for pair in value:
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise source.error(f"{quoted(pair)} is not a pair of vertices")
    label = load("sources.literals.label")
    return ProposedEdges([(label(source, u), label(source, v)) for u, v in value], saved)
