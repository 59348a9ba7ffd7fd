"""The rows of `irregulator table` as text, CSV, Markdown or LaTeX."""

import csv
import io
import re
from collections.abc import Sequence
from typing import NamedTuple

from irregulator.drawing.tikz import escaped
from irregulator.generators import names
from irregulator.generators.typesetting import SYMBOLS, typeset

FORMATS = ("text", "csv", "markdown", "latex")
_COLUMNS = ("name", "vertices", "edges", "size", "lower_bound", "status", "ratio")
_PRODUCTS = ("grid", "torus", "rook")
_WIDTHS = (7, 8, 12, 14, 12)


class Row(NamedTuple):
    family: str
    name: str
    vertices: int
    edges: int
    size: int
    lower_bound: int
    certificate: str = ""
    certified_bound: int | None = None


class Table:
    def __init__(self, format: str, all_names: Sequence[str], has_certificates: bool) -> None:
        self._format, self._has_certificates = format, has_certificates
        self._titles = ["graph", "n", "m", "I", "I/m", *["certified"] * has_certificates]
        self._width = max(map(len, [*all_names, "graph"]))

    def head(self) -> str:
        numbers = len(self._titles) - 1
        if self._format == "csv":
            return _csv([*_COLUMNS, *("certificate", "certified_bound") * self._has_certificates])
        if self._format == "latex":
            titles = [title if len(title) > 3 else f"${title}$" for title in self._titles]
            return f"\\begin{{tabular}}{{l{'r' * numbers}}}\n\\hline\n{self._joined(titles)}\n\\hline"
        return self._joined(self._titles) + f"\n| --- |{' ---: |' * numbers}" * (self._format == "markdown")

    def line(self, row: Row) -> str:
        edges, is_proved = max(row.edges, 1), row.lower_bound == row.size
        if self._format == "csv":
            counts = row.name, row.vertices, row.edges, row.size, row.lower_bound
            proof = (row.certificate, row.certified_bound) * self._has_certificates
            return _csv([*counts, "optimal" if is_proved else "feasible", f"{row.size / edges:.6f}", *proof])
        to, bounds = "--" if self._format == "latex" else "..", sorted({row.lower_bound, row.size})
        values = to.join(map(str, bounds)), to.join(f"{bound / edges:.3f}" for bound in bounds)
        proof_word = "yes" if row.certified_bound == row.lower_bound else "no"
        return self._joined([self._name(row.name), str(row.vertices), str(row.edges), *values, proof_word])

    def foot(self) -> str:
        return "\\hline\n\\end{tabular}" if self._format == "latex" else ""

    def _joined(self, cells: list[str]) -> str:
        name, *rest = cells = cells[: len(self._titles)]
        if self._format == "text":
            return name.ljust(self._width) + "".join(
                f" {c:>{w}}" for c, w in zip(rest, _WIDTHS, strict=False)
            )
        return " & ".join(cells) + r" \\" if self._format == "latex" else f"| {' | '.join(cells)} |"

    def _name(self, name: str) -> str:
        """graph6 is full of characters that Markdown and LaTeX would act on."""
        if self._format != "latex":
            return re.sub(r"[][\\`|~_*<>&$@^]", r"\\\g<0>", name) if self._format == "markdown" else name
        term = names.checked(name)
        if term.word in SYMBOLS:
            return f"${typeset(term)}$"
        if term.word in _PRODUCTS:
            return f"{term.word} $" + r" \times ".join(map(str, term.numbers)) + "$"
        return escaped(name)


def _csv(cells: Sequence[object]) -> str:
    csv.writer(text := io.StringIO(), lineterminator="").writerow(cells)
    return text.getvalue()
