"""Update rates on uniform grids, and the quick survey."""

from .adaptive import blast, reflection
from .campaign import OURS, Campaign, rate, ratios, seconds
from .case import PRESET, Case, Settings
from .measure import Job
from .peer import FOURTH_ORDER, SECOND_ORDER, WENO, PeerCase

PAPER: Settings = {PRESET: "paper"}


def smooth_flow(campaign: Campaign, cells: tuple[int, ...], steps: int) -> Case:
    """Most of the gas is uniform, and is not skipped: that would flatter the rate."""
    settings = {"mesh.cells": cells, "time.max_steps": steps, "scheme.skip_uniform": False}
    return campaign.case("vortex", {PRESET: "sharp"} | settings)


def short_flows(campaign: Campaign) -> dict[str, Case]:
    """A 2D and a 3D flow of about a second each, by their grids."""
    shrink = 4 if campaign.small else 1
    sizes = ((2, 512 // shrink, 16), (3, 128 // shrink, 2))
    return {grid(n, dim): smooth_flow(campaign, (n,) * dim, steps) for dim, n, steps in sizes}


def grid(edge: int, dimension: int) -> str:
    return " x ".join([str(edge)] * dimension)


def integrators(case: Case, *names: str) -> dict[str, Job]:
    return {name: case.using({"scheme.integrator": name}) for name in names}


def survey(campaign: Campaign) -> None:
    """rates, phases and memory of uniform and adaptive runs, and the integrators compared"""
    shrink = 2 if campaign.small else 1
    for dimension, edge, steps in ((2, 256 // shrink, 30), (3, 64 // shrink, 4)):
        case = smooth_flow(campaign, (edge,) * dimension, steps)
        jobs = campaign.builds(case) | integrators(case, "sfpif3", "rk3", "rk4")
        results = campaign.compare(f"Uniform vortex, {grid(edge, dimension)}", jobs, 3)
        for name in ("sfpif3", "rk3", "rk4"):
            times = ratios(results[OURS], results[name], seconds)
            campaign.report(f"{dimension}D time of sfpif4 over {name}", times)
    adaptive = {
        "Adaptive double Mach reflection": reflection(campaign, 2, 0.1 / shrink),
        "Adaptive 3D Sedov blast": blast(campaign, 2, 0.0002 / shrink),
    }
    for title, case in adaptive.items():
        campaign.compare(title, campaign.builds(case), 3)


def against_peer(
    campaign: Campaign, cells: tuple[int, ...], block: tuple[int, ...], steps: int
) -> None:
    """The slower schemes take fewer steps, so that every run lasts about as long."""
    jobs = campaign.builds(smooth_flow(campaign, cells, steps))
    if campaign.peer:
        jobs[SECOND_ORDER] = PeerCase(campaign.peer, "vortex", cells, block, 0.3, steps=steps)
    if high := campaign.peer_high_order:
        jobs[WENO] = PeerCase(high, "vortex", cells, block, 0.3, "rk3", "wenoz", steps=steps // 2)
        if len(cells) == 2:
            jobs[FOURTH_ORDER] = PeerCase(high, "vortex", cells, block, 0.3, "rk4", "4", steps=1)
    results = campaign.compare(f"Uniform {len(cells)}D grid, {grid(cells[0], len(cells))}", jobs, 3)
    for name in (SECOND_ORDER, WENO, FOURTH_ORDER):
        if name in results:
            campaign.report(f"update rate over {name}", ratios(results[OURS], results[name], rate))


def rate_2d(campaign: Campaign) -> None:
    """update rate on a uniform 2D grid"""
    edge = 128 if campaign.small else 512
    against_peer(campaign, (edge, edge), (edge // 2, 32), 24)


def rate_3d(campaign: Campaign) -> None:
    """update rate on a uniform 3D grid"""
    edge = 32 if campaign.small else 128
    against_peer(campaign, (edge,) * 3, (edge, 32, 32), 6)


def against_runge_kutta(campaign: Campaign) -> None:
    """time of SF-PIF4 over that of our own RK4, with the paper's scheme"""
    for size, case in short_flows(campaign).items():
        jobs = integrators(case.using(PAPER), "sfpif4", "rk4")
        results = campaign.compare(f"Integrators, {size}", jobs, 3)
        times = ratios(results["sfpif4"], results["rk4"], seconds)
        campaign.report(f"{size}: time of sfpif4 over rk4", times)


def cost_of(campaign: Campaign, feature: str, settings: Settings) -> None:
    """The time of a step with these settings, over one without."""
    for size, case in short_flows(campaign).items():
        jobs = {"without": case, "with": case.using(settings)}
        results = campaign.compare(f"The cost of {feature}, {size}", jobs, 3)
        times = ratios(results["with"], results["without"], seconds)
        campaign.report(f"{size}: time with {feature} over none", times)


def cost_of_scalar(campaign: Campaign) -> None:
    """time of a step with one passive scalar over one with none"""
    cost_of(campaign, "one scalar", {"physics.scalars": 1})


def cost_of_potential(campaign: Campaign) -> None:
    """time of a step in the potential of a softened point mass over one in none"""
    point_mass = "-1 / sqrt((x - 10)^2 + (y - 10)^2 + (z - 10)^2 + 4)"
    cost_of(campaign, "a static potential", {"gravity.potential": point_mass})


def rate_in_rz(campaign: Campaign) -> None:
    """update rate in r-z over the Cartesian one, with each preset"""
    edge = 128 if campaign.small else 512
    smooth = "1 + 0.1 * cos(7 * x) * cos(9 * y)"
    settings: Settings = {"initial.density": smooth, "initial.pressure": smooth}
    settings |= {"mesh.cells": (edge, edge), "time.max_steps": 16}
    for preset in ("sharp", "paper"):
        case = campaign.case("formula", settings | {PRESET: preset})
        jobs = {name: case.using({"mesh.geometry": name}) for name in ("cartesian", "cylindrical")}
        results = campaign.compare(f"Smooth flow in r-z, {preset}, {grid(edge, 2)}", jobs, 3)
        rates = ratios(results["cylindrical"], results["cartesian"], rate)
        campaign.report(f"{preset}: update rate in r-z over the Cartesian one", rates)


def paper_preset(campaign: Campaign) -> None:
    """speed of scheme.preset = paper, uniform and adaptive, beside the builds of --against"""
    cases = short_flows(campaign)
    cases["double Mach reflection"] = reflection(campaign, 2, 0.01 if campaign.small else 0.1)
    for title, case in cases.items():
        campaign.compare(f"The paper's scheme, {title}", campaign.builds(case.using(PAPER)), 3)
