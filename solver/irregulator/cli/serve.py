"""`irregulator serve`: offer the solver over HTTP."""

import argparse
import os
from pathlib import Path

from irregulator.cli.terminal import tell
from irregulator.service.settings import TOKEN_VARIABLE, Settings, flag

_FLAGS = {name: field for name, field in Settings.model_fields.items() if name != "token"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name, field in _FLAGS.items():
        default = "" if field.default is None else f" (default: {field.default})"
        metavar = "ADDRESS" if name == "host" else "N"
        parser.add_argument(
            flag(name), default=field.default, metavar=metavar, help=f"{field.description}{default}"
        )
    parser.add_argument(
        "--token-file",
        type=Path,
        metavar="FILE",
        help=f"a file that holds the bearer token, needed beyond loopback (default: ${TOKEN_VARIABLE})",
    )


def run(args: argparse.Namespace) -> int:
    token = os.environ.get(TOKEN_VARIABLE)
    if args.token_file is not None:
        token = args.token_file.read_text(encoding="utf-8-sig", errors="replace").strip()
    settings = Settings.checked(token=token, **{name: getattr(args, name) for name in _FLAGS})

    from irregulator.service.server import serve

    serve(settings, lambda url: tell(f"serving on {url}"))
    return 0
