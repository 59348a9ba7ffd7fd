"""The `irregulator` command: it parses the words, runs one of `commands`, and turns errors into statuses."""

import argparse
import gc
import io
import os
import sys
import time
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module

from irregulator import __version__
from irregulator.cli.support.head_start import start_workers
from irregulator.cli.support.printing import abandon_unwritable
from irregulator.cli.support.signals import interruptible
from irregulator.cli.support.terminal import show_status, tell
from irregulator.cli.support.usage import COMMANDS, examples, overview
from irregulator.core.errors import InputError, IrregulatorError, MissingExtraError

_PURPOSE = "Delete the fewest edges so that no two adjacent vertices have the same degree."


def script() -> int:
    """Run `main` in a process that does nothing else, and so may be set up for a quick start and exit."""
    # Nothing here multiplies large matrices, and OpenBLAS would start a spinning thread for each core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # Imports leave no garbage, and looking for it takes a tenth of their time.
    try:
        return _run(sys.argv[1:], owns_process=True)
    finally:
        gc.freeze()  # The interpreter's last collections would visit every object several times.


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    return _run(list(sys.argv[1:] if argv is None else argv), owns_process=False)


def _run(words: list[str], *, owns_process: bool) -> int:
    started = time.monotonic()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the console cannot show must not cost the user the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    with interruptible() as interruption:
        try:
            with interruption.insisting():
                start_workers(words)
                parser = _parser(words)
                args = parser.parse_args(words, argparse.Namespace(started=started))
                _refuse_empty_stream(args)
                if owns_process:
                    gc.freeze()
                    gc.enable()
                with (
                    import_module(f"{__name__}.support.verbose").logging_since(started)
                    if args.verbose
                    else nullcontext()
                ):
                    status: int = args.run(args)
        except KeyboardInterrupt:
            tell("interrupted")
            status = 130
        except (InputError, MissingExtraError) as error:
            tell(f"error: {error}")
            status = 2
        except IrregulatorError as error:
            tell(f"internal error: {error}")
            status = 3
        except MemoryError:
            tell("error: out of memory")
            status = 2
        except OSError as error:
            tell(f"error: {_describe(error)}")
            status = 2
        finally:
            show_status("")
            abandon_unwritable()
        return interruption.status if status == 130 else status


def _refuse_empty_stream(args: argparse.Namespace) -> None:
    """Raise an error if the graph is to come from standard input, and that is empty.

    A generator that fails writes nothing, and in some formats that would be a graph with no edge.

    A survey decides for itself, since a shard may be empty.
    """
    stream = getattr(sys.stdin, "buffer", None)
    is_read = getattr(args, "file", None) == "-" and args.command != "survey"
    if is_read and isinstance(stream, io.BufferedReader) and not stream.isatty() and not stream.peek(1):
        raise InputError("standard input: it is empty, and so holds no graph")


def _parser(words: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="irregulator",
        usage="%(prog)s COMMAND ...",
        description=f"{_PURPOSE}\n\n{overview()}",
        epilog=f"`irregulator COMMAND --help` lists a command's flags.\n\n{examples('')}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"irregulator {__version__}")
    commands = parser.add_subparsers(
        prog=parser.prog, dest="command", metavar="COMMAND", required=True, help=argparse.SUPPRESS
    )
    for name, (operands, summary) in COMMANDS.items():
        command = commands.add_parser(
            name,
            usage=f"%(prog)s {operands} [options]" if operands else "%(prog)s [options]",
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=examples(name),
            formatter_class=parser.formatter_class,
        )
        if [name] == words[:1]:
            # argparse would give an optional FILE's word to the argument after it, so a name removes FILE.
            command.set_defaults(
                is_named=any(word.partition("=")[0] in ("--graph", "--cell") for word in words)
            )
            module = import_module(f"{__name__}.commands.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.add_argument("--verbose", action="store_true", help="log the progress on standard error")
            command.set_defaults(run=module.run)
    return parser


def _describe(error: OSError) -> str:
    if isinstance(error, BrokenPipeError):
        return "cannot write the output: the pipe was closed"
    cause = error.strerror or str(error)
    return f"{error.filename}: {cause}" if error.filename else cause
