"""Random inputs that combine features. A seed gives the same input on any machine.

The domain is centred on the origin, and formulas name their coordinates through constants, so that
each input has a mirror image whose every number is exactly the mirrored one. In r-z that holds
along y alone.
"""

import random
from dataclasses import dataclass, field

SIDES = ("reflect", "outflow", "problem")


@dataclass
class Draw:
    seed: int
    axes: str
    boundaries: dict  # by axis: the lower and the upper kind
    gravity: dict  # uniform, by axis
    sections: dict  # of formulas, in which mx is x and u_x the velocity, both before mirroring
    settings: dict
    flow: str  # rest, smooth, jump or blast
    second_run: str  # mirror, ranks, resume or rk4
    steps: int
    choices: random.Random = field(repr=False)
    middle: float  # the radius at which mx is 0; 0 in Cartesian geometry

    @property
    def closed(self):
        return all(k in ("periodic", "reflect") for pair in self.boundaries.values() for k in pair)

    @property
    def mirrors(self):
        """The axes across which it has a mirror image."""
        return self.axes[1:] if self.middle else self.axes

    def text(self, mirror=None):
        """The input file, mirrored across an axis if one is named."""
        lines = ["problem.name = formula"]
        lines += [f"{key} = {value}" for key, value in self.settings.items()]
        sign = {a: "-" if a == mirror else "" for a in self.axes}
        gravity = [-g if a == mirror else g for a, g in self.gravity.items()]
        lines.append(f"physics.gravity = {' '.join(map(str, gravity))}")
        for a, pair in self.boundaries.items():
            lines.append(f"boundary.{a} = {' '.join(pair[::-1] if a == mirror else pair)}")
        lines.append("[constants]")
        for a in self.axes:
            shift = f" - {self.middle}" if a not in self.mirrors else ""
            lines += [f"m{a} = {sign[a]}{a}{shift}", f"u_{a} = {sign[a]}velocity_{a}"]
        for name, formulas in self.sections.items():
            lines.append(f"[{name}]" if name != "constants" else "")
            for key, formula in formulas.items():
                odd = key in (f"velocity_{mirror}", f"momentum_{mirror}")
                lines.append(f"{key} = -({formula})" if odd else f"{key} = {formula}")
        return "\n".join(lines) + "\n"


def number(rng, low, high):
    return round(rng.uniform(low, high), 3)


def wave(rng, axes):
    """Between -1 and 1, and periodic in any of the domains."""
    return "*".join(f"sin(2*pi*m{a} + {number(rng, 0, 6)})" for a in axes)


def distance(rng, axes, drift=""):
    return "sqrt(" + " + ".join(f"(m{a} - {number(rng, -0.4, 0.4)}{drift})^2" for a in axes) + ")"


def draw_boundaries(rng, axes):
    kinds = ("reflect",) if rng.random() < 0.55 else SIDES
    return {
        a: ("periodic",) * 2 if rng.random() < 0.3 else (rng.choice(kinds), rng.choice(kinds))
        for a in axes
    }


def draw_mesh(rng, axes, second_run):
    """Returns the settings and the section [refine]."""
    cells = [rng.choice((16, 32) if len(axes) == 2 else (16,)) for _ in axes]
    half = [rng.choice((0.5, 0.5, 1)) if n > 16 else 0.5 for n in cells]
    levels = rng.choice((0, 0, 1, 1, 1, 2) if len(axes) == 2 else (0, 0, 0, 1))
    if levels:  # so that a coarse patch remains
        cells[rng.randrange(len(axes))] = 32
    settings = {
        "mesh.cells": " ".join(map(str, cells)),
        "mesh.lower": " ".join(str(-h) for h in half),
        "mesh.upper": " ".join(map(str, half)),
        "mesh.patch": 16,
        "amr.max_level": levels,
        "amr.regrid_interval": rng.choice((1, 1, 2)),
        "amr.buffer": rng.choice((0, 2)),
    }
    if not levels:
        return settings, {}
    fixed = second_run == "rk4"
    if not fixed and levels == 1 and len(axes) == 2 and rng.random() < 0.5:
        return settings, {}
    settings["amr.criterion"] = "none"
    drift = "" if fixed else f" - {number(rng, -4, 4)}*t"
    return settings, {"level": f"{distance(rng, axes, drift)} < 0.08 ? {levels} : 0"}


