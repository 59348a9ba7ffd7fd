"""graph6 strings with something around them: comments, quotes, invariants, or a table of names and numbers.

Many short words decode as graph6, so one string proves nothing. A column in which every cell does is
evidence.
"""

import re
from collections.abc import Iterator

from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.formats import graph6
from irregulator.formats.guessing.evidence import Claim, Sample, Sureness
from irregulator.formats.readers.graph6_stream import Columns, cells_of, read_table
from irregulator.formats.sources.cells import is_number
from irregulator.formats.sources.headings import key, names_the_ends
from irregulator.formats.sources.source import Source

_HEADING = re.compile(r".*(?:graph6|sparse6|g6|canonical).*|graph|code")
_NAME = re.compile(r".*(?:name|id|label|title|number|no|nr|index)|")


def claims(sample: Sample) -> Iterator[Claim]:
    if is_number(sample.rows[0][0]) and all(map(is_number, sample.rows[-1])):
        return
    if found := _layout(sample):
        reading = "graph6 strings with names or numbers beside them"
        yield Claim("graph6-table", found[1], reading, is_whole=bool(found[0].names))


def read(source: Source) -> Iterator[LabelledGraph]:
    if not (found := _layout(Sample(source))):
        raise source.error("no column holds a graph6 string in each row")
    return read_table(source, found[0])


def _layout(sample: Sample) -> tuple[Columns, Sureness] | None:
    for delimiter in dict.fromkeys([sample.delimiter if sample.delimiter != "|" else None, ",", ":", None]):
        numbered = [(line, cells) for line, text in sample.numbered if (cells := cells_of(text, delimiter))]
        for top in range(min(len(numbered), 3)):
            rows, header = [cells for _, cells in numbered[top:]], numbered[top - 1][1] if top else []
            # A bare word below the first lines must reach the reader, which names it.
            fits = [i for i in range(len(rows[0])) if all(row[i:] and _decodes(row[i]) for row in rows[:20])]
            if len(fits) == len(rows[0]) > 1 and sample.lines[0].startswith(("[", "(")):  # A printed list.
                return Columns(1, delimiter, 0, []), Sureness.EVIDENT
            headed = [i for i, name in enumerate(header[: len(rows[0])]) if _HEADING.fullmatch(key(name))]
            named = [i for i in headed if any(row[i:] and _decodes(row[i]) for row in rows[:2])]
            if len(found := named or fits) != 1 or names_the_ends(header):
                continue
            column, strings = found[0], {row[found[0]] for row in rows[:20]}
            others = [i for i in range(len(rows[0])) if i != column]
            if any(cell in strings for row in rows for cell in row[:column] + row[column + 1 :]):
                return None
            is_unlike_names = any(len(string) > 4 and not string[1:].islower() for string in strings)
            is_sure = bool(named) or is_unlike_names or not (others or top) or not "".join(strings).isalpha()
            if (top and not is_sure) or (
                len(header) == len(rows[0]) > 1 and not named and _may_be_data(header, column)
            ):
                continue
            names = (
                [i for i in others if _NAME.fullmatch(key(header[i]))]
                if len(header) == len(rows[0])
                else others
            )
            return Columns(
                numbered[top][0], delimiter, column, names
            ), Sureness.EVIDENT if is_sure else Sureness.FITS
    return None


def _may_be_data(header: list[str], column: int) -> bool:
    """Whether the row above is a damaged entry, which must not be skipped as a heading."""
    return any(map(is_number, header[:column] + header[column + 1 :]))


def _decodes(cell: str) -> bool:
    try:
        return graph6.resembles(cell.encode()) and graph6.decode_pairs(cell.encode())[0] > 1
    except InputError:
        return False
