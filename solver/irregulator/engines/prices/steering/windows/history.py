"""How a bound has risen with time."""

from bisect import bisect_right


class History:
    """`age` is the time from the first note to the last."""

    def __init__(self) -> None:
        self.age = 0.0
        self._times: list[float] = []
        self._bounds: list[float] = []

    def note(self, seconds: float, bound: float) -> None:
        if not self._bounds or bound > self._bounds[-1]:
            self._times.append(seconds)
            self._bounds.append(bound)
        self.age = seconds - self._times[0]

    @property
    def recent_gain(self) -> float:
        """The rise in the last two thirds of its age, in which a search triples its width."""
        then = bisect_right(self._times, self._times[0] + self.age / 3) - 1
        return self._bounds[-1] - self._bounds[then]
