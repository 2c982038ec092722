"""`python -m ta_tools` is the `ta` command."""

import sys

from ta_tools.cli import main

if __name__ == "__main__":
    sys.exit(main())
