"""The techniques of `auto` that can be switched off, to measure what each is worth."""

from irregulator.engines.registry import ENGINES

_OF_ENGINES = (name for entry in ENGINES.values() for name in (*entry.techniques, *entry.switches))
TECHNIQUES = (*dict.fromkeys(_OF_ENGINES), "kernels", "equal-pieces")
