"""Prove and certify the formula of each family, from process start, and print the rows of the findings."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.processes import PeakMemory
from benchmarks.tables import print_head, print_row

FAMILIES = [
    *(f"grid:{rows},n" for rows in range(2, 14)),
    *(f"cylinder:{girth},n" for girth in range(3, 13)),
    *(f"cylinder:n,{rows}" for rows in range(2, 7)),
    *(f"torus:{girth},n" for girth in range(3, 7)),
    *(f"petersen:n,{k}" for k in range(2, 6)),
    *(f"circulant:n,{steps}" for steps in ("1,2", "1,3", "1,4", "1,5", "2,3", "1,2,3", "1,2,4")),
    *(f"king:{rows},n" for rows in range(2, 7)),
    *(f"triangular-lattice:{rows},n" for rows in range(2, 9)),
    *(f"hexagonal:{rows},n" for rows in range(1, 9)),
    *("flower:n", "moebius:n", "wheel:n", "fan:n", "kang:n", "kang-ring:n"),
]


def timed(*words: str) -> tuple[str, float, float]:
    """What a command prints, its seconds, and its peak in megabytes."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "irregulator", *words]
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    with PeakMemory(psutil.Process(child.pid)) as peak:
        output, errors = child.communicate()
    if child.returncode:
        sys.exit(f"{' '.join(words)}: {errors.strip() or output}")
    return output, time.perf_counter() - began, peak.megabytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("families", nargs="*", default=FAMILIES, metavar="FAMILY")
    parser.add_argument("--workers", default="2")
    parser.add_argument("--no-certificates", action="store_true")


def run(args: argparse.Namespace) -> None:
    head = ["Family", "Start", "Period", "Step", "Limit of I/m", "I from the start on", "Seconds", "MB"]
    print_head(*head, *("With a certificate, seconds", "Its kB") * (not args.no_certificates))
    for family in args.families:
        words = ["formula", family, "--format", "json", "--workers", args.workers]
        output, seconds, megabytes = timed(*words)
        found = json.loads(output)
        values = " ".join(str(value) for n, value in found["values"].items() if int(n) >= found["start"])
        row = [f"`{family}`", *(found[key] for key in ("start", "period", "step", "ratio")), values]
        row += [f"{seconds:.1f}", f"{megabytes:,.0f}"]
        if not args.no_certificates:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "formula.cert")
                # The writer runs the checker before it saves the file.
                row += [
                    f"{timed(*words, '--certificate', str(path))[1]:.1f}",
                    f"{path.stat().st_size / 1000:,.0f}",
                ]
        print_row(*row)
