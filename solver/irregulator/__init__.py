"""Exact solver for the minimum edge-irregulator problem."""

from irregulator.verifier import verify

__all__ = ["verify"]
