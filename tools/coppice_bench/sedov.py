"""Sedov's blast in 2D or 3D in closed form, for unit density and gamma = 1.4."""

from functools import cache

import numpy as np

from .blocks import Array

GAMMA = 1.4
AMBIENT_PRESSURE = 1e-5
ENERGY = 0.851072
UNIT_ENERGY = {2: 0.984074, 3: 0.851072}  # puts the shock at r = 1 at t = 1 (Kamm & Timmes 2007)


@cache
def profile(dim: int) -> tuple[Array, Array, Array]:
    """Radius, density and pressure inside the shock, each over its value just behind the shock.

    The parameter v is the gas speed over 2r/((dim + 2)t). It runs from 1/gamma at the centre to
    2/(gamma + 1) at the shock, and each factor below is 1 there.
    """
    g = GAMMA
    core = np.geomspace(1e-40, 1, 20001)
    v = (1 + core * (g - 1) / (g + 1)) / g
    speed = (g + 1) / 2 * v
    m, k = dim + 2, 2 + dim * (g - 1)
    middle = (g + 1) * (m - k * v) / (m * (g + 1) - 2 * k)
    lag = (g + 1) / (g - 1) * (1 - v)
    n2 = m * (g - 1) / (2 * g - 2 + dim)
    n1 = -(2 * dim * (2 - g) + m * g * n2) / k
    radius = (middle**n1 * core**n2 / speed**2) ** (1 / m)
    density = core ** (dim / (2 * g - 2 + dim)) * middle ** (-n1 / (2 - g)) * lag ** (-2 / (2 - g))
    return radius, density, density * (radius * speed) ** 2 * lag / core


def exact(r: Array, time: float, dim: int = 3) -> tuple[Array, Array]:
    """Density and pressure for ENERGY, which in 3D puts the shock at time^0.4."""
    front = (ENERGY / UNIT_ENERGY[dim] * time**2) ** (1 / (dim + 2))
    radius, density, pressure = profile(dim)
    density_behind = (GAMMA + 1) / (GAMMA - 1)
    pressure_behind = 2 / (GAMMA + 1) * (2 / (dim + 2) * front / time) ** 2
    return (
        np.interp(r / front, radius, density_behind * density, right=1.0),
        np.interp(r / front, radius, pressure_behind * pressure, right=AMBIENT_PRESSURE),
    )
