"""Growth with the size of the run."""

import itertools
import math
from dataclasses import replace

from .campaign import Campaign, print_table, ratios
from .case import Case, Settings
from .measure import Job, Sample
from .peer import PeerCase

# What the estimate for a large machine assumes.
MANY_RANKS = 10_000
LATENCY = 2e-6  # seconds for a message, and for each round of a collective
BANDWIDTH = 25e9 / 128  # bytes a second: a link of 200 Gbit/s, shared by the 128 ranks of a node
COLLECTIVES_PER_REGRID = 20
GATHERED_BYTES = 16  # from every rank, in each of those


def bytes_per_cell(sample: Sample) -> float:
    return sample.peak_bytes / sample.cells


def mesh_bytes_per_cell(sample: Sample) -> float:
    """Leaves out what the libraries hold before there is a mesh."""
    before: int = sample.summary["peak_memory_bytes"]["largest_before_mesh"]
    return (sample.peak_bytes - before) / sample.cells


def memory(campaign: Campaign) -> None:
    """memory per leaf cell of large 3D runs"""
    edge = 32 if campaign.small else 160
    uniform = campaign.case("explosion", {"mesh.cells": (edge,) * 3, "time.max_steps": 2})
    adaptive = uniform.using({"amr.max_level": 1, "amr.regrid_interval": 1})
    jobs: dict[str, Job] = {
        "uniform": uniform,
        "adaptive": adaptive.using({"amr.subcycle": False}),
        "adaptive, subcycled": adaptive.using({"amr.subcycle": True}),
    }
    if campaign.peer:
        jobs["Athena++, uniform"] = PeerCase(
            campaign.peer, "sedov", (edge,) * 3, (edge // 2,) * 3, 0.3, steps=1
        )
    for name, series in campaign.compare("Memory of a 3D explosion", jobs, 1).items():
        label = f"{name}, {series[0].cells / 1e6:.1f} M cells: bytes per cell"
        campaign.report(label, map(bytes_per_cell, series))


def tiled(campaign: Campaign, tiles: tuple[int, ...], edge: int, steps: int) -> Case:
    """A periodic wave on unit tiles of edge^d cells, each with one corner refined."""
    settings: Settings = {
        "mesh.cells": tuple(edge * count for count in tiles),
        "mesh.upper": tiles,
        "mesh.patch": 16,
        "problem.periods": tiles,
        "amr.max_level": 1,
        "amr.balance_by_time": False,
        "scheme.skip_uniform": False,
        "time.max_steps": steps,
        "time.end": 1000,
    }
    for number, corner in enumerate(itertools.product(*map(range, tiles)), start=1):
        lower, upper = ([x + offset for x in corner] for offset in (0.01, 0.49))
        settings[f"amr.region{number}"] = (1, *lower, *upper)
    return campaign.case("wave", settings)


def more_patches(campaign: Campaign) -> None:
    """time and memory per cell with ten times the patches"""
    edge = 128 if campaign.small else 384
    jobs = {"one tile": tiled(campaign, (1, 1), edge, 6), "ten": tiled(campaign, (5, 2), edge, 6)}
    results = campaign.compare("A partly refined 2D wave, and ten copies of it", jobs, 3)
    times = ratios(results["ten"], results["one tile"], lambda sample: 1 / sample.rate)
    sizes = ratios(results["ten"], results["one tile"], mesh_bytes_per_cell)
    campaign.report("time per cell, ten tiles over one", times)
    campaign.report("memory per cell, ten tiles over one", sizes)


def tiles_for(ranks: int, dimension: int) -> tuple[int, ...]:
    """The most compact block of this many tiles; `ranks` is a power of two."""
    doublings = ranks.bit_length() - 1
    return tuple(2 ** len(range(axis, doublings, dimension)) for axis in range(dimension))


def largest(sample: Sample, load: str) -> float:
    return float(sample.summary["per_rank"][load]["largest"])


def balance(sample: Sample) -> float:
    return float(sample.summary["load_balance"])


def estimated_efficiency(alone: Sample, crowded: Sample, real_balance: float) -> float:
    """One rank's time, over that time with all waiting and all communication added.

    No message overlaps any computation, and there is a reduction for every ghost exchange.
    """
    collective = 2 * math.log2(MANY_RANKS) * LATENCY
    gather = collective + MANY_RANKS * GATHERED_BYTES / BANDWIDTH
    communication: float = (
        largest(crowded, "messages") * LATENCY
        + largest(crowded, "bytes") / BANDWIDTH
        + crowded.summary["ghost_exchanges"] * collective
        + crowded.summary["regrids"] * COLLECTIVES_PER_REGRID * gather
    )
    return alone.seconds / (alone.seconds / real_balance + communication)


def load_row(name: str, sample: Sample) -> list[str]:
    held = sample.summary["peak_memory_bytes"]
    return [
        name,
        f"{sample.cells / sample.summary['ranks']:.0f}",
        f"{largest(sample, 'messages') / sample.steps:.0f}",
        f"{largest(sample, 'bytes') / sample.steps / 1e3:.0f}",
        f"{balance(sample):.3f}",
        f"{held['largest'] / 1e6:.1f}",
        f"{(held['largest'] - held['largest_before_mesh']) / 1e6:.1f}",
    ]


def reflection_balance(campaign: Campaign, ranks: int) -> float:
    """Tiles balance perfectly, so the estimate takes the balance of a shock on many levels."""
    levels = 2 if campaign.small else 5
    settings: Settings = {"mesh.cells": (128, 64), "amr.max_level": levels, "time.end": 0.004}
    jobs = {"dmr": replace(campaign.case("dmr", settings), ranks=ranks)}
    (sample, *_) = campaign.measure(f"Double Mach reflection on {ranks} ranks", jobs, 1)["dmr"]
    campaign.report(f"load balance on {ranks} ranks", [balance(sample)])
    return balance(sample)


def many_ranks(campaign: Campaign) -> None:
    """messages, bytes, balance and memory per rank on up to 64 ranks, and an estimate"""
    counts = [2**power for power in range(3 if campaign.small else 7)]
    real_balance = reflection_balance(campaign, counts[-1])
    for dimension, edge, steps in ((2, 256, 4), (3, 32, 2)):
        jobs = {
            str(n): replace(tiled(campaign, tiles_for(n, dimension), edge, steps), ranks=n)
            for n in counts
        }
        results = campaign.measure(f"One {dimension}D tile a rank; the busiest rank", jobs, 1)
        samples = {name: series[0] for name, series in results.items()}
        header = ["ranks", "cells", "messages/step", "kB/step", "balance", "MB", "MB of mesh"]
        print_table(header, itertools.starmap(load_row, samples.items()))
        estimate = estimated_efficiency(samples["1"], samples[str(counts[-1])], real_balance)
        campaign.report(f"{dimension}D efficiency on {MANY_RANKS} ranks, an estimate", [estimate])