def revolve(rng, settings, boundaries):
    """Makes x a radius, from the axis or from further out. Returns that of the domain's middle."""
    inner = rng.choice((0, 0, 0.25))
    half, height = map(float, settings["mesh.upper"].split())
    settings["mesh.geometry"] = "cylindrical"
    settings["mesh.lower"] = f"{inner} {-height}"
    settings["mesh.upper"] = f"{inner + 2 * half} {height}"
    lower, upper = ("reflect" if kind == "periodic" else kind for kind in boundaries["x"])
    boundaries["x"] = (lower if inner else "reflect", upper)
    return inner + half


def draw_scheme(rng, second_run):
    single = ("sfpif4",) if second_run == "rk4" else ("sfpif4", "sfpif4", "sfpif3", "rk3", "rk4")
    settings = {
        "scheme.preset": rng.choice(("paper", "sharp")),
        "scheme.integrator": rng.choice(single),
        "debug.poison": rng.choice(("true", "false", "false", "false")),
    }
    if settings["scheme.integrator"].startswith("sfpif"):
        settings["amr.subcycle"] = rng.choice(("auto", "auto", "true", "false"))
    return settings


def draw_forces(rng, axes, boundaries):
    """Returns the uniform gravity, a potential, and the potential of both. Either may be empty."""
    gravity = dict.fromkeys(boundaries, 0.0)
    if rng.random() < 0.5:
        for a in axes:
            if boundaries[a][0] != "periodic" and rng.random() < 0.7:
                gravity[a] = number(rng, -1.5, 1.5)
    potential = f"{number(rng, 0.05, 0.3)}*{wave(rng, axes)}" if rng.random() < 0.4 else ""
    parts = [potential, *(f"({-g})*m{a}" for a, g in gravity.items() if g)]
    return gravity, potential, " + ".join(filter(None, parts))


def draw_source(rng, axes, scalars):
    """Each vanishes in the equilibrium at t = 0, and keeps the scalars' relations."""
    kind = rng.choice(("none", "none", "none", "cooling", "drag", "heating", "reaction"))
    rate = number(rng, 0.5, 20)
    if kind == "cooling":
        return {"energy": f"-{rate}*(pressure - density*p0/rho0)"}
    if kind == "drag":
        return {f"momentum_{a}": f"-{rate}*density*u_{a}" for a in axes}
    if kind == "heating":
        return {"energy": f"{rate}*density*sin(20*t)^2*(1 + {wave(rng, axes)})"}
    if kind == "reaction" and scalars:
        burn = f"{rate}*density*scalar_00"
        return {"scalar_00": f"-{burn}", "scalar_01": burn}
    return {}


