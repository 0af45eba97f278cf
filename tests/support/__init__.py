"""What the end-to-end tests share: starting the program, and reading what it wrote."""

from .launch import ROOT, Coppice, Process, environment, executable
from .results import Leaves, Run, read_leaves

__all__ = [
    "ROOT",
    "Coppice",
    "Leaves",
    "Process",
    "Run",
    "environment",
    "executable",
    "read_leaves",
]
