"""`python -m ta_bringup` is the `ta` command."""

import sys

from ta_bringup.cli import main

if __name__ == "__main__":
    sys.exit(main())
