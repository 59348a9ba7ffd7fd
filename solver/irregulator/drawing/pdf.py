"""A scene as PDF, drawn as for PNG."""

from irregulator.drawing.png import painted
from irregulator.drawing.scene import Scene


def render(scene: Scene) -> bytes:
    # Without a date, the same picture is the same file.
    return painted(scene, "pdf", {"Creator": None, "Producer": None, "CreationDate": None})
