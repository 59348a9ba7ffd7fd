"""I for all fullerenes, size after size: the table of docs/explanation/findings.md. Needs buckygen."""

import argparse
import sys
from pathlib import Path

from benchmarks.graphs.generating import fullerenes
from benchmarks.tables import print_head, print_row
from irregulator.formats.atomic import replacing
from irregulator.survey import Survey, run_survey


def survey_size(n: int, folder: Path) -> None:
    """Write the summary of one size. A run that was stopped goes on from its checkpoint."""
    survey = run_survey(fullerenes(n), rows=folder / f"{n}.jsonl", checkpoint=folder / f"{n}.checkpoint")
    with replacing(folder / f"{n}.json") as file:
        file.write(survey.model_dump_json().encode())


def print_size(n: int, survey: Survey) -> None:
    if not survey.complete or survey.unresolved or survey.bad_entries:
        sys.exit(f"the survey of {n} vertices is not whole")
    counts = "; ".join(f"{size}: {count:,}" for size, count in survey.histogram.items())
    print_row(n, f"{survey.graphs:,}", survey.largest_excess[0].excess, counts)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="holds the summary and the rows of each finished size")
    parser.add_argument("--up-to", type=int, default=0, metavar="N", help="first survey the missing sizes")


def run(args: argparse.Namespace) -> None:
    args.folder.mkdir(parents=True, exist_ok=True)
    for n in range(20, args.up_to + 1, 2):
        # No fullerene has 22 vertices.
        if n != 22 and not (args.folder / f"{n}.json").exists():
            survey_size(n, args.folder)
    print_head("n", "Fullerenes", "Largest I - m/3", "Graphs for each I")
    for n, path in sorted((int(path.stem), path) for path in args.folder.glob("[0-9]*.json")):
        print_size(n, Survey.model_validate_json(path.read_bytes()))
