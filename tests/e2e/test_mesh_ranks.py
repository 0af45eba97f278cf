"""The same bits on any number of ranks and threads."""

import random

import pytest

from support import executable
from support.cases import under_both_presets

CASES = {
    "dmr": ("dmr", {"mesh.cells": (64, 32), "amr.max_level": 3, "time.end": 0.008}),
    "sedov": (
        "sedov",
        {
            "mesh.cells": (32, 16, 16),
            "mesh.upper": (1.2, 0, 0),
            "problem.center": (-0.9, -0.9, -0.9),
            "amr.max_level": 2,
            "amr.regrid_interval": 1,
            "time.max_steps": 2,
        },
    ),
}


@pytest.mark.parametrize(
    ("name", "subcycle", "preset"),
    under_both_presets([("dmr", "true"), ("dmr", "false"), ("sedov", "false"), ("sedov", "true")]),
)
def test_same_bits_on_any_partition(coppice, name, subcycle, preset):
    case = *CASES[name], {"scheme.preset": preset, "amr.subcycle": subcycle}
    first = coppice.run(*case).summary
    assert first["regrids"] > 1
    for ranks, threads in [(1, 2), (2, 1), (3, 2), (5, 1)]:
        summary = coppice.run(*case, ranks=ranks, threads=threads).summary
        for key in ("state_hash", "totals_final", "cell_updates", "limited_faces"):
            assert summary[key] == first[key], (key, ranks, threads)


@pytest.mark.parametrize("ranks", [2, 3, 4, 5, 6, 7])
def test_ghosts_reproduce_polynomials(coppice, ranks):
    coppice.command(program=executable().parent / "tests/unit/test_ghosts", ranks=ranks)


@pytest.mark.parametrize("ranks", [2, 3])
def test_a_slow_rank_gets_fewer_patches(coppice, ranks):
    coppice.command(program=executable().parent / "tests/unit/test_partition", ranks=ranks)


def test_balancing_by_time_changes_no_bit(coppice):
    """Most of the patches are calm, and so much cheaper than those on the shock."""
    case = "dmr", {"mesh.cells": (512, 128), "amr.max_level": 2, "time.max_steps": 8}
    one = coppice.run(*case)
    for by_time in (True, False):
        two = coppice.run(*case, {"amr.balance_by_time": by_time, "debug.poison": True}, ranks=2)
        assert two.hash == one.hash
    assert two.summary["load_balance"] >= 0.92


def test_one_root_patch_on_five_ranks(coppice):
    """A contact leaves the domain: the mesh refines, is written, resumes and coarsens."""
    tube = {"problem.left": (1, 3, 1), "problem.right": (2, 3, 1), "problem.position": 0.8}
    mesh = {"mesh.cells": (16, 16), "mesh.upper": (1, 1), "amr.max_level": 2, "time.end": 0.2}
    part = coppice.run("tube", tube, mesh, "time.max_steps=2", ranks=5)
    assert part.summary["patches_per_level"][2] > 0
    rest = coppice.resume(part, "time.max_steps=1000", ranks=5)
    assert rest.summary["patches_per_level"] == [1, 0, 0]
    assert rest.hash == coppice.run("tube", tube, mesh).hash


def random_run(seed):
    """A blast at a random place, in a closed box with random regions and a random scheme."""
    dice = random.Random(seed)
    dim = 3 if seed % 4 == 3 else 2
    patch = dice.choice([16, 20]) if dim == 2 else 16
    levels = dice.randint(1, 3) if dim == 2 else 1
    options = {
        "mesh.cells": [patch * dice.randint(1, 5 - dim) for _ in range(dim)],
        "mesh.patch": patch,
        "amr.max_level": levels,
        "amr.regrid_interval": dice.randint(1, 3),
        "problem.center": [dice.uniform(-1.1, 1.1) for _ in range(dim)],
        "problem.pressure": dice.choice([1e-5, 1]),
        "scheme.integrator": dice.choice(["sfpif4", "sfpif4", "sfpif3", "rk3"]),
        "scheme.splitting": dice.choice(["global", "local"]),
        "time.max_steps": 24 if dim == 2 else 4,
    }
    if dice.random() < 0.3:
        options["amr.subcycle"] = "false"
    if dice.random() < 0.5:
        options["amr.criterion"] = "none"
    for axis in "xyz"[:dim]:
        options[f"boundary.{axis}"] = dice.choice(["periodic", "reflect"])
    for number in (1, 2):
        lower = [dice.uniform(-1.2, 1) for _ in range(dim)]
        upper = [x + 0.2 for x in lower]
        options[f"amr.region{number}"] = [dice.randint(1, levels), *lower, *upper]
    ranks = dice.randint(2, 4)
    if "amr.criterion" not in options:
        options["amr.criterion"] = dice.choice(["lohner", "wavelet"])
    return options, ranks


@pytest.mark.parametrize(
    ("seed", "preset"),
    [
        *under_both_presets((seed,) for seed in range(6)),
        *(
            pytest.param(seed, preset, marks=pytest.mark.long)
            for seed in range(6, 40)
            for preset in ("sharp", "paper")
        ),
    ],
)
def test_random_meshes_conserve_on_any_partition(coppice, seed, preset):
    options, ranks = random_run(seed)
    options["scheme.preset"] = preset
    if preset == "sharp":
        del options["scheme.splitting"]
    serial = coppice.run("sedov", options)
    serial.assert_conserved("mass", "energy", tolerance=1e-13)
    assert coppice.run("sedov", options, ranks=ranks).hash == serial.hash
