"""`irregulator export`: write a model for an outside solver, or decode and verify that solver's answer."""

import argparse
import json
import sys
from pathlib import Path

from irregulator.cli.support import inputs, printing, summaries
from irregulator.cli.support.kept_results import bare_entry, saved_lines
from irregulator.cli.support.result_file import ResultFile, result_files
from irregulator.cli.support.terminal import tell
from irregulator.core.errors import InputError
from irregulator.core.labels import LabelledGraph
from irregulator.core.system.standard_output import write_bytes
from irregulator.core.verifier import verify
from irregulator.formats.atomic import is_special, replacing
from irregulator.outputs import Kind, claim
from irregulator_encodings import NoSolutionError, VariableMap, export
from irregulator_encodings.clashes import checked_budget, clash_count
from irregulator_encodings.exporting import FORMATS

# Past this many degree constraints, a model takes tens of gigabytes to build.
_MOST_CLASHES = 50_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_graph_arguments(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="the file to write (default: standard output)")
    parser.add_argument("--to", choices=FORMATS, help="the model's format (default: the extension of OUT)")
    parser.add_argument("-k", "--at-most", type=int, metavar="K", help="allow K deletions; needed for cnf")
    group = parser.add_argument_group("decoding an answer")
    group.add_argument("--map", metavar="MAP", help="the variable map (default when writing: OUT.map.json)")
    group.add_argument(
        "--decode", metavar="ANSWER", help="turn a solver's output (- for a pipe) into verified edges, by MAP"
    )
    inputs.add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.decode is not None:
        if args.file == args.decode == "-":
            raise InputError("the graph and the answer cannot both come from standard input")
        claim([args.file, args.map, args.decode], *result_files(args.output))
        return _decode(args)
    if args.map is None and args.output and not is_special(args.output):
        args.map = f"{args.output}.map.json"
    claim([args.file], (args.output, Kind.MODEL), (args.map, Kind.MAP))
    return _write_model(args)


def _write_model(args: argparse.Namespace) -> int:
    extension = Path(args.output or "").suffix[1:].lower()
    format = next((name for name in FORMATS if name == (args.to or extension)), None)
    if format is None:
        raise InputError(f"choose the model's format with --to: {', '.join(FORMATS)}")
    if format == "cnf" and args.at_most is None:
        raise InputError("a CNF formula asks whether K deletions are enough: give -k K, or use --to wcnf")
    if args.at_most is not None and args.at_most < 0:
        raise InputError(f"K must be 0 or more, not {args.at_most}")
    source = inputs.one_graph(args)
    problem = source.graph.as_subproblem()
    if (clashes := clash_count(problem, checked_budget(problem, args.at_most))) > _MOST_CLASHES:
        raise InputError(
            f"the model would have {clashes:,} degree constraints; a small -k K makes it smaller"
        )
    text, variable_map = export(problem, format, args.at_most, source.labels)
    if args.output is None:
        # The reader of the pipe may close it early, or need the map as soon as the model ends.
        _save_map(variable_map, args.map)
        write_bytes(piece.encode() for piece in text)
    else:
        # If either file cannot be written, an older model and its map stay as they were.
        with replacing(args.output) as stream:
            stream.writelines(piece.encode() for piece in text)
            stream.flush()
            _save_map(variable_map, args.map)
    tell(summaries.describe_reading(source))
    if args.map is not None:
        tell(f"wrote the variable map {args.map}")
    return 0


def _save_map(variable_map: VariableMap, path: str | None) -> None:
    if path is None:
        return
    try:
        with replacing(path) as stream:
            stream.write(f"{variable_map.to_json()}\n".encode())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _decode(args: argparse.Namespace) -> int:
    if args.map is None:
        raise InputError("--decode needs --map MAP, the variable map that was written with the model")
    source = inputs.one_graph(args)
    variable_map = _map_of(source, args.map)
    try:
        deletion = variable_map.decode(_text(args.decode))
    except NoSolutionError as error:
        tell(f"{args.decode}: {error}, so there are no edges to decode")
        return 1
    except ValueError as error:
        raise InputError(f"{args.decode}: {error}") from None
    pairs = source.pairs(deletion.edges)
    if conflicts := verify(source, pairs).conflicts:
        tell(f"{args.decode}: not an edge-irregulator, since the edge {conflicts[0]} is left in conflict")
        return 1
    if variable_map.at_most is not None and len(pairs) > variable_map.at_most:
        tell(f"{args.decode}: it deletes {len(pairs)} edges, and the model allows {variable_map.at_most}")
        return 1
    line = json.dumps({"format_version": 1, "size": len(pairs), "deleted_edges": pairs}, default=str)
    if args.output is None:
        printing.emit(line)
    else:
        earlier = saved_lines(args.output)
        entry = bare_entry(line, len(pairs), source, earlier)
        with ResultFile(args.output, earlier) as saved:
            saved.update(0, entry)
            saved.complete()
        if entry.note:
            inputs.notify(f"{args.output}: {entry.note}")
    return 0


def _map_of(source: LabelledGraph, path: str) -> VariableMap:
    try:
        variable_map = VariableMap.from_json(_text(path))
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if variable_map.edges != source.graph.edges.tolist() or variable_map.modifier_vertices:
        raise InputError(f"{path} was written for another graph, or for its edges in another order")
    return variable_map


def _text(path: str) -> str:
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    # PowerShell redirects output as UTF-16.
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
