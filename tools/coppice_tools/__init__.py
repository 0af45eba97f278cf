"""Convergence studies and plots for coppice."""

__version__ = "0.1.0"
