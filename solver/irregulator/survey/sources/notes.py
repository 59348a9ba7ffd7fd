"""The files of a folder that describe its graphs, and are none themselves."""

import re
from pathlib import Path

_NOTE = re.compile(
    r"(?:read[ _-]?me|licen[cs]e|copying|copyright|notice|change(?:s|log)|authors|credits|citation"
    r"|notes?|todo|about|info|description|sources|manifest|makefile|\w*sums)(?:[ _.-][\w .-]*)?",
    re.IGNORECASE,
)
_PLAIN_TEXT = ("", ".txt", ".text")
_NEVER_GRAPHS = re.compile(
    r"\.(?:md|markdown|rst|org|adoc|rtf|docx?|odt|pdf|html?|tex|bib|cff|log|py|ipynb|sh|r|png|jpe?g|svg|md5|sha\d+)"
)
_COMMON_WORDS = {
    "the",
    "of",
    "and",
    "for",
    "with",
    "this",
    "these",
    "are",
    "is",
    "by",
    "were",
    "in",
    "on",
    "from",
}
# Enough for a few sentences.
_START = 4096


def is_named_like_a_note(path: Path) -> bool:
    """Whether its extension marks a note, or its name does and the extension is no graph's, unlike in
    notes.g6.
    """
    suffix = path.suffix.lower()
    if _NEVER_GRAPHS.fullmatch(suffix) or path.stem.lower() == "readme":
        return True
    # README, SOURCES.tsv and their like are in capitals, which the names of tables of edges seldom are.
    plain = suffix in _PLAIN_TEXT or (path.stem.isupper() and suffix in (".tsv", ".csv"))
    return plain and _NOTE.fullmatch(path.stem) is not None


def is_prose(path: Path) -> bool:
    """Whether a plain text file is mostly sentences, or just a title."""
    if path.suffix.lower() not in _PLAIN_TEXT:
        return False
    try:
        with path.open("rb") as file:
            text = file.read(_START).decode(errors="replace")
    except OSError:
        return False  # The reader will report it.
    # Comments, DIMACS and the formats made of brackets may hold any amount of prose.
    lines = [
        line.split() for line in text.splitlines() if line.strip() and not re.match(r"\s*[#%/!]|c ", line)
    ]
    if not lines or re.search(r"[{\[<\t]|^\*[Vv]", text, re.MULTILINE):
        return False
    words = [word.strip(".,:;()").lower() for line in lines for word in line]
    if 2 * sum(map(_is_sentence, lines)) >= len(lines):
        return True
    is_title = len(lines) == 1 and len(words) > 1 and all(len(word) > 2 and word.isalpha() for word in words)
    return is_title and len(set(words)) == len(words)


def _is_sentence(words: list[str]) -> bool:
    bare = [word.strip(".,:;()").lower() for word in words]
    wordy = len(words) > 2 and 2 * sum(len(word) > 1 and word.isalpha() for word in bare) > len(words)
    return wordy and (words[-1].endswith(".") or (len(words) > 3 and not _COMMON_WORDS.isdisjoint(bare)))
