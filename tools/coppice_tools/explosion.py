"""The reference for the spherical explosion: the radial Euler equations on a fine grid.

The problem has no exact solution. This second-order finite-volume scheme shares nothing with the
program that it checks.
"""

import numpy as np

from .resample import Array

GAMMA = 1.4


def _primitive(state: Array) -> Array:
    density, momentum, energy = state
    velocity = momentum / density
    return np.array([density, velocity, (GAMMA - 1) * (energy - momentum * velocity / 2)])


def _state_flux_speed(primitive: Array) -> tuple[Array, Array, Array]:
    density, velocity, pressure = primitive
    energy = pressure / (GAMMA - 1) + density * velocity**2 / 2
    state = np.array([density, density * velocity, energy])
    flux = state * velocity + np.array([0 * pressure, pressure, pressure * velocity])
    return state, flux, abs(velocity) + np.sqrt(GAMMA * pressure / density)


def _face_fluxes(primitive: Array) -> Array:
    """Van Leer's slopes and Rusanov's flux, with a mirror at the centre and outflow outside."""
    mirror = primitive[:, 1::-1] * np.array([[1], [-1], [1]])
    padded = np.hstack([mirror, primitive, primitive[:, [-1, -1]]])
    jumps = np.diff(padded)
    product, total = jumps[:, :-1] * jumps[:, 1:], jumps[:, :-1] + jumps[:, 1:]
    half_slope = np.divide(product, total, out=np.zeros_like(total), where=product > 0)
    left, left_flux, left_speed = _state_flux_speed((padded[:, 1:-1] + half_slope)[:, :-1])
    right, right_flux, right_speed = _state_flux_speed((padded[:, 1:-1] - half_slope)[:, 1:])
    return (left_flux + right_flux - np.maximum(left_speed, right_speed) * (right - left)) / 2


def solve(time: float, dim: int = 3, cells: int = 2000) -> tuple[Array, Array]:
    """The radii in [0, 1], and density, velocity and pressure there, for Sod's states at 0.5."""
    faces = np.linspace(0, 1, cells + 1)
    radius, area, volume = (
        (faces[1:] + faces[:-1]) / 2,
        faces ** (dim - 1),
        np.diff(faces**dim) / dim,
    )

    def rate(state: Array) -> Array:
        primitive = _primitive(state)
        change = -np.diff(area * _face_fluxes(primitive))
        change[1] += primitive[2] * np.diff(area)
        return np.asarray(change / volume)

    state = _state_flux_speed(
        np.where(radius < 0.5, [[1.0], [0.0], [1.0]], [[0.125], [0.0], [0.1]])
    )[0]
    while time > 0:
        dt = min(time, 0.5 / cells / float(_state_flux_speed(_primitive(state))[2].max()))
        stage = state + dt * rate(state)
        state = (state + stage + dt * rate(stage)) / 2
        time -= dt
    return radius, _primitive(state)
