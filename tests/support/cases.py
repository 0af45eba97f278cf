"""Small adaptive runs for the tests of the time loop, and ways to compare them."""

import re

import pytest

NO_VIEWS = ("output.snapshots=false", "output.pictures=false")

# Double Mach reflection: shocks, time-dependent boundaries and a mesh that keeps changing.
MACH = """
[problem]
name = dmr
[mesh]
cells = 64 32
[amr]
max_level = 1
[output]
pictures = false
"""

# Runs until it is stopped.
ENDLESS = """
[problem]
name = vortex
[mesh]
cells = 32 32
[amr]
max_level = 1
[time]
end = 1e9
[output]
pictures = false
"""


def under_both_presets(cases):
    """Each tuple of arguments with each preset appended. The quick set takes them in turn."""
    return [
        pytest.param(*case, preset, marks=[pytest.mark.long] if (n + p) % 2 else [])
        for n, case in enumerate(cases)
        for p, preset in enumerate(("sharp", "paper"))
    ]


def history_text(run):
    (path,) = run.files("*_history.csv")
    return path.read_text()


def assert_same_run(run, unbroken):
    """Checks that nothing but timings tells the two runs apart."""
    keys = ("state_hash", "time", "steps", "cell_updates", "limited_faces", "regrids")
    keys += ("ghost_exchanges", "flux_corrections", "totals_initial", "totals_final")
    assert {k: run.summary[k] for k in keys} == {k: unbroken.summary[k] for k in keys}
    assert history_text(run) == history_text(unbroken)


def messages(run):
    """The program's own lines in the standard error, without the launcher's."""
    return re.findall(r"^coppice: (.*)$", run.stderr, re.MULTILINE)


def contents(directory):
    """The bytes of every file in a directory, by name."""
    return {path.name: path.read_bytes() for path in directory.iterdir()}
