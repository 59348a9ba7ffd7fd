"""The one rule for how often running work is saved."""

import time


class SaveTimer:
    """Tells when the next save is due. The first is due at once, and each is made inside `with timer:`.

    A pause of `seconds` follows each save. It is longer where saving would else take more than `share` of the
    time, so that a state which grows large does not crowd out the work.
    """

    def __init__(self, seconds: float, share: float = 1.0) -> None:
        self._seconds = seconds
        self._share = share
        self._began = 0.0
        self._due = 0.0

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def seconds_left(self) -> float:
        return max(0.0, self._due - time.monotonic())

    def begin(self) -> None:
        """Note the start of a save, for one that does not fit into a `with` block."""
        self._began = time.monotonic()

    def end(self) -> None:
        """Note the end of a save, whether it worked or not, and set the time of the next."""
        now = time.monotonic()
        self._due = max(now + self._seconds, self._began + (now - self._began) / self._share)

    def __enter__(self) -> None:
        self.begin()

    def __exit__(self, *_: object) -> None:
        self.end()
