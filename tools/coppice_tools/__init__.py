"""Convergence studies and plots for coppice."""

__version__ = "0.1.0"


class ToolError(Exception):
    """A fault to be told to the user without a traceback. `status` is the exit status."""

    def __init__(self, message: str, status: int = 2) -> None:
        super().__init__(message)
        self.status = status
