"""The tokens of a text, for the parsers that descend through a grammar."""

import re

from irregulator.core.errors import InputError, quoted
from irregulator.formats.sources.source import Source


class Tokens:
    """A text that is read token by token.

    `word` is the next token, and `gap` what stands before it.

    Its `kind` is the name of its group in the pattern, its own text for the group "mark", or "" at the end.
    """

    def __init__(self, source: Source, pattern: re.Pattern[str], at: int = 0) -> None:
        self.source = source
        self.text = source.text
        self.at = at
        self.kind = self.word = ""
        self._pattern = pattern
        self.advance()

    def advance(self) -> str:
        """Go on to the next token, and return the one that this passes."""
        token = self._pattern.match(self.text, self.at)
        assert token is not None  # Any character matches, and so does the end.
        passed = self.word
        group = token.lastgroup or ""
        self.word = token[group] if group else ""
        self.kind = self.word if group == "mark" else group
        self.at = token.end()
        self._token = token
        return passed

    @property
    def gap(self) -> str:
        return self.text[self._token.start() : self.at - len(self.word)]

    def accept(self, kind: str) -> bool:
        """Pass the next token if it is of this kind."""
        if found := self.kind == kind:
            self.advance()
        return found

    def check(self, limit: str, amount: int) -> None:
        """Refuse an amount that is past the named limit."""
        if reason := self.source.limits.excess(limit, amount):
            raise self.fault(reason)

    def unexpected(self, wanted: str) -> InputError:
        if self.word == "...":
            return self.fault("the dots show that this print leaves entries out; save the whole")
        is_closed = self.kind and re.search(r"[}\])]|>\s*\Z|\n.", self.text[self.at - 1 :])
        cause = f"expected {wanted}, not {quoted(self.word)}"
        return self.fault(cause if is_closed else "truncated: the text ends inside a bracket")

    def fault(self, cause: str) -> InputError:
        return self.source.error(cause, self.text.count("\n", 0, self.at - 1) + 1)
