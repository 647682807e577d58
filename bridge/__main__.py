"""`python -m bridge`."""

import sys

# Python puts the current folder first, where a spec called `token.py` would hide its own module.
if not sys.flags.safe_path:
    sys.path.append(sys.path.pop(0))

from bridge.cli import main

main()
