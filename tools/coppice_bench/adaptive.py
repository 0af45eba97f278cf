"""Adaptive runs with shocks. Both codes refine, to the same finest cells.

The modules that read snapshots need numpy and h5py, so only the cases that use them import them.
"""

from dataclasses import replace
from pathlib import Path

from coppice_tools.orders import cost_at_error

from .campaign import OURS, Campaign, Series, print_table, rate, ratios, seconds
from .case import PRESET, Case, Settings, side_by_side
from .measure import BenchError, Job, Sample, density_error
from .peer import PPM, SECOND_ORDER, PeerCase, Refinement

REFLECTION = "Double Mach reflection on [0, 4] x [0, 1]"
BLAST = "Sedov's blast in 3D"
SNAPSHOT: Settings = {"output.snapshots": True, "output.exact_fields": False}

REFLECTION_END = 0.2
BLAST_END = 0.1


def reflection(campaign: Campaign, levels: int, end: float) -> Case:
    """The finest cells have a width of 1/32 over 2^levels."""
    domain: Settings = {"mesh.cells": (128, 32), "mesh.lower": (0, 0), "mesh.upper": (4, 1)}
    return campaign.case(
        "dmr", domain | {PRESET: "sharp", "amr.max_level": levels, "time.end": end}
    )


def blast(campaign: Campaign, levels: int, end: float, dim: int = 3) -> Case:
    """The finest cells are those of a grid with 32 times 2^levels along each edge."""
    settings: Settings = {"mesh.cells": (32,) * dim, "problem.energy": 0.851072}
    return campaign.case(
        "sedov", settings | {PRESET: "sharp", "amr.max_level": levels, "time.end": end}
    )


def peer_blast(program: Path, levels: int, end: float) -> PeerCase:
    refinement = Refinement(levels, refine=0.3, coarsen=0.15)
    case = PeerCase(program, "sedov", (32,) * 3, (8,) * 3, cfl=0.5, end=end)
    return replace(case, refinement=refinement, snapshot=True)


def ppm_blast(program: Path, levels: int, end: float) -> PeerCase:
    """In 2D, with VL2 and PPM in characteristic variables."""
    refinement = Refinement(levels, refine=1.0, coarsen=0.5)
    case = PeerCase(program, "sedov", (32, 32), (16, 16), cfl=0.5, reconstruction="3c", end=end)
    return replace(case, refinement=refinement, snapshot=True)


def reflection_levels(campaign: Campaign) -> int:
    return 1 if campaign.small else 3


def blast_size(campaign: Campaign) -> tuple[int, float]:
    return (1, BLAST_END / 20) if campaign.small else (2, BLAST_END)


def print_figures(results: dict[str, Series]) -> None:
    figures = {name: series[0].figures for name, series in results.items()}
    rows = ([name, *(f"{v:.4g}" for v in values.values())] for name, values in figures.items())
    print_table(["", *next(iter(figures.values()))], rows)


def time_of_reflection(campaign: Campaign) -> None:
    """time of adaptive double Mach reflection, with every shock on the finest level"""
    from .accuracy import judged, shock_coverage

    levels = reflection_levels(campaign)
    case = reflection(campaign, levels, REFLECTION_END).using(SNAPSHOT)
    jobs = campaign.builds(case)
    if campaign.peer:
        refinement = Refinement(levels, refine=0.1, coarsen=0.05)
        peer = PeerCase(campaign.peer, "dmr", (128, 32), (16, 16), cfl=0.5, end=REFLECTION_END)
        jobs[SECOND_ORDER] = replace(peer, refinement=refinement, snapshot=True)
    width = 1 / 32 / 2**levels
    jobs = {name: judged(job, lambda b: shock_coverage(b, width)) for name, job in jobs.items()}
    results = campaign.compare(REFLECTION, jobs, 1)
    print_figures(results)
    coarse = (sample.figures["coarse_shock_cells"] for sample in results[OURS])
    campaign.report("shock cells off the finest level", coarse)
    if campaign.peer:
        times = ratios(results[OURS], results[SECOND_ORDER], seconds)
        campaign.report(f"time over {SECOND_ORDER}", times)


