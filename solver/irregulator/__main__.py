"""`python -m irregulator`."""

import sys

from irregulator.cli import main

if __name__ == "__main__":
    sys.exit(main())
