"""Starting another Python that sees the same packages as this one."""

import json
import os
import subprocess
import sys
from typing import Any

from irregulator.core.system.threads import UNFORKED

# On small graphs a worker process takes 35 to 100 MB, mostly for its libraries, and `auto` soon has two.
LEAST_MEGABYTES = 200

_CREATE_NEW_PROCESS_GROUP = 0x200


def python_process(code: str, *arguments: str, **options: Any) -> subprocess.Popen[bytes]:
    """Run `code` with `arguments` in `sys.argv[1:]`. The `options` are those of `Popen`.

    Ctrl-C does not reach the process: it is for the caller, who may still need the last replies.
    """
    path = json.dumps([os.path.abspath(folder) for folder in sys.path if isinstance(folder, str)])
    python = sys.executable
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    if sys.platform == "win32":
        options["creationflags"] = _CREATE_NEW_PROCESS_GROUP
        # A virtual environment's python.exe only launches the real one, whose memory is the one to watch.
        environment["__PYVENV_LAUNCHER__"] = python
        python = getattr(sys, "_base_executable", python)
    else:
        options["start_new_session"] = True
    boot = f"import json, sys; sys.path[:] = json.loads(sys.argv.pop(1)); {code}"
    # A fork in the meantime would inherit the child's ends of the pipes, and hold them open.
    with UNFORKED:
        return subprocess.Popen([python, "-P", "-c", boot, path, *arguments], env=environment, **options)


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