def draw_flow(rng, axes, flow, scalars):
    """The state, as a departure from rho0 and p0."""
    state = {"density": "rho0", "pressure": "p0"}
    if flow != "rest":
        size = rng.choice((1e-4, 0.02, 0.2))
        state = {key: f"{value}*(1 + {size}*{wave(rng, axes)})" for key, value in state.items()}
        state |= {f"velocity_{a}": f"{size}*{wave(rng, axes)}" for a in axes}
    if flow == "jump":
        side = " + ".join(f"({number(rng, -1, 1)})*m{a}" for a in axes) + " > 0.013"
        state["density"] += f"*({side} ? {rng.choice((0.01, 0.125, 5))} : 1)"
        state["pressure"] += f"*({side} ? {rng.choice((0.1, 1))} : 1)"
        state[f"velocity_{rng.choice(axes)}"] += f" + ({side} ? {number(rng, -3, 3)} : 0)"
    if flow == "blast":
        state["pressure"] += f"*({distance(rng, axes)} < 0.15 ? {rng.choice((10, 1e4))} : 1)"
    if scalars:
        sharp = flow != "smooth" and rng.random() < 0.7
        first = f"({wave(rng, axes)} > 0.1 ? 1 : 0)" if sharp else f"(0.5 + 0.4*{wave(rng, axes)})"
        second = f"(1 - {first})*(0.5 + 0.5*{wave(rng, axes)})"
        state |= {"scalar_00": first, "scalar_01": second, "scalar_02": f"1 - {first} - {second}"}
        state["scalar_03"] = "0.25"
    return state


def draw_background(rng, axes, potential, layered):
    """Gas at rest in a potential: at one temperature, or at two on either side of a contour."""
    contour, temperature = number(rng, -0.05, 0.05) if potential else 0, "1"
    if layered:
        where = f"phi > {contour}" if potential else f"{distance(rng, axes)} < 0.27"
        temperature = f"{where} ? {rng.choice((0.5, 2, 10))} : 1"
    return {
        "phi": potential or "0",
        "temperature": temperature,
        "p0": f"exp(({contour} - phi)/temperature)",
        "rho0": "p0/temperature",
    }


def draw(seed):
    rng = random.Random(seed)
    axes = "xyz" if rng.random() < 0.04 else "xy"
    second_run = rng.choice(("mirror", "mirror", "mirror", "ranks", "resume", "resume", "rk4"))
    balanced = rng.random() < 0.45
    flows = ("smooth", "jump", "blast", *(("rest", "rest") if balanced else ()))
    flow = "smooth" if second_run == "rk4" else rng.choice(flows)
    scalars = rng.choice((0, 4))
    boundaries = draw_boundaries(rng, axes)
    settings, refine = draw_mesh(rng, axes, second_run)
    middle = revolve(rng, settings, boundaries) if axes == "xy" and rng.random() < 0.2 else 0
    # On several levels of r-z, an equilibrium may not depend on the radius.
    strata = "y" if middle and balanced and settings["amr.max_level"] else axes
    gravity, potential, whole = draw_forces(rng, strata, boundaries)
    settings |= draw_scheme(rng, second_run) | {"physics.scalars": scalars}
    if second_run == "rk4" and balanced and any("outflow" in p for p in boundaries.values()):
        # With waves, SF-PIF alone damps at an equilibrium's jumps, and an outflow's kink is one.
        settings["scheme.splitting"] = "local"
    state = draw_flow(rng, axes, flow, scalars)
    inflow = dict(state)
    if flow in ("jump", "blast"):
        inflow["density"] += "*(1 + 0.5*sin(30*t))"
        inflow["reflect"] = f"{wave(rng, axes)} > {number(rng, 0, 1)}"
    if potential and flow != "rest" and rng.random() < 0.3:
        potential += "*(1 + sin(10*t))"
    layered = second_run != "rk4" and rng.random() < 0.4
    has_inflow = any("problem" in pair for pair in boundaries.values())
    sections = {
        "constants": draw_background(rng, strata, whole, layered),
        "initial": state,
        "inflow": inflow if has_inflow else {},
        "equilibrium": {"density": "rho0", "pressure": "p0"} if balanced else {},
        "gravity": {"potential": potential} if potential else {},
        "source": draw_source(rng, axes, scalars),
        "refine": refine,
    }
    sections = {name: formulas for name, formulas in sections.items() if formulas}
    steps = rng.randint(2, 5) if len(axes) == 2 and second_run != "rk4" else 2
    return Draw(
        seed, axes, boundaries, gravity, sections, settings, flow, second_run, steps, rng, middle
    )
