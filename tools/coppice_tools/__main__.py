"""Lets `python -m coppice_tools` stand in for `coppice-tools`."""

import sys

from .cli import main

sys.exit(main())
