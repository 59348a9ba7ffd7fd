"""METIS: `n m [fmt [ncon]]`, then one line of neighbours for each vertex. A blank line is a vertex too."""

from collections.abc import Iterator

import numpy as np

from irregulator.core.errors import quoted
from irregulator.core.labels import LabelledGraph
from irregulator.formats.readers.fields import integers
from irregulator.formats.simple import one_sided
from irregulator.formats.sources.source import Source

_FORMAT_CODES = (0, 1, 10, 11, 100, 101, 110, 111)


def read(source: Source) -> Iterator[LabelledGraph]:
    rows = source.rows
    comment_lines, rows = rows.line[rows.starting_with(b"%#")], rows.without(b"%#")
    if not len(rows):
        raise source.error("truncated: there is no 'VERTICES EDGES' line")
    n, m, *rest = integers(source, rows, 0, 0, "VERTICES EDGES [FORMAT]")
    top, code = rows.number(0), rest[0] if rest else 0
    source.check("vertices", n, top)
    source.check("edges", m, top)
    if code not in _FORMAT_CODES or len(rest) > 2 or (len(rest) == 2 and rest[1] > source.limits.line):
        raise source.error(f"{quoted(rows.text(0))} is not a METIS header", top)
    weighted, leading = code % 10 == 1, code // 100 + code // 10 % 10 * (rest[1] if len(rest) == 2 else 1)

    body, comment_lines = rows[1:], comment_lines[comment_lines > top]
    vertex = body.line - top - 1 - np.searchsorted(comment_lines, body.line)
    if len(body) and vertex[-1] >= n:
        cause = f"the header promises {n} vertices, and this line is one more (blank lines are vertices too)"
        raise source.error(cause, body.number(int(np.argmax(vertex >= n))))
    row, position, value = body.fields()
    is_neighbour = (position >= leading) & ((position - leading) % (1 + weighted) == 0)
    row, value = row[is_neighbour], value[is_neighbour]
    if (bad := (value < 1) | (value > n)).any():
        first = int(row[np.argmax(bad)])
        raise source.error(
            f"expected vertices from 1 to {n}, not {quoted(body.text(first))}", body.number(first)
        )

    arcs = np.column_stack((vertex[row], value - 1))
    pairs = arcs[arcs[:, 0] <= arcs[:, 1]]
    lonely = one_sided(n, arcs)
    # Editors strip blank last lines, which is harmless when all the edges are there.
    complete = m in (len(pairs), len(arcs), len(arcs) - len(pairs), len(arcs) // 2)
    listed = rows.line_count - top - len(comment_lines)
    if listed < n and (lonely is not None or not complete):
        raise source.error(f"truncated: the header promises {n} vertices, and the file lists {listed}", top)
    if lonely is not None:
        u, v = arcs[lonely] + 1
        cut = v == n and len(arcs) < 2 * m and not rows.data.endswith(b"\n")
        cause = "truncated: " * bool(cut) + f"vertex {u} lists {v}, but {v} does not list {u}"
        raise source.error(cause, body.number(int(row[lonely])))
    if not complete:
        raise source.error(f"the header promises {m} edges, and the file lists {len(pairs)}", top)
    yield source.graph(range(1, n + 1), pairs, weighted=weighted)
