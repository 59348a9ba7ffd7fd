"""Plant soundness bugs in a copy of the source, one at a time, and check that the tests catch each.

A bug in compiled code is compiled anew, so the whole list takes about a quarter of an hour.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.robustness.mutation import replaced

_ROOT = Path(__file__).parents[2]


class Bug(NamedTuple):
    """In `file` of the package, `right` becomes `wrong`. `tests` is the file that must notice."""

    name: str
    file: str
    right: str
    wrong: str
    tests: str


_RELAXATION, _WINDOWS, _BRANCHING = (
    f"engines/prices/{part}" for part in ("relaxation", "windows", "branching")
)
_TERMS = "engines/prices/test_relaxation.py"
_GAINS = "engines/prices/test_windows.py"
_CYCLES = "engines/prices/test_cycles.py"
_COUNTING = "engines/prices/test_counting.py"
_TILES = "engines/prices/test_tiles.py"
_LOCAL_CUTS = "engines/prices/test_local_cuts.py"
_ORBITS = f"{_BRANCHING}/orbits.py"
_TREES = "engines/prices/test_orbits.py"
_NARROWING = "engines/colouring/narrowing.py"
_COLOURING = "engines/colouring/class_search.py"
_SPECTRUM = "kernels/test_spectrum.py"
_CLASSES = "engines/colouring"
_PROPOSALS = "engines/prices/test_proposals.py"

BUGS = [
    Bug(
        "cut: height too large",
        f"{_RELAXATION}/cliques.py",
        "1 / (1 + cuts.level))",
        "1 / np.maximum(cuts.level, 1))",
        _TERMS,
    ),
    Bug("cut: secant too steep", f"{_RELAXATION}/cliques.py", "2 / (k + 1)", "2 / k", _TERMS),
    Bug(
        "cut: heights are trusted",
        f"{_RELAXATION}/cliques.py",
        "(1 + j) <= 1 +",
        "(1 + j) <= 9 +",
        _PROPOSALS,
    ),
    Bug(
        "cut: too heavy a set passes",
        f"{_RELAXATION}/cliques.py",
        "most) == most",
        "most) >= most",
        _PROPOSALS,
    ),
    Bug("row: huge multiplier", f"{_RELAXATION}/rows.py", "= 1000.0", "= np.inf", _TERMS),
    Bug(
        "tile: a saved gain is trusted",
        f"{_RELAXATION}/tiles.py",
        'min(repriced.gain, saved["gain"])',
        'saved["gain"]',
        _PROPOSALS,
    ),
    Bug(
        "cut: members need be no clique",
        f"{_RELAXATION}/cliques.py",
        "inside == len(members) - 1",
        "inside >= 0",
        _TERMS,
    ),
    Bug(
        "local cut: a full member admits nobody",
        f"{_RELAXATION}/clusters.py",
        "candidates &= ~cluster.near[u]",
        "candidates = 0",
        _LOCAL_CUTS,
    ),
    Bug(
        "local cut: a candidate needs spare room",
        f"{_RELAXATION}/clusters.py",
        "& chosen) > cluster.room[u]",
        "& chosen) >= cluster.room[u]",
        _LOCAL_CUTS,
    ),
    Bug(
        "local cut: the bound admits one neighbour too few",
        f"{_RELAXATION}/clusters.py",
        "range(spare)",
        "range(spare - 1)",
        _LOCAL_CUTS,
    ),
    Bug(
        "edge: top level conflicts",
        f"{_RELAXATION}/edges.py",
        "np.maximum(shared, 0)",
        "np.maximum(shared + 1, 0)",
        _TERMS,
    ),
    Bug("row: negative multiplier", f"{_RELAXATION}/rows.py", "= value > 0 or", "= value != 0 or", _TERMS),
    Bug(
        "star: top level takes too few edges",
        f"{_RELAXATION}/stars.py",
        "level == top and value < 0",
        "level > top and value < 0",
        _TERMS,
    ),
    Bug(
        "cycle: top level conflicts",
        f"{_RELAXATION}/cycle_lanes.py",
        "if_below(level, top, if_below",
        "if_below(level - 1, top, if_below",
        _CYCLES,
    ),
    Bug(
        "class: search prunes too soon",
        f"{_RELAXATION}/heaviest_class.py",
        "<= vacant - 2",
        "<= vacant - 3",
        _COUNTING,
    ),
    Bug("class: unfinished search counts", f"{_RELAXATION}/classes.py", "left > 0", "left >= 0", _COUNTING),
    Bug(
        "rounding: no allowance",
        f"{_RELAXATION}/dual.py",
        "bound - 1e-6 - 1e-8 * abs(bound)",
        "bound",
        _TERMS,
    ),
    Bug(
        "window sum: gain counted again",
        f"{_WINDOWS}/gains.py",
        "+= gain - self._gain[label]",
        "+= gain",
        _GAINS,
    ),
    Bug(
        "window sum: merger forgets gains",
        f"{_WINDOWS}/gains.py",
        "np.bincount(new_label, self._gain, len(new_label))",
        "np.zeros(len(new_label))",
        _GAINS,
    ),
    Bug(
        "merging: dearest cost kept",
        f"{_WINDOWS}/layers.py",
        "dropped = min(dropped, layer.cost[i])",
        "dropped = layer.cost[i]",
        _GAINS,
    ),
    Bug(
        "merging: first node wins",
        f"{_WINDOWS}/transitions.py",
        "j == made or value < target.cost[j]",
        "j == made",
        _GAINS,
    ),
    Bug(
        "twins: strict order in sweeps",
        f"{_WINDOWS}/transitions.py",
        "at_v.level[b] < min",
        "at_v.level[b] <= min",
        _GAINS,
    ),
    Bug("cycle: gap paid twice", f"{_WINDOWS}/cycle_terms.py", " - gaps.least[gap, p, q]", "", _GAINS),
    Bug(
        "twins: strict order in trees",
        f"{_BRANCHING}/nodes.py",
        "-(levels[u] & -levels[u])",
        "-2 * (levels[u] & -levels[u])",
        _GAINS,
    ),
    Bug(
        "tree: open nodes ignored",
        f"{_BRANCHING}/open_tree.py",
        "self.bounds.min(initial=self._target)",
        "self._target",
        _GAINS,
    ),
    Bug(
        "tree: lent subtrees count as done",
        f"{_BRANCHING}/open_tree.py",
        "in self._lent.values()",
        "in []",
        _GAINS,
    ),
    Bug(
        "tree: a task's leaf is ignored",
        f"{_BRANCHING}/open_tree.py",
        "self.lower_target(remainder.target)",
        "pass",
        _GAINS,
    ),
    Bug(
        "checkpoint: cycles' minima rise",
        f"{_RELAXATION}/cycles.py",
        'self._ceiling = state["least"]',
        "self._ceiling = np.inf",
        "engines/prices/test_sharing.py",
    ),
    Bug(
        "tile: gain too large",
        f"{_RELAXATION}/tiles.py",
        "self._first_bound = self.bound",
        "self._first_bound = self.bound - 0.1",
        _TILES,
    ),
    Bug(
        "tile: the seam's prices are forgotten",
        f"{_RELAXATION}/tiles.py",
        "+ place] += price",
        "+ place] += 0",
        _TILES,
    ),
    Bug(
        "tile: stubs have costs", f"{_RELAXATION}/tiles.py", "vertices)] :] = 0", "vertices)] :] += 0", _TILES
    ),
    Bug("orbits: decisions ignored", _ORBITS, "if count(levels[v]) == 1", "if count(levels[v]) == 0", _TREES),
    Bug("orbits: tops ignored", _ORBITS, "* _LEVELS + top", "* _LEVELS + 0 * top", _TREES),
    Bug(
        "orbits: order on twins ignored",
        f"{_BRANCHING}/subtree_search.py",
        "model.top, window.twins)",
        "model.top, window.twins[:0])",
        _TREES,
    ),
    Bug(
        "orbits: the parent's serve the left child",
        f"{_BRANCHING}/exploration.py",
        "v >= 0 and side and _may_be",
        "v >= 0 and side > 1 and _may_be",
        _TREES,
    ),
    Bug(
        "orbits: a permutation is not checked",
        "kernels/symmetry/automorphisms.py",
        "if mark[image[u]] != v:",
        "if mark[image[u]] > n:",
        "kernels/test_symmetry.py",
    ),
    Bug("spectrum: cap too low", "kernels/spectrum.py", "n * (top - d", "(n - 1) * (top - d", _SPECTRUM),
    Bug(
        "spectrum: estimate trusted",
        "kernels/spectrum.py",
        "if is_above_spectrum(graph, ceiling)",
        "if True",
        _SPECTRUM,
    ),
    Bug(
        "spectrum: rounding allowed for the wrong way",
        "kernels/spectrum.py",
        "- 2.0**-50",
        "+ 2.0**-50",
        _SPECTRUM,
    ),
    Bug(
        "spectrum: row too tight",
        f"{_RELAXATION}/proved_caps.py",
        "int(cap[degree])",
        "max(1, int(cap[degree]) - 1)",
        _TREES,
    ),
    Bug("colouring: room too small", _NARROWING, "bit * (room >= 0)", "bit * (room > 0)", _CLASSES),
    Bug("colouring: crowding too strict", _NARROWING, "or spare < 0", "or spare <= 0", _CLASSES),
    Bug(
        "colouring: hemming too strict",
        _NARROWING,
        "rooms.room[v] < wanted",
        "rooms.room[v] <= wanted",
        _CLASSES,
    ),
    Bug("colouring: too few branches", _NARROWING, "places = wanted - 1", "places = wanted", _CLASSES),
    Bug("colouring: orbits ignore the classes", _COLOURING, "depth, scratch, 1)", "0, scratch, 1)", _CLASSES),
    Bug(
        "colouring: only maximal classes",
        _COLOURING,
        "    if not goal.is_exact:\n        assign",
        "    if True:\n        assign",
        _CLASSES,
    ),
    Bug(
        "colouring: partners too few",
        _COLOURING,
        "if rooms.room[u] == 0:",
        "if rooms.room[u] <= 1:",
        _CLASSES,
    ),
    Bug(
        "colouring: one fate of an edge",
        "engines/colouring/factor_flows.py",
        "[(lacking, allowed, deleted), taken]",
        "[taken]",
        _CLASSES,
    ),
    Bug(
        "colouring: lent branches count as done",
        "engines/colouring/refutations.py",
        "not (search.waiting or search.lent or",
        "not (search.waiting or",
        _CLASSES,
    ),
    Bug(
        "twins: equal degree is enough",
        "kernels/twins.py",
        "leader = np.where(_are_twins(graph, leader), leader, vertices)",
        "leader = _first_equal(graph.degree)",
        _GAINS,
    ),
    Bug(
        "kernel: hubs' cap too low",
        "kernels/cover_kernel.py",
        "graph.degree - free + rivals",
        "graph.degree - free - rivals",
        "kernels",
    ),
    Bug(
        "kernel: hubs shifted into others",
        "kernels/small_hubs.py",
        "ceiling = degree[group].max() - shift",
        "ceiling = -1",
        "kernels",
    ),
    Bug(
        "kernel: unequal pieces joined",
        "kernels/components.py",
        "ends[start:stop].tobytes() if",
        "stop - start if",
        "kernels",
    ),
    Bug(
        "messages: shares add up to more than 1",
        "engines/messages/node_layout.py",
        "2 * ahead + max(0, behind - ahead)",
        "ahead + max(0, behind - ahead)",
        "engines/test_messages.py",
    ),
    Bug(
        "messages: a level is dropped too soon",
        "engines/messages/passing.py",
        "if_below(slack, excess, FAR, excess)",
        "if_below(slack, excess + excess, FAR, excess)",
        "engines/test_messages.py",
    ),
    Bug(
        "messages: hubs lose no more than the levels",
        "engines/messages/lane_search.py",
        "min(target, MOST_LEVEL) if",
        "target if",
        "engines/test_messages.py",
    ),
    Bug(
        "checker: an automorphism may move a decision",
        "../irregulator_checker/search_tree.py",
        "(fixed[node, :-1] > 0)",
        "(fixed[node, :-1] > 1)",
        "checker/test_format_2.py::test_no_use_of_automorphisms_loses_all_images_of_a_solution",
    ),
    Bug(
        "checker: a class's search keeps all automorphisms",
        "../irregulator_checker/classes.py",
        "if image[v] == v]",
        "]",
        "checker/test_format_2.py",
    ),
    Bug(
        "checker: the first output of a core's counter is costly too",
        "../irregulator_checker/cores.py",
        "width)[2:]",
        "width)[1:]",
        "checker/test_format_2.py::test_the_clauses_admit_every_irregulator_and_count_its_size",
    ),
    Bug(
        "frontier: a join takes too little off",
        "engines/frontier/joins.py",
        "best = min(best - shift, CAP)",
        "best = min(best - shift + (best > shift + 1), CAP)",
        "engines/frontier/test_tables.py",
    ),
    Bug(
        "frontier: the last row of a run is skipped",
        "engines/frontier/joins.py",
        "at3 = min(start + 3 * ROW, last)",
        "at3 = at2",
        "engines/frontier/test_tables.py",
    ),
    Bug(
        "frontier: a dear cell becomes impossible",
        "engines/frontier/joins.py",
        "best = min(best - shift, CAP)",
        "best = best - shift if best - shift <= CAP else IMPOSSIBLE",
        "engines/frontier/test_tables.py",
    ),
    Bug(
        "frontier: wild vertices conflict",
        "engines/frontier/axis_states.py",
        "level < first.top and other < second.top",
        "level <= first.top and other <= second.top",
        "engines/frontier/test_tables.py",
    ),
    Bug(
        "frontier: a leaf poses as one degree only",
        "engines/frontier/axis_states.py",
        "_POSED_DEGREES = (2, 3)",
        "_POSED_DEGREES = (2,)",
        "engines/frontier/test_tables.py",
    ),
    Bug(
        "frontier: a join forgets the lost edges",
        "engines/frontier/axis_states.py",
        "a = (b[0], first.covered)",
        "a = (b[0], 0)",
        "engines/frontier/test_tables.py",
    ),
    Bug(
        "formula: a sample of two tables shows them equal",
        "formulas/transfer.py",
        "and np.array_equal(",
        "or np.array_equal(",
        "formulas/test_formula.py",
    ),
    Bug(
        "formula: a period ends one cell late",
        "formulas/transfer.py",
        "self.repeats = j",
        "self.repeats = max(j - 1, 0)",
        "formulas/test_formula.py",
    ),
    Bug(
        "formula: a shorter period is tried on one value",
        "formulas/theorem.py",
        "for n in window)",
        "for n in window[:1])",
        "formulas/test_formula.py",
    ),
    Bug(
        "formula: hubs never catch up",
        "formulas/stretches.py",
        ">= 0).all())",
        ">= -(2**40)).all())",
        "formulas/test_formula.py",
    ),
    Bug(
        "checker: the tables of a formula need not repeat",
        "../irregulator_checker/formula_claim.py",
        "np.array_equal(aligned, earlier.cells)",
        "aligned.min() == earlier.cells.min()",
        "formulas/test_certificates.py",
    ),
    Bug(
        "checker: a stretch is not repeated",
        "../irregulator_checker/family.py",
        "2 * family.reach // self.length + 2",
        "1",
        "formulas/test_certificates.py",
    ),
    Bug(
        "checker: an impossible cell wraps round",
        "../irregulator_checker/tables.py",
        "np.maximum(cells, cells + costs[cost, None], out=cells)",
        "cells += costs[cost, None]",
        "checker/test_tables.py",
    ),
    Bug(
        "checker: a wild vertex conflicts",
        "../irregulator_checker/tables.py",
        "i == first.top or ",
        "",
        "checker/test_tables.py",
    ),
    Bug(
        "checker: a leaf poses as one degree only",
        "../irregulator_checker/axes.py",
        "both.top - 2, both.top - 3",
        "both.top - 2, both.top - 2",
        "checker/test_tables.py",
    ),
    Bug(
        "ledger: bounds add up",
        "portfolio/ledger.py",
        "piece.copies * (bound - piece.lower_bound)",
        "piece.copies * bound",
        "portfolio/test_ledger.py",
    ),
    Bug(
        "ledger: cutoff one too low",
        "portfolio/ledger.py",
        "piece.lower_bound + room + 1",
        "piece.lower_bound + room",
        "portfolio/test_ledger.py",
    ),
]


def is_caught(bug: Bug, scratch: Path) -> bool:
    source = scratch / "solver"
    shutil.rmtree(source, ignore_errors=True)
    shutil.copytree(_ROOT / "solver", source, ignore=shutil.ignore_patterns("__pycache__"))
    path = source / "irregulator" / bug.file
    path.write_text(replaced(bug.name, path, bug.right, bug.wrong), "utf-8")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (source, _ROOT / "encodings")))}
    command = [sys.executable, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", f"tests/{bug.tests}"]
    done = subprocess.run(command, cwd=_ROOT, env=environment, capture_output=True, text=True)
    # A bug that does not even compile says nothing about the tests.
    return done.returncode == 1 and "cannot compile" not in done.stdout


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", default=[""], help="only the bugs whose names hold one of these")


def run(args: argparse.Namespace) -> int:
    missed = 0
    with tempfile.TemporaryDirectory() as scratch:
        for bug in BUGS:
            if any(word in bug.name for word in args.words):
                caught = is_caught(bug, Path(scratch))
                missed += not caught
                print(f"{'caught' if caught else 'MISSED'}  {bug.name}", flush=True)
    return 1 if missed else 0
