"""The claims of the formats that have no signature, each from the shape of the first lines."""

import re
from collections.abc import Iterator
from itertools import dropwhile, islice

from irregulator.formats.catalogue import is_named, load
from irregulator.formats.guessing import bare_counts, graph6_tables, matrix_layout, parts
from irregulator.formats.guessing.evidence import Claim, Sample, Sureness, settle
from irregulator.formats.sources.cells import (
    ADJACENCY_LIST_MARK,
    SAMPLE_ROWS,
    WITH_COLON,
    content_lines,
    is_number,
    numbered_lines,
    split_cells,
)
from irregulator.formats.sources.headings import end_columns, names_the_ends
from irregulator.formats.sources.source import Source

GUESS, FITS, EVIDENT = Sureness
# The kinds of interaction that Cytoscape's manual lists, and the one that it writes by default.
_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts", "interacts with"}
# The orders whose matrix, or its upper triangle, is one entry.
_SMALLEST = ((1, "0"), (2, "0"), (2, "1"))


def format_by_shape(source: Source) -> str:
    """The format of a whole text."""
    sample = Sample(source)
    if not sample.lines:
        return "lgl" if is_named("lgl", source.extension) else "edgelist"
    witnesses = [_dimacs, _dot]
    # These flags are about tables, so they say that this is one.
    if not source.options.get("columns") and source.options.get("header") is not False:
        witnesses += [_showg, _plantri, _lgl, _multiline, _sif, _tgf, _adjacency_list, _neighbours]
        witnesses += [matrix_layout.claims, bare_counts.claims, _triangle, graph6_tables.claims]
    claims = [claim for witness in witnesses for claim in witness(sample)]
    if len(witnesses) > 2:
        claims += parts.claims(sample, claims)
    # With no rival, the table's reader names the line at fault, or doubts the whole table.
    return settle(sample, [*claims, *_table(sample, claims)]) if claims else "edgelist"


def _table(sample: Sample, rivals: list[Claim]) -> Iterator[Claim]:
    """A table has two ends and then only data in each row. Without a delimiter, its rows are equally long."""
    if any(claim.format == "edgelist" for claim in rivals):
        return
    rows = list(dropwhile(lambda row: len(row) == 1 and not is_number(row[0]), sample.rows))  # Titles.
    widths = {len(row) for row in rows} or {0}
    data = all(is_number(cell) or cell[:1] == "{" for row in rows[1:] for cell in row[2:5])
    even = 2 <= min(widths) <= max(widths) <= 4 and (len(widths) == 1 or sample.delimiter)
    if (data and even) or _has_header(sample):
        yield Claim("edgelist", FITS, "one edge a row")


def _has_header(sample: Sample) -> bool:
    return any(map(names_the_ends, sample.rows[:20]))


def _dimacs(sample: Sample) -> Iterator[Claim]:
    """DIMACS that has lost its `p` line."""
    if all(line.lower().split()[:1] in (["c"], ["p"], ["e"]) for line in sample.lines) and (
        sample.source.extension in ("col", "clq", "dimacs", "gr")
        or re.fullmatch(r"e \d+ \d+", sample.lines[-1])
    ):
        yield Claim("dimacs", EVIDENT)


def _dot(sample: Sample) -> Iterator[Claim]:
    """DOT whose first line is damaged, so that its own reader names the fault."""
    if is_named("dot", sample.source.extension) and sample.source.data.rstrip().endswith(b"\n}"):
        yield Claim("dot", EVIDENT)


