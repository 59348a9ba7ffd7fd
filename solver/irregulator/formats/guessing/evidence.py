"""What a format can say for itself about a text that has no signature, and the choice between such claims."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from irregulator.core.caching import cached_property
from irregulator.formats.catalogue import CATALOGUE, is_named
from irregulator.formats.sources.cells import SAMPLE_ROWS, delimiter_of, sample_lines, split_cells
from irregulator.formats.sources.source import Source


class Sureness(IntEnum):
    GUESS = 1  # The text could be read so, but too little speaks for it.
    FITS = 2  # The shape is consistent, as it might also be by chance.
    EVIDENT = 3  # The shape does not arise by chance, or the extension confirms it.


class Claim(NamedTuple):
    """`reading` completes "it may be", and `flag` chooses it. `notice` is given if the claim wins.

    One that `is_whole` explains lines that its rivals would stumble over. `skips` is the number of lines on
    top that are no part of the format.
    """

    format: str
    sureness: Sureness
    reading: str = ""
    flag: str = ""
    notice: str = ""
    is_whole: bool = False
    skips: int = 0


class Sample:
    """The first lines of a text that are neither comments nor empty."""

    def __init__(self, source: Source) -> None:
        self.source, self.numbered = source, sample_lines(source)
        self.lines = [line.strip() for _, line in self.numbered]
        self.is_whole = len(self.lines) < SAMPLE_ROWS

    @cached_property
    def delimiter(self) -> str | None:
        return delimiter_of(self.numbered)

    @cached_property
    def cells(self) -> list[list[str]]:
        """The cells of each line, the empty ones included."""
        return [split_cells(line, self.delimiter) for _, line in self.numbered]

    @cached_property
    def rows(self) -> list[list[str]]:
        """The cells of each line that hold something."""
        return [[cell for cell in row if cell] or [""] for row in self.cells]


def settle(sample: Sample, claims: Sequence[Claim]) -> str:
    """The format of the surest claim. Two that are equally sure, or a mere guess, are left to the user."""
    source, best = sample.source, max(claim.sureness for claim in claims)
    leaders = [claim for claim in claims if claim.sureness == best]
    if best == Sureness.EVIDENT:
        leaders = [claim for claim in leaders if claim.is_whole] or leaders
        leaders = [claim for claim in leaders if is_named(claim.format, source.extension)] or leaders
    if len(leaders) == 1 and best > Sureness.GUESS:
        if leaders[0].notice:
            source.notice(leaders[0].notice)
        source.skip(leaders[0].skips)
        return leaders[0].format
    readings = ", or ".join(claim.reading or CATALOGUE[claim.format].title for claim in leaders)
    flags = " or ".join(claim.flag or f"--format {claim.format}" for claim in leaders)
    advice = "pass" if len(leaders) > 1 else "if so, pass"
    if source.is_part and "--format" in flags:
        advice = f"save this part alone, and {advice}"
    raise source.error(f"it may be {readings}; {advice} {flags}", sample.numbered[0][0])
