"""Rebuild everything in results/, or only the parts named.

python results/rebuild.py [transfers] [studies] [relative] [front]
"""

from __future__ import annotations

import argparse
from importlib import import_module

# Each part is a script beside this one, with a `main` that needs no arguments.
PARTS = {"transfers": "transfers", "studies": "studies", "relative": "relative_motion", "front": "front_figure"}


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the tables and figures in results/.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"all if left out: {', '.join(PARTS)}")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    for part in parts:
        import_module(PARTS[part]).main()


if __name__ == "__main__":
    main()