def _showg(sample: Sample) -> Iterator[Claim]:
    """With -q, a graph starts with its bare order, or with its order and size."""
    first, *rest = sample.lines
    if not rest or not first[:1].isdigit() or is_named("adjlist", sample.source.extension):
        return
    if any(claim.sureness == EVIDENT for claim in _lgl(sample)):
        return
    if first.isdecimal() and len(first) < 10:
        n, widths = int(first), [len("".join(line.split())) for line in rest[:2]]
        binary = all(set(line) <= set("01 \t") or line.isdecimal() for line in rest)
        matrix = binary and (widths == [n, n] or widths == [n - 1, n - 2] or (n, rest[0]) in _SMALLEST)
        if matrix or (re.match(r"\d+ :", rest[0]) and any(line.endswith(";") for line in rest)):
            yield Claim("showg", EVIDENT)
    elif any("  " in line for line in rest) and re.fullmatch(r"\d+ \d+( 1)?", first):
        pairs = all(re.fullmatch(r"\d+ \d+(?: 1|(?:  \d+ \d+)*)", line) for line in rest)
        if pairs and not is_named("metis", sample.source.extension):
            yield Claim("showg", EVIDENT)


def _plantri(sample: Sample) -> Iterator[Claim]:
    order, _, lists = sample.lines[0].partition(" ")
    if order == str(lists.count(",") + 1) != "1" and all(
        0 <= ord(letter) - ord("a") < int(order) for letter in lists.replace(",", "") or " "
    ):
        yield Claim("plantri", EVIDENT)


def _triangle(sample: Sample) -> Iterator[Claim]:
    """Rows of zeros and ones that grow or shrink by one. A diagonal of zeros may or may not be among them."""
    if len(sample.lines) < 2 or any(line.strip("01 \t,") for line in sample.lines):
        return
    rows = [re.sub("[^01]", "", line) for _, line in content_lines(sample.source)]
    if (lengths := [*map(len, rows)]) != (rising := [*range(1, len(rows) + 1)]) and lengths != rising[::-1]:
        return
    ones = sum(row.count("1") for row in rows)
    without = Claim("triangle", FITS, "a triangle without its diagonal")
    if len(rows) == 2:  # A list of edges may have been cut short.
        yield without._replace(sureness=FITS if sample.lines == rows else GUESS)
    elif any(row[-(lengths == rising)] == "1" for row in rows):
        yield without._replace(sureness=EVIDENT, is_whole=True)
    # Without a diagonal, it would be chance that no vertex is next to the one after it.
    elif len(rows) > 6 and (1 - ones / (sum(lengths) - len(rows))) ** len(rows) < 0.03:
        notice = "took the zeros along the triangle for its diagonal; if not, pass --format triangle"
        yield Claim("matrix", EVIDENT, notice=notice, is_whole=True)
    else:
        yield from (without, Claim("matrix", FITS, "a triangle with its diagonal"))


def _lgl(sample: Sample) -> Iterator[Claim]:
    """`# vertex`, and below it the neighbours, each perhaps with a weight."""
    if not sample.source.data[:100].lstrip().startswith(b"#"):
        return
    heads: list[str] = []
    rows: list[list[str]] = []
    interleaved = False  # Comments mostly stand together at the top.
    for _, line in islice(numbered_lines(sample.source.text), SAMPLE_ROWS):
        is_head, words = line.lstrip()[0] == "#", line.replace("#", " ", 1).split()
        if is_head and len(words) == 1:
            heads, interleaved = heads + words, bool(rows)
        elif is_head or len(words) > 2 or words[:1] == heads[-1:] or not all(map(is_number, words[1:])):
            return
        else:
            rows.append(words)
    reading = "LGL, where '# NAME' starts the neighbours of a vertex"
    weights = [row[1] for row in rows if row[1:]]
    # Whole numbers beside whole numbers may well be edges.
    unlike_edges = all(len(row) == 1 or not is_number(row[0]) or "." in row[1] for row in rows)
    fractional = all("." in row[-1] and "." not in row[0] for row in rows)
    recurring = interleaved and not {row[0] for row in rows}.isdisjoint(heads)
    if is_named("lgl", sample.source.extension):
        yield Claim("lgl", EVIDENT)
    elif sample.delimiter not in (None, "\t"):
        return
    elif (recurring and unlike_edges) or (interleaved and not weights):
        yield Claim("lgl", EVIDENT)
    elif fractional or (interleaved and (unlike_edges or all(map(is_number, heads)))):
        yield Claim("lgl", FITS, reading)
    elif not weights:
        yield Claim("lgl", GUESS, reading)


