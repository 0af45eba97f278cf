"""Many levels and many ranks: the choice of substeps, its cost, and the balance of the work."""

import signal

import pytest

from support import ROOT
from support.cases import NO_VIEWS, assert_same_run, messages

BLAST = ROOT / "tests/cases/deep_blast.ini"
QUIET = (*NO_VIEWS, "output.checkpoints=false")
long = pytest.mark.long


def blast_on(levels):
    return {"amr.max_level": levels, "time.end": (7.5 / 2**levels) ** 2}


def test_fifteen_levels_step_alike_on_three_ranks_and_across_a_resume(coppice):
    settings = (blast_on(15), *NO_VIEWS, "time.max_steps=4", "output.checkpoint_steps=2")
    one = coppice.run(BLAST, *settings, "output.checkpoint_keep=0")
    assert 16 <= one.summary["patches_per_level"][15] <= 64
    assert 4 * 2 <= one.summary["ghost_exchanges"] <= 4 * 32
    one.assert_conserved()
    middle = one.checkpoints[-2]
    rest = coppice.resume(middle, directory="rest", ranks=3, threads=2)
    assert "step 2," in rest.stdout
    assert rest.hash == one.hash


@long
def test_fifteen_levels_resume_from_each_step(coppice):
    settings = (blast_on(15), *NO_VIEWS, "time.max_steps=21")
    one = coppice.run(BLAST, *settings, "output.checkpoint_steps=1", "output.checkpoint_keep=0")
    assert_same_run(coppice.run(BLAST, *settings, ranks=3), one)
    assert len(one.checkpoints) >= 21
    for number, checkpoint in enumerate(one.checkpoints[:-1]):
        rest = coppice.resume(checkpoint, "output.checkpoint_steps=0", directory=f"rest{number}")
        assert rest.hash == one.hash


def test_fifteen_levels_obey_a_signal(coppice):
    """If all levels subcycled, the first step alone would have 32,768 rounds."""
    process = coppice.start(BLAST, blast_on(15), "time.end=1", *NO_VIEWS)
    process.wait_until(lambda: " left " in process.stdout)
    process.signal(signal.SIGUSR1)
    summary = process.finish().summary
    assert summary["stop_reason"] == "signal"
    assert summary["ghost_exchanges"] <= 32 * summary["steps"]


@long
def test_the_cost_of_a_blast_hardly_grows_with_depth(coppice):
    errors = {}
    for levels, updates in {3: 40e6, 9: 70e6, 15: 85e6}.items():
        run = coppice.run(BLAST, blast_on(levels), *QUIET)
        run.assert_conserved()
        assert run.summary["cell_updates"] <= updates
        errors[levels] = run.summary["error_l1"]["density"] * 4**levels
        assert errors[levels] == pytest.approx(errors[3], rel=0.05)


HOT_BESIDE_COLD = """
problem.name = formula
mesh.cells = 64 16
mesh.lower = 0 0
mesh.upper = 4 1
amr.max_level = 1
amr.criterion = none
amr.region1 = 1  3 0  4 1
scheme.splitting = local
time.cfl_sum = 0
time.max_steps = 1
time.end = 9
[initial]
density = x > 1 && x < edge ? 0.014 : 1.4
pressure = 1
[constants]
"""


@pytest.mark.parametrize(("edge", "rounds"), [(2, 1), (3, 2)])
def test_a_level_goes_by_its_own_speeds_and_those_beside_it(coppice, edge, rounds):
    """Sound is ten times as fast in a slab of level 0. Level 1 must halve the step only if that
    slab touches it."""
    summary = coppice.run(f"{HOT_BESIDE_COLD}edge = {edge}\n", *QUIET).summary
    assert summary["time"] == pytest.approx(0.4 / 16 / 10)
    assert summary["ghost_exchanges"] == rounds


def test_a_fixed_step_is_that_of_level_0_with_all_levels_subcycled(coppice):
    summary = coppice.run(BLAST, "amr.max_level=5", "time.dt=1e-5", "time.max_steps=1").summary
    assert (summary["time"], summary["ghost_exchanges"]) == (1e-5, 2**5)


@pytest.mark.parametrize("setting", ["amr.subcycle=true", "amr.subcycle=false", "time.dt=1e-4"])
def test_wasteful_stepping_draws_a_warning(coppice, setting):
    (warning,) = messages(coppice.run(BLAST, setting, "-n"))
    assert "9 levels" in warning
    assert "amr.subcycle = auto" in warning
    assert not messages(coppice.run(BLAST, setting, "amr.max_level=3", "-n"))


def test_the_warning_comes_at_start_up_too(coppice):
    assert messages(coppice.run(BLAST, "amr.subcycle=false", "time.max_steps=0", *QUIET))
    assert not messages(coppice.run(BLAST, "time.max_steps=0", *QUIET))


def test_load_balance_is_the_mean_work_over_the_busiest_ranks(coppice):
    """Three patches on two ranks."""
    three = {"mesh.cells": (48, 16), "mesh.patch": 16, "time.max_steps": 2}
    assert coppice.run("vortex", three, *QUIET, ranks=2).summary["load_balance"] == 0.75


def test_the_regrids_messages_are_counted(coppice):
    fixed = {"mesh.cells": (64, 32), "amr.max_level": 1, "amr.criterion": "none"}
    sent = [
        coppice.run(
            "vortex", fixed, "time.max_steps=3", f"amr.regrid_interval={interval}", *QUIET, ranks=2
        ).summary["per_rank"]
        for interval in (100, 1)
    ]
    for load in ("messages", "bytes"):
        assert sent[1][load]["mean"] == 2 * sent[0][load]["mean"] > 0


@pytest.mark.parametrize(
    ("levels", "end", "ranks"), [(3, 0.002, 8), pytest.param(5, 0.004, 32, marks=long)]
)
def test_many_ranks_have_even_work_in_every_round(coppice, levels, end, ranks):
    settings = {"amr.max_level": levels, "time.end": end, "scheme.preset": "paper"}
    many = coppice.run("dmr", settings, *QUIET, ranks=ranks, timeout=900)
    assert many.summary["load_balance"] >= 0.92
    assert many.hash == coppice.run("dmr", settings, *QUIET).hash


def test_the_check_counts_the_trees(coppice):
    def trees(cells):
        line = coppice.run("sedov", {"mesh.cells": (cells,) * 3}, "-n", status=None).stdout
        return int(line.split("list of trees, ")[1].split()[0])

    assert [trees(2048), trees(1536), trees(2000)] == [1, 3**3, 125**3]
