"""Pictures of a graph before and after an edge-irregulator is deleted."""

from irregulator.drawing.picture import Picture, draw

__all__ = ["Picture", "draw"]
