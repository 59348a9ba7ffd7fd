"""Fonts for the labels whose script matplotlib's own italic lacks."""

import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from matplotlib.font_manager import FontProperties, findfont, findSystemFonts
from matplotlib.ft2font import FaceFlags, FT2Font

from irregulator.core.errors import InputNotice

_NO_FONT = "some labels have characters that no installed font has, and show their codes; SVG keeps them"


def lettering(labels: Iterable[str]) -> dict[str, tuple[str, Path]]:
    """For each label that needs another font, its text and the installed font that has the most of it.

    A character which that font lacks too is written as its code, with a notice.
    """
    italic = FT2Font(findfont(FontProperties(style="italic")))
    foreign = {label for label in labels if not all(italic.get_char_index(ord(c)) for c in label)}
    if not foreign:
        return {}
    fonts = _coverage({*"".join(foreign)})
    chosen = {}
    for label in foreign:
        file = max(fonts, key=lambda file: len(fonts[file].intersection(label)))
        chosen[label] = "".join(c if c in fonts[file] else f"[U+{ord(c):04X}]" for c in label), file
    if any(text != label for label, (text, _) in chosen.items()):
        warnings.warn(_NO_FONT, InputNotice, stacklevel=2)
    return chosen


def _coverage(characters: set[str]) -> dict[Path, set[str]]:
    """Which of the characters each font has. matplotlib's own comes first, and then regular sans serifs."""
    # matplotlib's own list of fonts is a cache, which misses those that were installed since.
    installed = sorted(findSystemFonts(), key=lambda file: ("Regular" not in file, "Sans" not in file, file))
    fonts = {}
    for file in [findfont(FontProperties()), *installed]:
        with suppress(OSError, RuntimeError):  # A damaged font is no reason to draw nothing.
            font = FT2Font(file)
            # Coloured fonts have no outlines, and a last resort has a box for every character.
            if FaceFlags.COLOR not in font.face_flags and "LastResort" not in font.postscript_name:
                fonts[Path(file)] = {c for c in characters if font.get_char_index(ord(c))}
    return fonts
