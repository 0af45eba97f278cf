"""The time to reach a given error on the paper's vortex."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .campaign import OURS, Campaign, print_table
from .case import PRESET, Settings
from .measure import Job, Sample, density_error
from .peer import FOURTH_ORDER, SECOND_ORDER, WENO, PeerCase

TARGET = 1e-3
FINEST_PEER_GRID = 144
SAFE_PEER_CFL = 0.9  # for its coarser grids, whose times do not count and which break more easily
UNIFORM, ADAPTIVE = f"{OURS}, uniform", f"{OURS}, adaptive"
REFINEMENT: Settings = {
    "amr.max_level": 2,
    "amr.criterion": "gradient",
    "amr.variables": "density",
    "amr.refine_above": 0.005,
    "amr.coarsen_below": 0.002,
    "amr.buffer": 0,
}


@dataclass
class Scheme:
    """Runs at two resolutions. Beyond them, the error is taken to fall at `order` or faster."""

    job: Callable[[int], Job]
    cells: tuple[int, int]
    order: float


def observed_order(scheme: Scheme, coarse: Sample, fine: Sample) -> float:
    return math.log(density_error(coarse) / density_error(fine), scheme.cells[1] / scheme.cells[0])


def time_to_target(scheme: Scheme, coarse: Sample, fine: Sample) -> float:
    """Scales the finer run's time with the cube of the resolution that the target needs."""
    order = observed_order(scheme, coarse, fine)
    if density_error(fine) > TARGET:
        order = max(order, scheme.order)
    return fine.seconds * math.pow(density_error(fine) / TARGET, 3 / order)


def our_scheme(campaign: Campaign, options: Settings, cells: tuple[int, int]) -> Scheme:
    def job(edge: int) -> Job:
        flow: Settings = {PRESET: "sharp", "mesh.cells": (edge, edge), "time.end": 20}
        case = campaign.case("vortex", flow | options)

        def run(directory: Path) -> Sample:
            sample = case(directory)
            sample.figures = {"density_l1": sample.summary["error_l1"]["density"]}
            return sample

        return run

    return Scheme(job, cells, order=1)


def peer_schemes(campaign: Campaign) -> dict[str, Scheme]:
    from .accuracy import judged, vortex_errors

    def scheme(program: Path, cfl: float, steps: str, faces: str, order: int) -> Scheme:
        def job(edge: int) -> Job:
            grid = (edge, edge)
            courant = cfl if edge >= FINEST_PEER_GRID else min(cfl, SAFE_PEER_CFL)
            case = PeerCase(program, "vortex", grid, grid, courant, steps, faces, snapshot=True)
            return judged(case, vortex_errors)

        cells = FINEST_PEER_GRID // (4 if campaign.small else 1)
        return Scheme(job, (cells * 2 // 3, cells), order)

    schemes = {}
    if campaign.peer:
        schemes[SECOND_ORDER] = scheme(campaign.peer, 0.5, "vl2", "2", order=2)
    if high := campaign.peer_high_order:
        schemes[WENO] = scheme(high, 0.8, "rk3", "wenoz", order=2)
        schemes[FOURTH_ORDER] = scheme(high, 1.1, "rk4", "4", order=4)
    return schemes


def time_to_error(campaign: Campaign) -> None:
    """time to an L1 error of 1e-3 on the paper's vortex"""
    peers = peer_schemes(campaign)
    schemes = {
        UNIFORM: our_scheme(campaign, {}, (64, 96) if campaign.small else (160, 256)),
        ADAPTIVE: our_scheme(campaign, REFINEMENT, (16, 32) if campaign.small else (32, 64)),
        **peers,
    }
    jobs = {f"{name}, {n}": s.job(n) for name, s in schemes.items() for n in s.cells}
    results = campaign.compare("The vortex, by cells along the edge of level 0", jobs, 1)

    times, how, rows = {}, {}, []
    for name, scheme in schemes.items():
        rounds = list(zip(*(results[f"{name}, {n}"] for n in scheme.cells), strict=True))
        times[name] = [time_to_target(scheme, *pair) for pair in rounds]
        coarse, fine = map(density_error, rounds[0])
        how[name] = "interpolated" if fine <= TARGET <= coarse else "extrapolated"
        order = observed_order(scheme, *rounds[0])
        rows.append([name, f"{coarse:.3g}", f"{fine:.3g}", f"{order:.2f}"])
    print_table(["", "coarser error", "finer error", "order"], rows)
    for name, values in times.items():
        campaign.report(f"{name}: seconds to {TARGET:g}", values, how[name])
    if peers:
        best = min(peers, key=lambda name: statistics.median(times[name]))
        for name in (UNIFORM, ADAPTIVE):
            gains = (theirs / ours for theirs, ours in zip(times[best], times[name], strict=True))
            note = f"the peer's grid is uniform and its time {how[best]}; ours is {how[name]}"
            campaign.report(f"time of {best} over {name}", gains, note)
