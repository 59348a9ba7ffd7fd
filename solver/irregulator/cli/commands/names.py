"""`irregulator names`."""

import argparse
import textwrap

from irregulator.cli.support.printing import emit
from irregulator.generators.catalogue import FAMILIES, SINGLES, SYNONYMS
from irregulator.generators.combinations import COMBINATIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add nothing, as the command has no arguments."""


def run(args: argparse.Namespace) -> int:
    families = {f"{word}:{family.numbers}": family.about for word, family in FAMILIES.items()}
    combinations = {f"{word}({way.form})": way.about for word, way in COMBINATIONS.items()}
    words = ", ".join(sorted([*SINGLES, *SYNONYMS]))
    graphs = textwrap.wrap(words, 80, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    sections = [
        ["Families:", *_listed(families | {"g6:STRING": "graph6 or sparse6"})],
        ["Combinations of any names X and Y:", *_listed(combinations)],
        ["For `formula` and `table --n`, a number may be linear in n: circulant:2n,1,n."],
        ["Graphs:", *graphs],
    ]
    emit("\n\n".join(map("\n".join, sections)))
    return 0


def _listed(meanings: dict[str, str]) -> list[str]:
    return [f"  {form:<24}{about}" for form, about in meanings.items()]
