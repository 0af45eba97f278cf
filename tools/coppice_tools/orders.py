"""Observed orders of convergence, where one error overtakes another, and what an error costs."""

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


def cost_at_error(errors: Sequence[float], costs: Sequence[float], wanted: float) -> float | None:
    """The cost at which a series of ever finer runs reaches an error.

    Interpolates power laws between runs, and extends the first or last pair's. Returns None if
    the error of that pair does not fall.
    """
    if len(errors) < 2 or min(*errors, *costs, wanted) <= 0:
        return None
    n = next((n for n in range(len(errors) - 2) if errors[n + 1] <= wanted), len(errors) - 2)
    fall = math.log(errors[n] / errors[n + 1])
    if fall < 0.05:
        return None
    return costs[n] * math.pow(costs[n + 1] / costs[n], math.log(errors[n] / wanted) / fall)
