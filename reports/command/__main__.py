"""`python -m reports.command`, the same as `timeline`."""

import sys

from reports.command.main import main

if __name__ == "__main__":
    sys.exit(main())