def _multiline(sample: Sample) -> Iterator[Claim]:
    """`vertex degree`, and then that many lines of `neighbour {data}`."""
    owed, with_data, bare = 0, 0, 0
    for line in sample.lines:
        if owed:
            owed, with_data, bare = owed - 1, with_data + line.endswith("}"), bare + (len(line.split()) == 1)
            if not line.endswith("}") and len(line.split()) > 1:
                return
        elif head := re.fullmatch(r"[^{]*[^\s,;|{][\s,;|](\d{1,9})", line):
            owed = int(head[1])
        else:
            return
    if with_data or (not bare and not owed and _has_list_comment(sample.source)):
        yield Claim("multiline", EVIDENT)
    elif bare > 1 and not owed:
        yield Claim("multiline", GUESS)


def _has_list_comment(source: Source) -> bool:
    """Whether the text starts with the comments of networkx's adjacency lists, or with ours."""
    return bool(re.match(rb"#.*\n# GMT ", source.data)) or source.data.startswith(
        ADJACENCY_LIST_MARK.encode()
    )


def _sif(sample: Sample) -> Iterator[Claim]:
    """A vertex, a kind of interaction that is no vertex, and the neighbours."""
    named, tabbed = is_named("sif", sample.source.extension), any("\t" in line for line in sample.lines)
    if not named and (sample.delimiter not in (None, "\t") or max(map(len, sample.rows)) < 3):
        return
    rows = [line.split("\t" if tabbed else None) for line in sample.lines]
    header = end_columns(rows[0], surely=named)
    if header and (header != (0, 2) or not named) and rows[0][1].lower() not in _INTERACTIONS:
        return
    kinds, ends = {row[1] for row in rows if row[1:]}, {cell for row in rows for cell in (row[0], *row[2:])}
    if named and sum(len(row) == 2 for row in rows) <= len(rows) // 4 and sample.delimiter in (None, "\t"):
        weighted_edges = len(kinds) > 2 and all(is_number(cell) for row in rows for cell in row)
        yield Claim("sif", FITS if weighted_edges else EVIDENT)
    elif (named and tabbed and any(len(row) > 2 for row in rows)) or (
        tabbed and kinds <= _INTERACTIONS and all(len(row) != 2 for row in rows)
    ):
        yield Claim("sif", EVIDENT)
    elif all(len(row) != 2 for row in rows) and kinds.isdisjoint(ends) and 2 * len(kinds) <= len(rows):
        reading = "Cytoscape's SIF, with a kind of interaction between the ends"
        if all(kind[:1].isalpha() for kind in kinds) and not is_number(rows[0][-1]):
            yield Claim("sif", GUESS, reading, "--format sif, or --columns 1,3 for a table")


def _tgf(sample: Sample) -> Iterator[Claim]:
    """The Trivial Graph Format lists the vertices, a lone `#`, and the edges. It would pass for a table."""
    data = sample.source.data
    if data[:1] != b"#" and b"#" in data and b"\n#\n" in data:
        vertices, edges = (
            [*filter(None, map(bytes.split, part.split(b"\n")))] for part in data.split(b"\n#\n", 1)
        )
        ids = {row[0] for row in vertices}
        unlike_edges = ids.isdisjoint(row[1] for row in vertices if row[1:] and row[0] != row[1])
        if len(ids) == len(vertices) and edges and unlike_edges and all({*row[:2]} <= ids for row in edges):
            cause = "this is the Trivial Graph Format, which is not read"
            raise sample.source.error(f"{cause}; keep the edges with sed '1,/^#$/d', and pass --columns 1,2")
    yield from ()


