"""`irregulator serve`: offer the solver over HTTP."""

import argparse
import os
from pathlib import Path

from irregulator.cli.support.terminal import tell
from irregulator.service.settings import OPERATOR_TOKEN_VARIABLE, TOKEN_VARIABLE, Settings, flag

_FLAGS = {name: field for name, field in Settings.model_fields.items() if not name.endswith("token")}
_COMMON = "host", "port", "solves", "workers", "data"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    rare = parser.add_argument_group("limits and long jobs")
    for name, field in _FLAGS.items():
        default = "" if field.default is None else f" (default: {field.default})"
        metavar = {"host": "ADDRESS", "scheduler": "ADDRESS", "data": "DIR"}.get(name, "N")
        (parser if name in _COMMON else rare).add_argument(
            flag(name), default=field.default, metavar=metavar, help=f"{field.description}{default}"
        )
    parser.add_argument(
        "--token-file",
        type=Path,
        metavar="FILE",
        help=f"a file that holds the bearer token, needed beyond loopback (default: ${TOKEN_VARIABLE})",
    )
    parser.add_argument(
        "--operator-token-file",
        type=Path,
        metavar="FILE",
        help=f"a file that holds the token for listing all jobs (default: ${OPERATOR_TOKEN_VARIABLE})",
    )


def run(args: argparse.Namespace) -> int:
    settings = Settings.checked(
        token=_token(args.token_file, TOKEN_VARIABLE),
        operator_token=_token(args.operator_token_file, OPERATOR_TOKEN_VARIABLE),
        **{name: getattr(args, name) for name in _FLAGS},
    )

    from irregulator.service.server import serve

    serve(settings, lambda url: tell(f"serving on {url}"))
    return 0


def _token(file: Path | None, variable: str) -> str | None:
    if file is None:
        return os.environ.get(variable)
    return file.read_text(encoding="utf-8-sig", errors="replace").strip()
