"""The flags that give a family by its cell, and the file that they name."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from irregulator.core.errors import InputError

if TYPE_CHECKING:
    from irregulator.formulas.families import Family


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cell", metavar="FILE", help="a family's links: `a b s` joins a to b in the cell s further on"
    )
    parser.add_argument("--ring", action="store_true", help="close the cells of --cell to a ring")


def family(args: argparse.Namespace, name: str | None) -> Family:
    """The family of this name, or that of --cell."""
    from irregulator.formulas.families import GivenFamily, NamedFamily

    if (name is None) == (args.cell is None):
        raise InputError("give either a name with n in it, such as petersen:n,3, or --cell FILE")
    if name is None:
        from irregulator.formats.links import read_links

        links, hub = read_links(args.cell)
        return GivenFamily(links, args.ring, hub)
    if args.ring:
        raise InputError("--ring goes with --cell; a name says it itself, as prism:n and torus:4,n do")
    return NamedFamily(name)


def family_if_any(args: argparse.Namespace) -> Family | None:
    """For a command that takes a graph: the family, if it was given one instead."""
    if args.cell is None and not args.ring:
        if args.graph is None:
            return None
        from irregulator.generators.terms import parse

        if not parse(args.graph).has_n:
            return None
    return family(args, args.graph)
