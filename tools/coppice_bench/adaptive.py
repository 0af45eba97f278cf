"""Adaptive runs with shocks: rows 4, 5, 7 and 8.

The modules that read snapshots need numpy and h5py, so only the rows that use them import them.
"""

from dataclasses import replace

from .campaign import OURS, Campaign, Series, print_table, rate, ratios, seconds
from .case import Case, Settings, side_by_side
from .measure import Job
from .peer import PeerCase, Refinement

PEER = "Athena++ VL2, PLM"
TUNED = "coppice, tuned"
REFLECTION = "Double Mach reflection on [0, 4] x [0, 1]"
BLAST = "Sedov's blast in 3D"
SNAPSHOT: Settings = {"output.snapshots": True, "output.exact_fields": False}

REFLECTION_END = 0.2
BLAST_END = 0.1

# The peer is tuned to each problem, so coppice runs with such settings as well as its defaults.
TUNED_REFLECTION: Settings = {
    "amr.variables": "pressure",
    "amr.criterion": "gradient",
    "amr.refine_above": 0.05,
    "amr.coarsen_below": 0.03,
    "amr.buffer": 0,
}
TUNED_BLAST: Settings = {
    "scheme.weno": "z",
    "scheme.weno_power": 1,
    "scheme.splitting": "local",
    "time.cfl": 0.4,
    "amr.criterion": "gradient",
    "amr.refine_above": 0.3,
    "amr.coarsen_below": 0.15,
    "amr.buffer": 0,
}


def reflection(campaign: Campaign, levels: int, end: float) -> Case:
    """The finest cells have a width of 1/32 over 2^levels."""
    domain: Settings = {"mesh.cells": (128, 32), "mesh.lower": (0, 0), "mesh.upper": (4, 1)}
    return campaign.case("dmr", domain | {"amr.max_level": levels, "time.end": end})


def blast(campaign: Campaign, levels: int, end: float) -> Case:
    """The finest cells are those of a grid with 32 times 2^levels along each edge."""
    settings: Settings = {"mesh.cells": (32, 32, 32), "problem.energy": 0.851072}
    return campaign.case("sedov", settings | {"amr.max_level": levels, "time.end": end})


def reflection_levels(campaign: Campaign) -> int:
    return 1 if campaign.small else 3


def blast_size(campaign: Campaign) -> tuple[int, float]:
    return (1, BLAST_END / 20) if campaign.small else (2, BLAST_END)


def print_figures(results: dict[str, Series]) -> None:
    figures = {name: series[0].figures for name, series in results.items()}
    rows = ([name, *(f"{v:.4g}" for v in values.values())] for name, values in figures.items())
    print_table(["", *figures[OURS]], rows)


def time_of_reflection(campaign: Campaign) -> None:
    """time of adaptive double Mach reflection, with every shock on the finest level"""
    from .accuracy import judged, shock_coverage

    levels = reflection_levels(campaign)
    case = reflection(campaign, levels, REFLECTION_END).using(SNAPSHOT)
    jobs = campaign.builds(case) | {TUNED: case.using(TUNED_REFLECTION)}
    if campaign.peer:
        refinement = Refinement(levels, refine=0.1, coarsen=0.05, fields="pressure")
        peer = PeerCase(campaign.peer, "dmr", (128, 32), (16, 16), cfl=0.5, end=REFLECTION_END)
        jobs[PEER] = replace(peer, refinement=refinement, snapshot=True)
    width = 1 / 32 / 2**levels
    jobs = {name: judged(job, lambda b: shock_coverage(b, width)) for name, job in jobs.items()}
    results = campaign.compare(REFLECTION, jobs, 1)
    print_figures(results)
    for name in (OURS, TUNED):
        coarse = (sample.figures["coarse_shock_cells"] for sample in results[name])
        campaign.report(f"{name}: shock cells off the finest level", coarse, at_most=0)
        if PEER in results:
            times = ratios(results[name], results[PEER], seconds)
            campaign.report(f"{name}: time over the peer's", times, at_most=1 / 3)


def time_of_blast(campaign: Campaign) -> None:
    """time and error of the adaptive 3D Sedov blast"""
    from .accuracy import judged, sedov_errors

    levels, end = blast_size(campaign)
    case = blast(campaign, levels, end).using(SNAPSHOT)
    jobs = campaign.builds(case) | {TUNED: case.using(TUNED_BLAST)}
    if campaign.peer:
        refinement = Refinement(levels, refine=0.3, coarsen=0.15, fields="pressure")
        peer = PeerCase(campaign.peer, "sedov", (32,) * 3, (8,) * 3, cfl=0.5, end=end)
        jobs[PEER] = replace(peer, refinement=refinement, snapshot=True)
    jobs = {name: judged(job, lambda b: sedov_errors(b, end)) for name, job in jobs.items()}
    results = campaign.compare(BLAST, jobs, 1)
    print_figures(results)
    for name in (OURS, TUNED) if PEER in results else ():
        times = ratios(results[name], results[PEER], seconds)
        errors = ratios(results[name], results[PEER], lambda s: s.figures["density_l1"])
        campaign.report(f"{name}: time over the peer's", times, at_most=1)
        campaign.report(f"{name}: density error over the peer's", errors, at_most=1)


def mesh_overhead(campaign: Campaign) -> None:
    """share of ghost fill, flux correction and regridding in the runs of rows 4 and 5"""
    cases = {
        REFLECTION: reflection(campaign, reflection_levels(campaign), REFLECTION_END),
        BLAST: blast(campaign, *blast_size(campaign)),
    }
    for title, case in cases.items():
        results = campaign.comparisons.get(title) or campaign.compare(title, {OURS: case}, 1)
        shares = (s.share("ghost_fill", "flux_correction", "regrid") for s in results[OURS])
        campaign.report(f"{title}: the mesh's share of the time", shares, at_most=0.2)


def two_cores(campaign: Campaign) -> None:
    """two ranks, or two threads, against two serial runs side by side"""
    case = reflection(campaign, reflection_levels(campaign), REFLECTION_END)
    serial = "two serial runs"
    jobs: dict[str, Job] = {
        serial: side_by_side(case),
        "two ranks": replace(case, ranks=2),
        "two threads": replace(case, threads=2),
    }
    results = campaign.compare(f"{REFLECTION}, on two cores", jobs, 1)
    for name in ("two ranks", "two threads"):
        throughput = ratios(results[name], results[serial], rate)
        campaign.report(f"throughput of {name} over {serial}", throughput, at_least=0.9)