def _adjacency_list(sample: Sample) -> Iterator[Claim]:
    source, rows = sample.source, sample.rows
    if any(line.endswith("}") for line in sample.lines[:9]) and any(_multiline(sample)):
        return
    if sample.lines[1:] and not WITH_COLON.match(sample.lines[0]) and _has_colons(sample.lines[1:]):
        return  # The first line is a title, and `parts` cuts it off.
    marked = source.extension == "adjlist" or _has_list_comment(source)
    if _has_colons(sample.lines) or (marked and not _rivals_of_a_marked_list(sample)):
        yield Claim("adjlist", EVIDENT)
    if marked or _has_colons(sample.lines) or len({row[0] for row in rows}) < len(rows):
        return
    widths = {len(row) for row in rows}
    if max(widths) > 2 and _is_mutual(sample, named=True):
        yield Claim("adjlist", EVIDENT)
    elif len(widths) > 1 and max(widths) > 2 and _holds_only_vertices(sample):
        reading = "an adjacency list, with a vertex and its neighbours in each row"
        if source.extension == "lst":
            yield Claim("adjlist", EVIDENT)
        elif sample.delimiter and min(widths) > 1 and is_number(rows[0][0]):
            yield Claim("adjlist", FITS if max(widths) <= 4 else GUESS, reading)
        else:
            flag = "--format adjlist" + ", or --columns 1,2 for edges with uneven data" * (widths == {2, 3})
            yield Claim("adjlist", GUESS, f"{reading}, since the rows differ in length", flag)


def _rivals_of_a_marked_list(sample: Sample) -> bool:
    """Whether the content is that of a matrix or a multiline list, which get the same marks."""
    claims = (*matrix_layout.claims(sample), *_multiline(sample))
    return any(claim.sureness == EVIDENT for claim in claims)


def _has_colons(lines: list[str]) -> bool:
    if not WITH_COLON.match(lines[0]):
        return False
    heads = [WITH_COLON.match(line) for line in lines]
    # Labels such as 12:30 have a colon too, but then it is not only in the first of a line.
    return 2 * sum(map(bool, heads)) > len(lines) and not any(
        head and ":" in line[head.end() :] and '"' not in line
        for head, line in zip(heads, lines, strict=True)
    )


def _holds_only_vertices(sample: Sample) -> bool:
    """Whether rows of uneven length are free of titles, headers and weights."""
    rows = sample.rows
    if _has_header(sample):
        return False
    numeric = {cell.isdecimal() for row in rows for cell in row}
    if len(numeric) > 1 or any(len(set(row)) < len(row) for row in rows):
        return False
    ends, later = {cell for row in rows for cell in row[:2]}, [cell for row in rows for cell in row[2:]]
    return 2 * sum(cell in ends for cell in later) >= len(later) or (
        len(later) > 1 and len({*map(len, rows)}) > 2
    )


def _neighbours(sample: Sample) -> Iterator[Claim]:
    """Row i lists the neighbours of vertex i, without naming i."""
    pairs, count = all(len(row) == 2 for row in sample.rows), len(sample.rows)
    # Three pairs are a triangle either way.
    if count > 2 + pairs and _is_mutual(sample, named=False):
        yield Claim(
            "neighbours", FITS if pairs or count == 3 else EVIDENT, "the neighbours of one vertex a row"
        )


def _is_mutual(sample: Sample, named: bool) -> bool:
    """Whether the rows are lists of neighbours in which each edge is given from both ends."""
    rows = sample.rows
    if named and sample.is_whole:
        arcs = [(row[0], cell) for row in rows for cell in row[1:]]
        return len(set(arcs)) == len(arcs) and {(v, u) for u, v in arcs if u != v} == set(arcs)
    if not all(cell.isdecimal() and len(cell) < 10 for row in rows[:9] for cell in row):
        return False
    if len(rows[0]) <= named or (named and [row[0] for row in rows[:3]] not in (list("012"), list("123"))):
        return False
    # One edge is tried first, so that a long list of edges is not parsed twice.
    other = min(map(int, rows[0][named:]))
    if other > len(sample.source.data):
        return False
    for base, (_, line) in zip(
        (1, 0), islice(content_lines(sample.source), max(other - 1, 0), None), strict=False
    ):
        if other > base and str(base) in split_cells(line, sample.delimiter)[named:]:
            lists = (split_cells(text, sample.delimiter)[named:] for _, text in content_lines(sample.source))
            return load("readers.neighbour_rows.mutual_arcs")(lists) is not None
    return False
