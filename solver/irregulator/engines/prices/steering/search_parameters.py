"""The tuned numbers by which the searches share out their time.

Each folder below has such a module for its own. They are named tuples, which compiled code can read and which
are quicker to import than dataclasses. Compiled code keeps the values that it was compiled with. What a piece
of code was measured to cost is not a choice, and stands beside that code.
"""

import math
from typing import NamedTuple


class SearchParameters(NamedTuple):
    """When a search prices cycles, how long its windows last, and how far its passes over a tree aim."""

    # Work pauses often enough to answer a stop or a new incumbent at once, and too seldom to cost anything.
    pause_seconds: float = 0.01
    # The searches for cycles and orders scan a vertex once for each neighbour, which takes under a
    # millisecond up to this degree.
    hub_degree: int = 500
    # If the prices leave this share of the incumbent open, no search on them will close a large graph.
    wide_gap: float = 0.08

    # Most graphs that close at all do so without cycles in this time, and so never pay for them.
    head_start_seconds: float = 0.25
    # Larger graphs take longer to close, so the head start grows by this much for each edge.
    head_start_per_edge: float = 4e-5
    # With more edges than this, a wide gap ends the head start at once.
    large_edges: int = 3000
    # With more edges than this, only one relaxation is priced.
    huge_edges: int = 40_000
    # The first rounds on a huge graph leave this gap if it needs cycles.
    wide_early_gap: float = 0.25
    # The search that is behind gets at most this share of the time, and less the further it is behind, unless
    # it is the plain one, whose searches are the stronger, and the leader has spent half its time in vain.
    follower_share: float = 0.5

    # New windows get this share of the last refinement's time to show their worth.
    trial_share: float = 1 / 3
    # New prices void all windows, so those that gain this many times what the last refinement did are kept.
    dominance: float = 3.0
    # A refinement that gained no more than this has converged, whatever the windows gain.
    negligible_gain: float = 0.1
    # Later refinements gain too little for a trial to tell, so after this many the windows go on until they
    # stall. A huge graph gets one less.
    tried_refinements: int = 3
    # Windows seldom close a gap of more edges than this, so the refinements are then thorough.
    unclosable_gap: float = 30.0
    # Before the second refinement, the gap of a network that closes can be this many times as wide.
    early_widening: float = 3.0
    # A refinement that is quicker than this may always have another after it.
    quick_refinement_seconds: float = 0.5
    # Windows have stalled if the last two thirds of their time closed less than this share of the gap.
    stalled_share: float = 0.02
    # Or if they gained less than this share of what the last refinement did, which the next would outdo.
    refinement_share: float = 0.1
    # They get at least this many nominal seconds, by which nearly all that close a gap have done so.
    least_life: float = 6.0
    # An incumbent that closes this share of the gap calls for new windows.
    outdating_share: float = 0.25

    # Before a tree, prices are refined while that gains this much, as the first few nodes make up for less.
    worthwhile_gain: float = 0.15
    # Local cuts on all vertices make a long tree several times shorter. To find them takes about this long,
    # so a tree first runs for as long without, and then starts again unless its pass is half done.
    uncut_seconds: float = 0.4
    # A gap of up to this many edges mostly closes in that time, whatever the degrees.
    uncut_gap: int = 2
    # Forecasts may be half or twice the truth, so a pass is skipped only if the next is forecast to take at
    # most this share of the time left.
    safe_share: float = 0.5
    # Where costs grow slowly, sizes are skipped until the logarithm of a pass's cost rises by up to this.
    leap: float = math.log(3)
    # The growth of the costs itself grows, so longer strides than this overshoot.
    longest_stride: int = 3


SEARCH = SearchParameters()
