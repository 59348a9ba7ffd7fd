"""`python -m irregulator`."""

import sys

from irregulator.cli import script

if __name__ == "__main__":
    sys.exit(script())
