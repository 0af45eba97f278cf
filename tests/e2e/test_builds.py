"""The other builds: portable, one lane, and under the sanitizers."""

import subprocess

import numpy as np
import pytest

from support import ROOT

pytestmark = pytest.mark.long

# Leaks are not sought, because Open MPI keeps memory from libraries that it has unloaded.
STRICT = {
    "ASAN_OPTIONS": "detect_leaks=0",
    "UBSAN_OPTIONS": "halt_on_error=1:print_stacktrace=1",
}

ADAPTIVE = {
    "2D": ("dmr", {"mesh.cells": (32, 16), "amr.max_level": 2}),
    "2D Runge-Kutta": (
        "sedov",
        {"mesh.cells": (32, 32), "amr.max_level": 2, "scheme.integrator": "rk3"},
    ),
    "3D": (
        "sedov",
        {
            "mesh.cells": (32, 16, 16),
            "mesh.lower": (-0.6, -0.6, -0.6),
            "mesh.upper": (1.8, 0.6, 0.6),
            "amr.max_level": 1,
        },
    ),
}


def build(variant):
    made = subprocess.run([ROOT / "tools" / "build", variant], capture_output=True, text=True)
    assert made.returncode == 0, made.stderr
    assert "warning:" not in made.stderr, made.stderr
    return made.stdout.strip()


@pytest.mark.parametrize("case", ADAPTIVE)
def test_sanitizers_find_nothing_in_an_adaptive_run_and_its_resume(coppice, case):
    options = {"program": build("sanitize"), "ranks": 2, "env": STRICT, "timeout": 600}
    steps = 1 if case == "3D" else 6
    first = coppice.run(*ADAPTIVE[case], {"time.max_steps": steps}, **options)
    second = coppice.resume(first, {"time.max_steps": 2 * steps}, **options)

    for run in (first, second):
        assert "Sanitizer" not in run.output
        assert "runtime error" not in run.output
    assert second.summary["steps"] == 2 * steps
    assert second.summary["regrids"] > 0
    assert sum(count > 0 for count in second.summary["patches_per_level"]) > 1


@pytest.mark.parametrize("variant", ["portable", "scalar"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_other_vector_widths_agree_on_smooth_flow(coppice, variant, dimension):
    """Builds differ in whether they fuse a multiply and an add, and so in the last bits."""
    settings = {
        "problem.kind": "sound",
        "problem.amplitude": 0.1,
        "mesh.cells": (32, 16, 16)[:dimension],
        "amr.max_level": 1,
        "amr.criterion": "none",
        "amr.region1": (1, *[0.1] * dimension, *[0.2] * dimension),
        "scheme.weno_epsilon": 1e-6,
        "time.max_steps": 4,
    }
    native = coppice.run("wave", settings).leaves()
    other = coppice.run("wave", settings, program=build(variant)).leaves()

    assert set(native.level) == {0, 1}
    for name in ("dens", "velx", "vely", "pres"):
        np.testing.assert_allclose(other[name], native[name], rtol=0, atol=1e-10)


@pytest.mark.parametrize("variant", ["portable", "scalar"])
def test_other_vector_widths_agree_where_the_limiter_acts(coppice, variant):
    settings = {"mesh.cells": (48, 48), "amr.max_level": 0, "time.end": 0.05}
    native = coppice.run("sedov", settings)
    other = coppice.run("sedov", settings, program=build(variant))

    assert other.summary["limited_faces"] > 0
    other.assert_conserved()
    assert np.abs(other.leaves()["dens"] - native.leaves()["dens"]).mean() < 1e-4
