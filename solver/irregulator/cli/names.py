"""`irregulator names`."""

import argparse
import textwrap

from irregulator.cli.printing import emit
from irregulator.generators.catalogue import FAMILIES, SINGLES, SYNONYMS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command has no arguments."""


def run(args: argparse.Namespace) -> int:
    families = [f"  {f'{word}:{family.numbers}':<24}{family.about}" for word, family in FAMILIES.items()]
    words = ", ".join(sorted([*SINGLES, *SYNONYMS]))
    graphs = textwrap.wrap(words, 80, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)
    emit("\n".join(["Families:", *families, f"  {'g6:STRING':<24}graph6 or sparse6", "", "Graphs:", *graphs]))
    return 0
