"""Rows of cells as text, CSV, Markdown or LaTeX. Whatever a cell says stays text in each."""

from __future__ import annotations

import csv
import io
import re
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from irregulator.core.errors import InputError
from irregulator.core.notebook import sheet
from irregulator.drawing.tikz import escaped
from irregulator.survey.results.rows import as_text

Row = TypeVar("Row")
FORMATS = ("text", "csv", "markdown", "latex")
# A tabular cannot break, and this many rows fit on a page of the standard classes.
_ROWS_ON_A_PAGE = 40
# More columns of words fit a line only if they move closer together.
_ROOMY_COLUMNS = 6
# A notebook's table stays within a few screens.
_SHOWN_ROWS = 100
# The two signs that are in amssymb, for a paper that does not load it.
_SIGNS = {
    r"\square": r"\vcenter{\hrule\hbox{\vrule height1.2ex\kern1.2ex\vrule}\hrule}",
    r"\boxtimes": r"\ooalign{\hfil$\square$\hfil\cr$\times$\cr}",
}


class SheetCell(NamedTuple):
    """What a cell says, and its LaTeX if that is more than the text."""

    text: str
    latex: str = ""


Cells = Sequence[SheetCell | str]


class Sheet(NamedTuple):
    """A table to be rendered.

    The first column names the rows, and the others hold numbers. `caption` stands above the titles.
    """

    titles: Cells
    rows: Sequence[Cells]
    caption: SheetCell | None = None


class Listing(Sequence[Row]):
    """Named tuples that pandas takes as rows, and that print and display as a table."""

    @abstractmethod
    def _rows(self) -> list[Row]: ...

    @abstractmethod
    def _sheet(self, format: str) -> Sheet: ...

    def _notes(self) -> list[str]:
        return []

    def __len__(self) -> int:
        return len(self._rows())

    def __getitem__(self, index: Any) -> Any:
        return self._rows()[index]

    def __repr__(self) -> str:
        return "\n".join([rendered([self._sheet("text")], "text"), *map(_printable, self._notes())])

    def _repr_html_(self) -> str:
        titles, rows, _ = self._sheet("text")
        more = [f"The first {_SHOWN_ROWS} of {len(rows):,} rows."] * (len(rows) > _SHOWN_ROWS)
        texts = [[*map(_text, row)] for row in (titles, *rows[:_SHOWN_ROWS])]
        return sheet("", texts, [*more, *self._notes()], has_numbers=True)


def rendered(sheets: Sequence[Sheet], format: str) -> str:
    """The sheets one below the other."""
    if format not in FORMATS:
        raise InputError(f"unknown table format {format!r}; choose from {', '.join(FORMATS)}")
    if format != "latex":
        return "\n\n".join(_plain(one, format) for one in sheets)
    text = "\n\n\\medskip\n".join(
        _tabular(one._replace(rows=one.rows[first : first + _ROWS_ON_A_PAGE]))
        for one in sheets
        for first in range(0, max(len(one.rows), 1), _ROWS_ON_A_PAGE)
    )
    has_signs = any(sign in text for sign in _SIGNS)
    signs = [rf"\providecommand{{{sign}}}{{{drawn}}}%" for sign, drawn in _SIGNS.items() if has_signs]
    return "\n".join([*signs, text])


def head(titles: Cells, format: str, widths: Sequence[int]) -> str:
    """The titles of a table that is printed row by row, which one in LaTeX is not."""
    rule = f"\n| --- |{' ---: |' * (len(titles) - 1)}" if format == "markdown" else ""
    return line(titles, format, widths) + rule


def line(cells: Cells, format: str, widths: Sequence[int]) -> str:
    """One row. Only text heeds the widths."""
    if format == "csv":
        csv.writer(text := io.StringIO()).writerow(as_text(_text(cell)) for cell in cells)
        return text.getvalue().removesuffix("\r\n")
    name, *rest = texts = [_printable(_text(cell)) for cell in cells]
    if format == "markdown":
        return "| " + " | ".join(re.sub(r"[][\\`|~_*<>&$@^]", r"\\\g<0>", text) for text in texts) + " |"
    numbers = (text.rjust(width) for text, width in zip(rest, widths[1:], strict=False))
    return " ".join([name.ljust(widths[0]), *numbers]).rstrip()


def _plain(one: Sheet, format: str) -> str:
    widths = [1 + max(map(len, map(_text, column))) for column in zip(one.titles, *one.rows, strict=True)]
    caption = (
        [line([one.caption], format, [0]).strip("| ") + "\n" * (format == "markdown")] if one.caption else []
    )
    return "\n".join(
        [*caption, head(one.titles, format, widths), *(line(row, format, widths) for row in one.rows)]
    )


def _tabular(one: Sheet) -> str:
    count = len(one.titles)
    caption = [rf"\multicolumn{{{count}}}{{l}}{{\rlap{{{_latex(one.caption)}}}}} \\"] if one.caption else []
    titles, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in (one.titles, *one.rows))
    columns = ("c|" if one.caption else "l") + "r" * (count - 1)
    if count > _ROOMY_COLUMNS and not one.caption:
        columns = "@{}" + r"@{\hspace{4pt}}".join(columns) + "@{}"
    return "\n".join(
        [
            rf"\begin{{tabular}}{{{columns}}}",
            *caption,
            r"\hline",
            titles,
            r"\hline",
            *rows,
            r"\hline",
            r"\end{tabular}",
        ]
    )


def _text(cell: SheetCell | str) -> str:
    return cell if isinstance(cell, str) else cell.text


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _latex(cell: SheetCell | str) -> str:
    if isinstance(cell, SheetCell) and cell.latex:
        return cell.latex
    text = escaped(_printable(_text(cell)))
    # The end of the row above would take a bracket or a star for its own.
    return "{}" + text if text.lstrip().startswith(("[", "*")) else text
