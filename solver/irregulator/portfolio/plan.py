"""Which engines work on a piece, and with what share of the time. Only the piece's shape decides."""

from irregulator.models import Options
from irregulator.portfolio.ledger import Journal, Piece
from irregulator.portfolio.tracks import Track


def plan(piece: Piece, options: Options, cores: int, journal: Journal, *, deciding: bool) -> list[Track]:
    """The tracks for one open piece."""
    if options.method != "auto":
        engine = "sat" if deciding and options.method == "maxsat" else options.method
        return [Track(piece, engine, effort=0.25, threads=cores)]
    if piece.part.is_forest:
        return [Track(piece, "tree", effort=10, turns=1)]
    return [Track(piece, "local", 0.05), Track(piece, "prices", 0.05, share=2)]
