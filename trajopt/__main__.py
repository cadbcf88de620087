"""Lets `python -m trajopt` stand for the `trajopt` command."""

import sys

from trajopt.cli import main

if __name__ == "__main__":
    sys.exit(main())
