"""Update rates on uniform grids: the quick survey, and rows 1 to 3."""

from .adaptive import blast, reflection
from .campaign import OURS, Campaign, Series, rate, ratios, seconds
from .case import Case
from .measure import Job
from .peer import PeerCase

SECOND_ORDER = "Athena++ VL2, PLM"
WENO = "Athena++ RK3, WENO-Z"
FOURTH_ORDER = "Athena++ fourth order"


def smooth_flow(campaign: Campaign, cells: tuple[int, ...], steps: int) -> Case:
    settings = {"mesh.cells": cells, "time.max_steps": steps, "scheme.skip_uniform": False}
    return campaign.case("vortex", settings)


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
) -> dict[str, Series]:
    """The slower schemes take fewer steps, so that every run lasts about as long."""
    jobs = campaign.builds(smooth_flow(campaign, cells, steps))
    if campaign.peer:
        jobs[SECOND_ORDER] = PeerCase(campaign.peer, "vortex", cells, block, 0.3, steps=steps)
    if high := campaign.peer_high_order:
        jobs[WENO] = PeerCase(high, "vortex", cells, block, 0.3, "rk3", "wenoz", steps=steps // 2)
        if len(cells) == 2:
            jobs[FOURTH_ORDER] = PeerCase(high, "vortex", cells, block, 0.3, "rk4", "4", steps=1)
    return campaign.compare(f"Uniform {len(cells)}D grid, {grid(cells[0], len(cells))}", jobs, 3)


def report_rates(campaign: Campaign, results: dict[str, Series], goals: dict[str, float]) -> None:
    for name in (SECOND_ORDER, WENO, FOURTH_ORDER):
        if name in results:
            speed = ratios(results[OURS], results[name], rate)
            campaign.report(f"update rate over {name}", speed, at_least=goals.get(name))


def rate_2d(campaign: Campaign) -> None:
    """update rate on a uniform 2D grid"""
    edge = 128 if campaign.small else 512
    results = against_peer(campaign, (edge, edge), (edge // 2, 32), 24)
    report_rates(campaign, results, {SECOND_ORDER: 2.0})


def rate_3d(campaign: Campaign) -> None:
    """update rate on a uniform 3D grid"""
    edge = 32 if campaign.small else 128
    results = against_peer(campaign, (edge,) * 3, (edge, 32, 32), 3)
    report_rates(campaign, results, {SECOND_ORDER: 0.8, WENO: 1.0})


def against_runge_kutta(campaign: Campaign) -> None:
    """time of SF-PIF4 over that of our own RK4"""
    shrink = 4 if campaign.small else 1
    for dimension, edge, steps, goal in ((2, 512 // shrink, 12, 0.41), (3, 128 // shrink, 2, 0.62)):
        jobs = integrators(smooth_flow(campaign, (edge,) * dimension, steps), "sfpif4", "rk4")
        results = campaign.compare(f"Integrators, {grid(edge, dimension)}", jobs, 3)
        times = ratios(results["sfpif4"], results["rk4"], seconds)
        campaign.report(f"{dimension}D time of sfpif4 over rk4", times, at_most=goal)
