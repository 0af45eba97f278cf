"""Every shipped input runs adaptively to its end: on a small mesh, and (long) as it is."""

import numpy as np
import pytest

from support import ROOT
from support.cases import under_both_presets

QUIET = ("output.checkpoints=false", "output.pictures=false", "output.snapshots=false")
STRIP = "mesh.cells=32 16", "amr.max_level=1"
SQUARE = "mesh.cells=16 16", "amr.max_level=1"
CUBE = "mesh.cells=16 16 16", "amr.max_level=1"

# The overrides that make each input small.
SMALL = {
    "blast_waves": STRIP,
    "cooling_blast": (*SQUARE, "time.end=0.1"),
    "dam_break": STRIP,
    "dmr": STRIP,
    "explosion": CUBE,
    "formula": STRIP,
    "implosion": (*SQUARE, "time.end=0.5"),
    "jet": STRIP,
    "kelvin_helmholtz": SQUARE,
    "leblanc": STRIP,
    "noh": SQUARE,
    "rayleigh_taylor": ("mesh.cells=16 32", "amr.max_level=1", "time.end=0.5"),
    "riemann2d": SQUARE,
    "riemann3d": (*CUBE, "time.end=0.1"),
    "ring": ("mesh.cells=32 32", "amr.max_level=1", "time.end=1"),
    "sedov": SQUARE,
    "shu_osher45": ("mesh.cells=32 32",),
    "sod45": ("mesh.cells=32 32", "amr.max_level=1"),
    "sound_wave": ("mesh.cells=32 32",),
    "toro1": STRIP,
    "toro2": STRIP,
    "toro3": STRIP,
    "toro4": STRIP,
    "toro5": STRIP,
    "tube": STRIP,
    "vortex": ("mesh.cells=64 64", "time.end=2"),
    "water_vortex": ("mesh.cells=32 32", "amr.max_level=1"),
    "wave": ("mesh.cells=32 32",),
}

# The first variable's L1 error against the exact solution: on the small mesh, and as shipped.
# They were measured under `paper`; a change that raises one by a tenth needs a reason.
ERRORS = {
    "dam_break": (9.17e-4, 1.14e-4),
    "leblanc": (8.41e-2, 2.51e-2),
    "noh": (5.05e-1, 1.40e-1),
    "sedov": (1.75, 2.34),
    "sod45": (2.06e-1, 3.35e-2),
    "sound_wave": (1.36e-4, 9.41e-7),
    "toro1": (1.30e-3, 1.90e-4),
    "toro2": (1.61e-3, 3.32e-4),
    "toro3": (2.36e-2, 4.51e-3),
    "toro4": (2.15e-2, 4.12e-3),
    "toro5": (1.20e-1, 1.71e-2),
    "tube": (1.32e-3, 1.88e-4),
    "vortex": (8.93e-2, 6.14e-2),
    "water_vortex": (4.97e-2, 1.70e-4),
    "wave": (1.25e-4, 3.88e-6),
}

# `sharp` must do as well, but for these: it is worse at a near vacuum, and on too coarse a vortex.
SHARP_ERRORS = ERRORS | {"toro2": (2.31e-3, 3.93e-4), "vortex": (1.05e-1, 1.2e-2)}

CLOSED = {
    "blast_waves",
    "implosion",
    "kelvin_helmholtz",
    "shu_osher45",
    "sod45",
    "sound_wave",
    "vortex",
    "water_vortex",
    "wave",
}
DRIVEN = ("cooling_blast", "ring")  # written for `sharp` alone
SMOOTH = {"vortex", "wave"}


def test_the_inputs_are_sharp_but_for_the_papers():
    plain = {p.stem for p in ROOT.glob("problems/*.ini") if "preset = sharp" not in p.read_text()}
    assert plain == {"explosion", "riemann2d", "riemann3d", "shu_osher45", "sod45", "vortex"}


def test_no_input_is_left_out():
    assert set(SMALL) == {path.stem for path in ROOT.glob("problems/*.ini")}


@pytest.mark.parametrize(
    "small", [True, pytest.param(False, marks=pytest.mark.long)], ids=["small", "full"]
)
@pytest.mark.parametrize(
    ("name", "preset"),
    [
        *under_both_presets((name,) for name in SMALL if name not in DRIVEN),
        *((name, "sharp") for name in DRIVEN),
    ],
)
def test_an_input_runs_to_its_end(coppice, name, preset, small):
    overrides = SMALL[name] if small else ()
    run = coppice.run(
        name, *QUIET, *overrides, preset=preset, threads=1 if small else None, timeout=1800
    )
    summary, history = run.summary, run.history
    assert summary["stop_reason"] == "end_time"
    positive = {"min_density", "min_pressure", "min_height"} & set(history)
    assert min(history[column].min() for column in positive) > 0
    if name not in SMOOTH:
        assert np.any(history[f"patches_level_{len(summary['patches_per_level']) - 1}"] > 0)
    if name in CLOSED:
        run.assert_conserved(*{"mass", "energy"} & set(summary["totals_final"]))
    assert ("error_l1" in summary) == (name in ERRORS)
    if name in ERRORS:
        known = (SHARP_ERRORS if preset == "sharp" else ERRORS)[name][not small]
        assert next(iter(summary["error_l1"].values())) < 1.1 * known


@pytest.mark.parametrize(
    ("name", "overrides", "preset"),
    [
        *under_both_presets(
            [
                ("riemann2d", ("mesh.cells=48 48", "amr.max_level=2", "time.end=0.03")),
                ("implosion", ("mesh.cells=48 48", "amr.max_level=2", "time.end=0.01")),
            ]
        ),
        *(
            pytest.param(name, (), preset, marks=pytest.mark.long)
            for name in ("riemann2d", "implosion")
            for preset in ("sharp", "paper")
        ),
    ],
)
def test_the_diagonal_is_a_mirror_to_the_last_bit(coppice, name, overrides, preset):
    leaves = coppice.run(
        name, *QUIET[:2], *overrides, preset=preset, ranks=3, timeout=1800
    ).leaves()
    if overrides:
        assert len(set(leaves.level)) > 1
    for field, mirrored in (
        ("level", "level"),
        ("dens", "dens"),
        ("pres", "pres"),
        ("velx", "vely"),
    ):
        np.testing.assert_array_equal(leaves.uniform(field), leaves.uniform(mirrored).T)
