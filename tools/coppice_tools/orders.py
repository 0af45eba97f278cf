"""Observed orders of convergence, and where one error overtakes another."""

import math
from collections.abc import Sequence


def observed_order(cells: Sequence[float], errors: Sequence[float]) -> float | None:
    """The order between two resolutions; None unless both errors are positive."""
    if min(errors) <= 0:
        return None
    return math.log(errors[0] / errors[1]) / math.log(cells[1] / cells[0])


def takeover(
    cells: Sequence[int], temporal: Sequence[float], spatial: Sequence[float]
) -> float | None:
    """The resolution from which the temporal error is the larger.

    Interpolates power laws between resolutions, and extends the last pair's. Returns cells[0] if
    the temporal error leads throughout, and None if it does not gain on the spatial one.
    """
    if min(*temporal, *spatial) <= 0:
        return None
    lead = [math.log(t / s) for t, s in zip(temporal, spatial, strict=True)]
    behind = [n for n, value in enumerate(lead) if value < 0]
    if not behind:
        return cells[0]
    n = min(behind[-1], len(cells) - 2)
    if n < 0:
        return None
    gain = (lead[n + 1] - lead[n]) / math.log(cells[n + 1] / cells[n])
    if lead[n + 1] < 0 and gain < 0.1:
        return None
    return cells[n] * math.exp(-lead[n] / gain)
