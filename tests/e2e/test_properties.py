"""What must hold for any combination of features, on inputs drawn at random.

COPPICE_DRAWS=500:1000 chooses the seeds of the long test. A failure prints its input.
"""

import os
import shutil

import numpy as np
import pytest

from support.draws import draw

QUIET = {"output.pictures": "false", "output.history_steps": 0, "output.checkpoints": "false"}
NO_SNAPSHOTS = {"output.snapshots": "false"}
# Most of a draw's time is the program's start. MPI need not load and try what these runs never use.
LEAN_START = {
    "HWLOC_PLUGINS_PATH": "",
    "HWLOC_COMPONENTS": "-linuxio,-x86",
    "OMPI_MCA_coll": "basic,libnbc,self,tuned",
    "OMPI_MCA_osc": "sm",
}


@pytest.fixture(autouse=True)
def lean_start(monkeypatch):
    for name, value in LEAN_START.items():
        monkeypatch.setenv(name, value)


def field_names(case):
    scalars = [f"scalar_{n:02}" for n in range(case.settings["physics.scalars"])]
    return ["dens", "pres", *(f"vel{a}" for a in case.axes), *scalars]


def check_totals(case, run):
    if not case.closed:
        return
    source = case.sections.get("source", {})
    kept = ["mass"] + [n for n in field_names(case) if n.startswith("scalar") and n not in source]
    is_forced = "gravity" in case.sections or any(case.gravity.values())
    if not is_forced and not source:
        kept.append("energy")
        kept += [f"momentum_{a}" for a in case.axes if case.boundaries[a][0] == "periodic"]
    run.assert_conserved(*kept, tolerance=1e-13)


def check_scalars(case, leaves):
    if not case.settings["physics.scalars"]:
        return
    fractions = np.array([leaves[f"scalar_{n:02}"] for n in range(3)])
    assert np.abs(fractions.sum(axis=0) - 1).max() < 1e-11
    assert np.abs(leaves["scalar_03"] - 0.25).max() < 1e-11
    assert fractions.min() >= -1e-11


def check_rest(case, leaves):
    is_heated = "sin(20*t)" in case.sections.get("source", {}).get("energy", "")
    if case.flow == "rest" and not is_heated:
        assert max(np.abs(leaves[f"vel{a}"]).max() for a in case.axes) < 1e-12


def check_mirror(coppice, case, settings, run):
    axis = case.choices.choice(case.mirrors)
    one, other = run.leaves(), coppice.run(case.text(mirror=axis), settings).leaves()
    for name in ("level", *field_names(case)):
        image = np.flip(other.uniform(name), -1 - case.axes.index(axis))
        np.testing.assert_array_equal(
            -image if name == f"vel{axis}" else image, one.uniform(name), f"{name} across {axis}"
        )


def check_ranks(coppice, case, settings, run):
    ranks, threads = case.choices.choice(((2, 1), (3, 1), (2, 2), (1, 3), (1, 2)))
    other = coppice.run(case.text(), settings, NO_SNAPSHOTS, ranks=ranks, threads=threads)
    assert other.hash == run.hash


def check_resume(coppice, case, settings, run):
    early = {"time.max_steps": case.choices.randrange(1, case.steps), "output.checkpoints": "true"}
    first = coppice.run(case.text(), settings | NO_SNAPSHOTS | early)
    ranks = case.choices.choice((1, 1, 1, 1, 1, 2))
    assert coppice.resume(first, {"time.max_steps": case.steps}, ranks=ranks).hash == run.hash


def small_steps(case, dt):
    return {"time.dt": dt, "time.end": dt * case.steps, "output.snapshot_interval": 1}


def gap_to_rk4(coppice, case, settings, run):
    """The difference from RK4, over what the run has changed; in the gas, or with its scalars."""
    steps = case.steps << case.settings["amr.max_level"]
    runge_kutta = {"scheme.integrator": "rk4", "amr.subcycle": "false", "time.max_steps": steps}
    runge_kutta["time.dt"] = settings["time.end"] / steps
    other = coppice.run(case.text(), settings | runge_kutta).leaves()
    start, end = run.leaves(0), run.leaves()

    def distance(leaves, names):
        return max(np.abs(end[name] - leaves[name]).mean() for name in names)

    gas = ["dens", "pres", *(f"vel{a}" for a in case.axes)]
    return max(
        distance(other, names) / distance(start, names) for names in (gas, field_names(case))
    )


def check_rk4(coppice, case, settings, run):
    """The gap is of first order in the step: SF-PIF lets ghosts evolve, and RK4 fills them anew.
    Beside a faint wave it can thus be large, and must then fall at that rate."""
    gap = gap_to_rk4(coppice, case, settings, run)
    if not gap < 1e-3:
        settings = settings | small_steps(case, settings["time.dt"] / 4)
        assert gap_to_rk4(coppice, case, settings, coppice.run(case.text(), settings)) < gap / 3


SECOND_RUNS = {
    "mirror": check_mirror,
    "ranks": check_ranks,
    "resume": check_resume,
    "rk4": check_rk4,
}


def check_draw(coppice, seed):
    case = draw(seed)
    settings = QUIET | {"time.max_steps": case.steps}
    if case.second_run == "rk4":
        settings |= small_steps(case, 2.0 ** -(20 + case.settings["amr.max_level"]))
    print(case.text(), settings)
    run = coppice.run(case.text(), settings)
    leaves = run.leaves()
    assert leaves["dens"].min() > 0
    assert leaves["pres"].min() > 0
    check_totals(case, run)
    check_scalars(case, leaves)
    check_rest(case, leaves)
    SECOND_RUNS[case.second_run](coppice, case, settings, run)
    shutil.rmtree(coppice.directory)  # thousands of runs would fill a disk


@pytest.mark.parametrize("seed", range(20))
def test_a_few_draws(coppice, seed):
    check_draw(coppice, seed)


@pytest.mark.long
@pytest.mark.parametrize(
    "seed", range(*map(int, os.environ.get("COPPICE_DRAWS", "0:2000").split(":")))
)
def test_many_draws(coppice, seed):
    check_draw(coppice, seed)
