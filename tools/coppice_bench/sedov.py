"""Sedov's spherical blast in closed form, for unit density and gamma = 1.4."""

from functools import cache

import numpy as np

from .blocks import Array

GAMMA = 1.4
AMBIENT_PRESSURE = 1e-5


@cache
def profile() -> tuple[Array, Array, Array]:
    """Radius, density and pressure inside the shock, each over its value just behind the shock.

    The parameter v is the gas speed over (2/5) r/t. It runs from 1/gamma at the centre to
    2/(gamma + 1) at the shock, and each factor below is 1 there.
    """
    g = GAMMA
    core = np.geomspace(1e-40, 1, 20001)
    v = (1 + core * (g - 1) / (g + 1)) / g
    speed = (g + 1) / 2 * v
    middle = (g + 1) / (7 - g) * (5 - (3 * g - 1) * v)
    lag = (g + 1) / (g - 1) * (1 - v)
    n1 = -(13 * g * g - 7 * g + 12) / ((3 * g - 1) * (2 * g + 1))
    n2 = 5 * (g - 1) / (2 * g + 1)
    radius = (middle**n1 * core**n2 / speed**2) ** 0.2
    density = core ** (3 / (2 * g + 1)) * middle ** (-n1 / (2 - g)) * lag ** (-2 / (2 - g))
    return radius, density, density * (radius * speed) ** 2 * lag / core


def exact(r: Array, time: float) -> tuple[Array, Array]:
    """Density and pressure for the energy 0.851072, which puts the shock at time^0.4."""
    front = time**0.4
    radius, density, pressure = profile()
    density_behind = (GAMMA + 1) / (GAMMA - 1)
    pressure_behind = 2 / (GAMMA + 1) * (0.4 * front / time) ** 2
    return (
        np.interp(r / front, radius, density_behind * density, right=1.0),
        np.interp(r / front, radius, pressure_behind * pressure, right=AMBIENT_PRESSURE),
    )
