"""The refusal of models that would not fit in memory."""

from irregulator.core.errors import MethodNotApplicableError
from irregulator_encodings import Subproblem
from irregulator_encodings.clashes import clash_count

# A solver takes roughly a kilobyte for each clash.
_MOST_CLASHES = 5_000_000


def refuse_if_huge(problem: Subproblem, budget: int, method: str) -> None:
    """Raise `MethodNotApplicableError` if a direct model within this budget would take many gigabytes."""
    count = clash_count(problem, budget)
    if count > _MOST_CLASHES:
        raise MethodNotApplicableError(
            f"method '{method}' would need {count:,} degree constraints, and its limit is {_MOST_CLASHES:,}"
        )
