"""`python -m irregulator`."""

import sys

from irregulator.cli import script

if __name__ == "__main__":
    status = script()
    # After an interrupt inside `exec`, as when an import makes a dataclass, `python -m` would die of SIGINT
    # although the interrupt was handled. Another `exec` clears that mark.
    exec("")
    sys.exit(status)