def compare_blasts(
    campaign: Campaign, title: str, jobs: dict[str, Job], end: float
) -> dict[str, Series]:
    from .accuracy import judged, sedov_errors

    jobs = {name: judged(job, lambda b: sedov_errors(b, end)) for name, job in jobs.items()}
    results = campaign.compare(title, jobs, 1)
    print_figures(results)
    return results


def time_of_blast(campaign: Campaign) -> None:
    """time and error of the adaptive 3D Sedov blast"""
    levels, end = blast_size(campaign)
    jobs = campaign.builds(blast(campaign, levels, end).using(SNAPSHOT))
    if campaign.peer:
        jobs[SECOND_ORDER] = peer_blast(campaign.peer, levels, end)
    results = compare_blasts(campaign, BLAST, jobs, end)
    campaign.report("density error", map(density_error, results[OURS]))
    if campaign.peer:
        for name, figure in (("time", seconds), ("density error", density_error)):
            values = ratios(results[OURS], results[SECOND_ORDER], figure)
            campaign.report(f"{name} over {SECOND_ORDER}", values)


def time_at_equal_error(ours: Series, theirs: Series) -> tuple[float, bool]:
    """Our time over theirs, and whether it is extrapolated, from each code's coarse and fine run.

    The error is that of the less accurate fine run. The other code's time for it follows the power
    law through its two runs.
    """
    wanted = max(density_error(ours[-1]), density_error(theirs[-1]))

    def time(runs: Series) -> float:
        if density_error(runs[-1]) == wanted:
            return runs[-1].seconds
        found = cost_at_error([density_error(r) for r in runs], [r.seconds for r in runs], wanted)
        if found is None:
            raise BenchError("the error does not fall with a further level, so it gives no time")
        return found

    better = min(ours, theirs, key=lambda runs: density_error(runs[-1]))
    return time(ours) / time(theirs), wanted > density_error(better[0])


def time_against_ppm(campaign: Campaign) -> None:
    """time of the adaptive 2D Sedov blast over that of the peer's PPM, at an equal error"""
    if campaign.peer_high_order is None:
        print("  Left out: this case needs --peer-high-order.")
        return
    # In 3D, no affordable mesh is fine enough for the error to follow a power law.
    depths, end = (1, 2) if campaign.small else (2, 3), 1.0
    jobs: dict[str, Job] = {}
    for levels in depths:
        jobs[f"{OURS}, {32 << levels}"] = blast(campaign, levels, end, dim=2).using(SNAPSHOT)
        jobs[f"{PPM}, {32 << levels}"] = ppm_blast(campaign.peer_high_order, levels, end)
    title = "Sedov's blast in 2D, by finest cells along an edge"
    results = compare_blasts(campaign, title, jobs, end)

    def rounds(code: str) -> list[list[Sample]]:
        return list(map(list, zip(*(results[f"{code}, {32 << n}"] for n in depths), strict=True)))

    times, beyond = zip(*map(time_at_equal_error, rounds(OURS), rounds(PPM)), strict=True)
    how = "extrapolated" if any(beyond) else "interpolated"
    campaign.report(f"time over {PPM}, at an equal error", times, how)


def mesh_overhead(campaign: Campaign) -> None:
    """share of ghost fill, flux correction and regridding in the runs of dmr and sedov"""
    cases = {
        REFLECTION: reflection(campaign, reflection_levels(campaign), REFLECTION_END),
        BLAST: blast(campaign, *blast_size(campaign)),
    }
    for title, case in cases.items():
        results = campaign.comparisons.get(title) or campaign.compare(title, {OURS: case}, 1)
        shares = (s.share("ghost_fill", "flux_correction", "regrid") for s in results[OURS])
        campaign.report(f"{title}: the mesh's share of the time", shares)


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
        campaign.report(f"throughput of {name} over {serial}", throughput)
