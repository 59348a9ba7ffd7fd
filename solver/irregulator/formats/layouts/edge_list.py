"""Edge lists and CSV: one edge a row. Pairs fit almost anything, so what they give is held against them."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.graph import Flags, Ints
from irregulator.core.intake.headings import is_weight, key
from irregulator.core.intake.last_check import may_be_two_mode
from irregulator.core.labels import LabelledGraph
from irregulator.formats.layouts.columns import Pair, are_edges, ends_of, position
from irregulator.formats.layouts.heading import heading
from irregulator.formats.sources.cell_table import BLANK, CellTable, is_number
from irregulator.formats.sources.naming import AS_TEXT, in_use, two_sides, vertices, with_isolated
from irregulator.formats.sources.source import TWO_MODE, Doubt, Source, as_format
from irregulator.formats.sources.splitting import text_table

_SNAP = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\b")
_KONECT = re.compile(r"%\s*(sym|asym|bip)\b.*(?:\n%\s*(\d{1,18})\s+\d+\s+\d+)?")


def read(source: Source, table: CellTable) -> Iterator[LabelledGraph]:
    """The graph of a table that has one edge a row, or one graph for each value of the column `split`."""
    comments = "\n".join(" ".join(cells) for _, cells in table.comments[:100])
    konect = _KONECT.match(comments)
    counts = konect or _SNAP.search(comments)
    if counts and len(table) and not table.is_word(table.codes(0)).any():
        source = _as_declared(source, konect)
    body, names, order = heading(source, table)
    if body.width.max(initial=0) > len(names):
        names = []  # Nothing says which columns they are the names of.
    columns = ends_of(source, body, names)
    end_names = [names[i] for i in columns if i < len(names)]
    ends = end_cells(source, body, columns)
    labels, pairs = vertices(source, body, ends)
    if table.origin != "value" and ends.min(initial=0) < 0 and source.options.get("labels") != "text":
        _ask_about_stray_rows(source, body, labels, pairs)
        if not source.stated and (not end_names or is_weight(end_names[-1])):
            _ask_about_leaves(source, labels, pairs)
    if not source.stated and [*map(key, end_names)] == ["x", "y"] and len(labels) > 1.5 * len(pairs) > 3:
        raise source.doubt("x and y hardly come twice, so they may be coordinates", as_format("edgelist"))
    _check_count(source, pairs, counts)
    is_edge = are_edges(source, body, names, columns, len(labels))
    if _is_two_mode(source, ends, end_names):
        labels, pairs = in_use(*two_sides(labels, labels, pairs))
    if not source.stated and not source.options.get("columns"):
        _ask_about_loops(source, pairs, is_edge, len(labels))
    if not len(pairs):
        source.notice("it lists no edge")
    place = f"in columns {columns[0] + 1} and {columns[1] + 1}"
    source.read_as = f"an edge list {place}, {'below a' if len(body) < len(table) else 'with no'} header"
    weighted = table.had_data or bool((body.width > 2).any())
    if split := source.options.get("split"):
        for rows in _groups(body.column(position(source, split, names))):
            own_labels, own_pairs = in_use(labels, pairs[rows])
            yield source.graph(own_labels, own_pairs[is_edge[rows]])
    else:
        pairs = pairs if is_edge.all() else pairs[is_edge]
        labels, pairs = with_isolated(source, labels, pairs, order or body.order)
        yield source.graph(labels, pairs, weighted=weighted, directed=bool(konect and konect[1] == "asym"))


def spelled_pairs(source: Source) -> tuple[list[tuple[str, str]], tuple[str, str] | None]:
    """The edges of a solution as text. A row that may be a header is kept apart, for the graph to tell."""
    table = text_table(source)
    try:
        body, names, _ = heading(source, table)
    except Doubt:
        body = table
        names = []
    if not names and len(body) == len(table) - 1 and table.width[0] == 2:
        body = table  # What passes for counts is an edge here.
    columns = ends_of(source, body, names if body.width.max(initial=0) <= len(names) else [])
    pairs = [(str(body.cell(u)), str(body.cell(v))) for u, v in end_cells(source, body, columns).tolist()]
    is_headed = len(body) < len(table) and len(names) > max(columns)
    return pairs, (str(names[columns[0]]), str(names[columns[1]])) if is_headed else None


def _as_declared(source: Source, konect: re.Match[str] | None) -> Source:
    """The source with the options that its comments imply.

    The comments of SNAP say that the rows are edges. KONECT's also say what the columns and ids mean.
    """
    declared: dict[str, Any] = {"header": False}
    if konect:
        declared |= {"format": "edgelist", "two_mode": konect[1] == "bip", "no_edge": "none"}
    unsaid = {name: value for name, value in declared.items() if source.options.get(name) is None}
    return source.given(**unsaid)


def end_cells(source: Source, body: CellTable, columns: Pair) -> Ints:
    """The cells of the two ends, with an error for the first row that lacks one."""
    ends = body.pairs(*columns)
    if BLANK in ends:
        row = int(np.argmax((ends == BLANK).any(axis=1)))
        cut = "truncated, or a stray last line: " * (row == len(body) - 1 > 0)
        cause = f"{cut}{quoted(body.shown(row))} does not have both ends of an edge"
        raise source.doubt(cause, as_format("adjlist"), line=body.number(row))
    return ends


def _ask_about_stray_rows(source: Source, body: CellTable, labels: Sequence[Hashable], pairs: Ints) -> None:
    """Raise a doubt if a footer may have become an edge, or an edge a comment."""
    words = [v for v, label in enumerate(labels) if isinstance(label, str) and not is_number(label)]
    is_word = np.isin(pairs, words)
    uses = np.bincount(pairs.ravel())
    is_lone = is_word & (uses[pairs] == 1)
    rows_with_words = is_word.any(axis=1).sum()
    # A list of vertices with their names may stand above the edges, and then no name comes twice.
    are_all_lone = is_lone.sum() == len(words) and rows_with_words < len(pairs)
    if is_lone.any() and (5 * rows_with_words < len(pairs) or are_all_lone):
        row, end = np.argwhere(is_lone)[0]
        cause = f"{quoted(labels[pairs[row, end]])} stands among numbers"
        raise source.doubt(cause, AS_TEXT, line=body.number(row))
    for line, cells in body.comments if words else ():
        is_edge_like = len(cells) == body.width[0] and re.match(r"[#%]\w", cells[0])
        if is_edge_like and (line > body.line[0] or cells[1].strip() in labels):
            cause = f"{quoted(' '.join(cells))} may be a comment or an edge"
            raise source.error(f"{cause}; quote the label, or add a space after {cells[0][0]}", line)


def _ask_about_leaves(source: Source, labels: Sequence[Hashable], pairs: Ints) -> None:
    """Raise a doubt if the rows may be things with their values, which would give a forest of stars."""
    are_names = all(re.fullmatch(r"[^\W\d][\w .@/'-]*", str(label)) for label in labels[:100])
    is_one_edge = len(pairs) == 1 and not re.search(r"\d\W+\d", str(labels[0]))
    are_leaves = (np.bincount(pairs.ravel())[pairs[:, 0]] == 1).all() or len(labels) > 1.5 * len(pairs)
    if are_leaves and not are_names and not is_one_edge:
        cause = "its ends hardly come twice, so this may be a list of vertices or of something else"
        raise source.doubt(cause, as_format("edgelist"), as_format("literal"))


def _ask_about_loops(source: Source, pairs: Ints, is_edge: Flags, order: int) -> None:
    """Raise a doubt if most rows are loops, or if some are and there are only the ids 0 and 1 of a matrix."""
    loops = np.count_nonzero((pairs[:, 0] == pairs[:, 1]) & is_edge)
    if 2 * loops > max(is_edge.sum(), 2) or (loops and order == 2 < len(pairs)):
        answers = as_format("edgelist"), TWO_MODE, as_format("incidence")
        raise source.doubt(f"{loops} of its {len(pairs)} rows would be loops", *answers)


def _check_count(source: Source, pairs: Ints, comment: re.Match[str] | None) -> None:
    """Compare the rows with the count in the comment of SNAP or KONECT."""
    promised = int(comment.groups()[-1] or 0) if comment else 0
    if len(pairs) >= promised:
        return
    if promised not in (2 * len(pairs), 2 * len(pairs) - (pairs[:, 0] == pairs[:, 1]).sum()):
        raise source.error(f"truncated: a comment promises {promised} edges, and the file lists {len(pairs)}")
    source.notice_halved(promised, len(pairs))


def _is_two_mode(source: Source, ends: Ints, names: list[Any]) -> bool:
    """Whether each column numbers vertices of its own."""
    stated = source.options.get("two_mode")
    if stated is not None or source.options.get("columns") or len(names) < 2 or ends.min(initial=0) < 0:
        return bool(stated)
    if may_be_two_mode(names, ends[:, 0], ends[:, 1]):
        cause = f"the same number under {quoted(names[0])} and {quoted(names[1])} may be two vertices"
        raise source.doubt(cause, TWO_MODE, ("one kind of vertex", {"two_mode": False}))
    return False


def _groups(cells: Ints) -> list[Ints]:
    """The rows of each value, in the order in which the values first occur."""
    rows = np.argsort(cells, kind="stable")
    groups = np.split(rows, np.flatnonzero(np.diff(cells[rows])) + 1)
    return sorted(filter(len, groups), key=lambda group: group[0])
