"""Problems given as formulas. The longer inputs are those of the manual."""

import re

import numpy as np
import pytest

from support import ROOT

MANUAL = (ROOT / "docs/formulas.md").read_text()
VORTEX, REFLECTION = re.findall(r"```ini\n(\[problem\].*?)```", MANUAL, re.S)
HEAD = """[problem]
name = formula
[mesh]
cells = 32 16
lower = 0 0
upper = 1 1
[time]
end = 0.1
"""
GAS = "[initial]\ndensity = 1\npressure = 1\n"


@pytest.mark.parametrize("end", [2, pytest.param(20, marks=pytest.mark.long)])
def test_the_vortex_as_formulas_has_the_built_in_error(coppice, end):
    written, built_in = (
        coppice.run(source, f"time.end={end}").summary["error_l1"] for source in (VORTEX, "vortex")
    )
    assert written == pytest.approx(built_in, rel=1e-3)


def test_double_mach_reflection_as_formulas_is_the_built_in_one(coppice):
    written, built_in = (
        coppice.run(source, "time.end=0.05", "amr.max_level=0").leaves().uniform("dens")
        for source in (REFLECTION, "dmr")
    )
    assert np.abs(written - built_in).sum() < 1e-6 * built_in.sum()


def test_a_run_resumes_from_its_checkpoint_alone_on_other_threads(coppice, tmp_path):
    settings = ("mesh.cells=64 32", "amr.max_level=1", "constants.mach=3", "time.end=0.1")
    source = tmp_path / "bubble.ini"
    source.write_text((ROOT / "problems/formula.ini").read_text())
    unbroken = coppice.run(source, *settings)
    first = coppice.run(source, *settings, "time.max_steps=5", threads=3)
    source.unlink()
    checkpoint = first.checkpoints[-1].rename(tmp_path / "alone.h5")
    resumed = coppice.resume(
        checkpoint, "time.max_steps=9999", directory="resumed", ranks=2, threads=2
    )
    assert resumed.hash == unbroken.hash


def test_shallow_water_has_its_own_variables_and_constants(coppice):
    text = (
        HEAD + "[physics]\nsystem = shallow_water\ngravity = 4\n[initial]\nheight = gravity + x\n"
    )
    leaves = coppice.run(text, "time.max_steps=0").leaves()
    np.testing.assert_allclose(leaves["height"], 4 + leaves.centres(0), rtol=1e-15)
    assert not leaves["velx"].any()


def test_inflow_follows_the_time(coppice):
    state = "density = 2 + sin(2 * pi * (x - 3 * t))\nvelocity_x = 3\npressure = 1\n"
    text = f"{HEAD}[boundary]\nx = problem outflow\n[initial]\n{state}[inflow]\n{state}"
    leaves = coppice.run(text, "time.end=0.25", threads=2).leaves()
    x = leaves.centres(0)
    error = leaves["dens"] - 2 - np.sin(2 * np.pi * (x - 0.75))
    assert np.abs(error[x < 0.7]).max() < 1e-3


def test_every_bad_formula_is_reported_with_line_and_position(coppice):
    text = HEAD + (
        "[constants]\nsin = 1\nbig = 1/0\n"
        "[initial]\ndensity = 2 * rho0\npressure = big * (1 + x\nvelocity_z = 0\n"
    )
    output = coppice.run(text, status=2).output
    for pattern in (
        r"case.ini:10: constants.sin: choose another name",
        r"case.ini:11: constants.big: .* not a finite number",
        r'case.ini:13: initial.density: unknown name "rho0" at position 5',
        r'case.ini:14: initial.pressure: a missing "\)" at position 13',
        r"case.ini:15: initial.velocity_z: .* density, velocity_x, velocity_y, pressure",
    ):
        assert re.search(pattern, output), output


def test_initial_data_are_required(coppice):
    assert "[initial]" in coppice.run(HEAD, status=2).output


@pytest.mark.parametrize("value", ["-1", "sqrt(-x)"])
@pytest.mark.parametrize("ranks", [1, 2])
def test_an_inadmissible_state_is_refused_with_its_place(coppice, value, ranks):
    override = f"initial.pressure=x > 0.97 && y > 0.95 ? {value} : 1"
    output = coppice.run(HEAD + GAS, override, ranks=ranks, status=2).output
    assert "0.984" in output
    assert "0.968" in output


def test_an_inadmissible_inflow_is_refused_with_its_place(coppice):
    text = HEAD + GAS + "[boundary]\nx = problem outflow\n[inflow]\ndensity = 1\n"
    assert re.search(r"-0\.\d", coppice.run(text, status=2).output)


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("[initial]\ndensity = 1\n", 2, "case.ini:10: [initial] leaves out pressure"),
        ("[exact]\nvelocity_x = 1\n", 2, "[exact] leaves out density and pressure"),
        (GAS + "[inflow]\ndensity = 1\n[boundary]\ny = problem\n", 2, "[inflow] leaves out pres"),
        ("[physics]\nsystem = shallow_water\n[initial]\nvelocity_x = 1\n", 2, "leaves out height"),
        (GAS + "[exact]\ndensity = 1\n", 0, "warning: [exact] leaves out pressure"),
        (GAS + "[inflow]\ndensity = 1\n", 0, "warning: [inflow] leaves out pressure"),
    ],
)
def test_checking_finds_a_section_without_the_pressure(coppice, text, status, words):
    assert words in coppice.run(HEAD + text, "-n", status=status).stderr


def test_a_checkerboard_of_comparisons(coppice):
    override = "initial.density=1 + (x<0.5 != y<0.5) * (0.5 && 1)"
    run = coppice.run(HEAD + GAS, override, "time.max_steps=0")
    leaves = run.leaves()
    assert (leaves["dens"] == 1 + ((leaves.centres(0) < 0.5) != (leaves.centres(1) < 0.5))).all()
    assert "warning" not in run.stderr
