"""A summary in words, for the command and for a notebook's table."""

from collections.abc import Iterator, Sequence

from irregulator.core.notebook import table
from irregulator.survey.results.figures import Block, Figures, SurveyedGraph
from irregulator.survey.sources.batch import SHOWN_LETTERS

# A notebook's table stays within a screen.
_SHOWN_VALUES = 25
_SHOWN_ITEMS = 3


def plural(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def counts(survey: Figures) -> str:
    selected = "" if survey.selected is None else f", {survey.selected:,} selected"
    below = f", {survey.below:,} below the thresholds" if survey.below else ""
    bad = f", {plural(survey.bad_entries, 'bad entry', 'bad entries')}" if survey.bad_entries else ""
    return f"{plural(survey.graphs, 'graph')}, {survey.unresolved:,} unresolved{selected}{below}{bad}"


def headline(survey: Figures) -> str:
    return counts(survey) + ("" if survey.complete else " (stopped before the end of the input)")


def rankings(survey: Figures) -> Iterator[tuple[str, str, Sequence[SurveyedGraph]]]:
    """For each list of leaders: its title, its best value, and the list."""
    if excess := survey.largest_excess:
        yield "Largest I - m/3", f"{excess[0].excess}, on {plural(survey.excess_ties, 'graph')}", excess
    if ratio := survey.largest_ratio:
        yield "Largest I/m", f"{ratio[0].ratio}, on {plural(survey.ratio_ties, 'graph')}", ratio
    if survey.roots:
        best = str(survey.blocks[0].ratio) if survey.blocks else "none needs a deletion"
        if survey.blocks_skipped:
            best += f" ({survey.blocks_skipped:,} too large or too hard to try)"
        yield f"Largest I/m of a block with {plural(survey.roots, 'root')}", best, survey.blocks


def ties(survey: Figures, leaders: Sequence[SurveyedGraph]) -> int:
    """How many of a list of `rankings` have its best value."""
    if leaders is survey.largest_excess:
        return survey.excess_ties
    return sum(graph.ratio == leaders[0].ratio for graph in leaders)


def group_lines(survey: Figures) -> Iterator[str]:
    """A line for each order or number of edges."""
    letter = "n" if survey.by == "order" else "m"
    yield f"{letter:>6}  {'graphs':>12}  largest I  largest I - m/3  graphs for each I"
    for key, group in survey.groups.items():
        total = sum(group.histogram.values()) + group.unresolved
        largest = max(group.histogram, default="")
        excess = str(group.largest_excess.excess) if group.largest_excess else ""
        each = [f"{size}: {count:,}" for size, count in group.histogram.items()]
        each += [f"unresolved: {group.unresolved:,}"] * bool(group.unresolved)
        yield f"{key:>6}  {total:>12,}  {largest:>9}  {excess:>15}  {'; '.join(each)}"


def caption(graph: SurveyedGraph) -> str:
    """Its place, its graph6 string if that is short, and its counts."""
    place = f"{graph.source}:{graph.line}" if graph.source else f"#{graph.line}"
    name = graph.graph6 if graph.graph6 and len(graph.graph6) <= SHOWN_LETTERS else ""
    roots = f"roots {' '.join(map(str, graph.roots))}" if isinstance(graph, Block) else ""
    counts = f"n = {graph.vertex_count}, m = {graph.edge_count}, I = {graph.size}"
    return "  ".join(filter(None, (place, name, roots, counts)))


def as_table(survey: Figures) -> str:
    """HTML for a notebook."""
    values = list(survey.histogram.items())
    shown = values if len(values) <= _SHOWN_VALUES else values[: _SHOWN_VALUES - 1]
    rows = {f"I = {size}": plural(count, "graph") for size, count in shown}
    if rest := values[len(shown) :]:
        rows[f"I = {rest[0][0]} to {rest[-1][0]}"] = plural(sum(count for _, count in rest), "graph")
    for title, best, leaders in rankings(survey):
        rows[title] = f"{best}; first {caption(leaders[0])}" if leaders else best
    rows["Unresolved"] = _first_few(survey.first_unresolved, survey.unresolved)
    rows["Bad entries"] = _first_few(survey.first_errors, survey.bad_entries)
    return table(headline(survey), rows)


def _first_few(items: list[str], count: int) -> str:
    more = [f"and {count - _SHOWN_ITEMS:,} more"] if count > _SHOWN_ITEMS else []
    return "; ".join(items[:_SHOWN_ITEMS] + more)
