"""The installed package: the program, and users' own files built against it alone."""

import math
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import ROOT, executable

QUIET = ["output.pictures=false", "output.snapshots=false", "output.checkpoints=false"]


def shell(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


def searching(*prefixes):
    """An environment in which pkg-config looks under these prefixes first."""
    path = [str(prefix / "lib" / "pkgconfig") for prefix in prefixes]
    return {**os.environ, "PKG_CONFIG_PATH": ":".join([*path, os.getenv("PKG_CONFIG_PATH", "")])}


def flags(*prefixes):
    return shlex.split(
        shell("pkg-config", "--cflags", "--libs", "coppice", env=searching(*prefixes))
    )


def build_example(name, directory, *prefixes):
    """Builds an installed example as its comment says. Returns the program and its input."""
    source = prefixes[0] / "share" / "doc" / "coppice" / "examples" / f"{name}.c"
    strict = ["-Wall", "-Wextra", "-Werror"]
    shell("cc", "-O2", *strict, source, *flags(*prefixes), "-o", name, cwd=directory)
    return directory / name, source.with_suffix(".ini")


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """The build under test, installed and then moved."""
    directory = tmp_path_factory.mktemp("install")
    stage = directory / "stage"
    shell("meson", "install", "-C", executable().parent, "--no-rebuild", "--destdir", stage)
    (program,) = stage.rglob("bin/coppice")
    return program.parents[1].rename(directory / "prefix")


def test_the_package_is_whole_and_points_nowhere_else(coppice, prefix):
    inputs = shell("pkg-config", "--variable=problemsdir", "coppice", env=searching(prefix))
    inputs = Path(inputs.strip())
    assert {p.name for p in inputs.iterdir()} == {p.name for p in ROOT.glob("problems/*.ini")}
    assert (prefix / "share" / "man" / "man1" / "coppice.1").is_file()
    assert "-ffp-contract=off" in flags(prefix)
    assert str(ROOT) + "/" not in " ".join(flags(prefix))

    short = ["mesh.cells=32,16", "amr.max_level=1", "time.max_steps=2", *QUIET]
    installed = coppice.run(inputs / "dmr.ini", *short, program=prefix / "bin" / "coppice")
    assert installed.hash == coppice.run("dmr", *short, preset=None).hash


def test_the_example_problem_runs_and_resumes(coppice, prefix, tmp_path):
    program, case = build_example("bubble", tmp_path, prefix)
    assert "problem.mach" in coppice.command("--parameters", program=program).stdout
    small = ["mesh.cells=64,16", "amr.max_level=1", "time.end=0.1", "output.pictures=false"]
    whole = coppice.run(case, *small, program=program)
    assert whole.summary["patches_per_level"][1] > 0

    # Behind a Mach 2 shock the density is 8/3 and the speed 1.25 c: that much gas flows in.
    inflow = 8 / 3 * 1.25 * math.sqrt(1.4) * 0.5 * 0.1
    gain = whole.summary["totals_final"]["mass"] - whole.summary["totals_initial"]["mass"]
    assert gain == pytest.approx(inflow, rel=1e-3)

    part = coppice.run(case, *small, "time.max_steps=5", program=program)
    assert "bubble is unknown" in coppice.resume(part, status=None).stderr
    assert coppice.resume(part, "time.max_steps=none", program=program, ranks=2).hash == whole.hash


def test_the_example_system_finds_its_shocks(coppice, prefix, tmp_path):
    program, case = build_example("isothermal", tmp_path, prefix)
    for preset in ("paper", "sharp"):  # it has no waves of its own to split by
        settings = {"amr.max_level": 1, "time.end": 0.5, "scheme.preset": preset}
        run = coppice.run(case, settings, QUIET[0], program=program)
        assert run.summary["patches_per_level"][1] > 0
        leaves = run.leaves()
        distance = abs(leaves.centres(0)) - 0.25  # from the shocks, which compress fourfold
        assert leaves["dens"][distance < -0.05] == pytest.approx(4, rel=0.02)
        assert leaves["dens"][distance > 0.05] == pytest.approx(1, rel=1e-3)


def file_scope_names(text):
    """The macros, functions, types and enumerators that a header defines."""
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", text, flags=re.S)
    names = re.findall(r"^#define (\w+)", text, re.M)
    text = re.sub(r"^#(?:[^\n]*\\\n)*[^\n]*", "", text, flags=re.M)
    names += re.findall(
        r"^(?:static|COP_INLINE|COP_STAGE)\b(?! __attr)[^(;=]*?(\w+)[(\[]", text, re.M
    )
    names += re.findall(r"^(?:typedef [^{;\n]*?|}) (\w+)(?:\[.*\])?;", text, re.M)
    for members in re.findall(r"^(?:typedef )?enum \{(.*?)\}", text, re.M | re.S):
        names += re.findall(r"(?:^|,)\s*(\w+)", members)
    return set(names)


def test_installed_headers_bring_only_prefixed_names(prefix):
    headers = (prefix / "include" / "coppice").rglob("*.h")
    names = set().union(*(file_scope_names(header.read_text()) for header in headers))
    assert {"cop_sweep", "cop_ring_get", "COP_RING_U", "COP_FOR_AXES"} <= names
    assert {name for name in names if not name.lower().startswith("cop_")} == {"COPPICE_H"}


def test_the_example_criterion_and_column(coppice, prefix, tmp_path):
    program, _ = build_example("vorticity", tmp_path, prefix)
    overrides = ["mesh.cells=144,144", "amr.max_level=1", "amr.criterion=vorticity"]
    run = coppice.run("vortex", *overrides, "time.max_steps=1", QUIET[0], program=program)

    level = run.leaves().uniform("level")
    assert level[144, 144] == 1  # the core
    assert not level[:32].any()

    x, y = np.meshgrid(*2 * [np.linspace(-10, 10, 400, endpoint=False)])
    spin = 5 / (2 * np.pi) * np.exp((1 - x**2 - y**2) / 2)
    density = (1 - spin**2 / 7) ** 2.5
    kinetic = 400 * np.mean(density * ((1 - y * spin) ** 2 + (1 + x * spin) ** 2) / 2)
    assert run.history["kinetic_energy"][0] == pytest.approx(kinetic, rel=1e-6)


def install_and_remove(source, prefix, *options, env=None):
    shell("meson", "setup", "build", "--prefix", prefix, *options, cwd=source, env=env)
    shell("meson", "install", "-C", "build", cwd=source, env=env)
    shutil.rmtree(source)


def assert_runs_double_mach_reflection(coppice, prefix):
    case = prefix / "share" / "coppice" / "problems" / "dmr.ini"
    run = coppice.run(case, "mesh.cells=64,32", "amr.max_level=2", program=prefix / "bin/coppice")
    assert run.summary["time"] == 0.25
    assert run.summary["patches_per_level"][2] > 0
    assert run.files("*.png")


@pytest.mark.long
def test_a_clone_installs(coppice, tmp_path):
    shell("git", "clone", ROOT.as_uri(), tmp_path / "source")
    install_and_remove(tmp_path / "source", tmp_path / "prefix", "-Dtests=disabled")
    assert_runs_double_mach_reflection(coppice, tmp_path / "prefix")
    program, case = build_example("bubble", tmp_path, tmp_path / "prefix")
    assert coppice.run(case, "time.max_steps=2", *QUIET, program=program).summary["steps"] == 2


def copy_dependencies(prefix):
    """Copies p4est, which has no pkg-config file, and xxhash, which has one, under a new prefix."""
    (prefix / "lib" / "pkgconfig").mkdir(parents=True)
    for name in ("p4est", "sc", "xxhash"):
        library = Path(shell("cc", f"-print-file-name=lib{name}.so").strip())
        for path in library.parent.glob(f"lib{name}[-.]*"):
            shutil.copy(path, prefix / "lib")
    (prefix / "lib" / "pkgconfig" / "libxxhash.pc").write_text(
        f"libdir={prefix}/lib\nName: xxhash\nDescription: a copy\nVersion: 0.8\n"
        "Libs: -L${libdir} -lxxhash\n"
    )


@pytest.mark.long
def test_the_archive_installs_with_dependencies_elsewhere(coppice, tmp_path):
    clone, prefix, deps = tmp_path / "clone", tmp_path / "prefix", tmp_path / "deps"
    shell("git", "clone", ROOT.as_uri(), clone)
    shell("meson", "setup", "build", cwd=clone)
    shell("meson", "dist", "-C", "build", "--no-tests", cwd=clone)
    (archive,) = clone.glob("build/meson-dist/*.tar.xz")
    shutil.unpack_archive(archive, tmp_path)
    shutil.rmtree(clone)

    copy_dependencies(deps)
    (source,) = tmp_path.glob("coppice-*")
    options = [f"-Dp4est_prefix={deps}", "-Dtests=disabled"]
    install_and_remove(source, prefix, *options, env=searching(deps))
    assert_runs_double_mach_reflection(coppice, prefix)
    for program in (prefix / "bin/coppice", build_example("bubble", tmp_path, prefix, deps)[0]):
        loaded = shell("ldd", program)
        assert all(f"{deps}/lib/lib{name}" in loaded for name in ("p4est", "sc", "xxhash")), loaded


def test_a_problems_potential_and_source_act_as_their_formulas_do(coppice, prefix, tmp_path):
    shell("cc", "-O2", ROOT / "tests/support/driven.c", *flags(prefix), "-o", tmp_path / "driven")
    common = (
        "mesh.cells = 32 16\nboundary.x = reflect\nboundary.y = reflect\ntime.end = 0.1\n"
        "amr.max_level = 1\namr.criterion = none\namr.region1 = 1 0 0 0.5 1\n"
    )
    formulas = (
        "problem.name = formula\ninitial.density = 1\ninitial.pressure = 1\n"
        "gravity.potential = sin(x) * y\nsource.energy = -1000 * t * y * pressure\n"
    )
    compiled = coppice.run(f"problem.name = driven\n{common}", *QUIET, program=tmp_path / "driven")
    typed = coppice.run(formulas + common, *QUIET)
    assert compiled.history["min_pressure"][-1] < 0.5
    for name in ("energy", "momentum_x", "potential_energy"):
        np.testing.assert_allclose(compiled.history[name], typed.history[name], rtol=1e-9)


@pytest.mark.long
def test_steps_follow_the_stiff_source_of_a_users_system(coppice, prefix, tmp_path):
    decay = """#define COP_HAS_SOURCE
COP_INLINE void system_source(const gas *c, const cop_vec *u, cop_vec *s)
{
    (void)c;
    s[0] = -400 * u[0], s[1] = -400 * u[1], s[2] = -400 * u[2];
}
#define COP_KERNELS"""
    text = (ROOT / "docs/examples/isothermal.c").read_text().replace("#define COP_KERNELS", decay)
    (tmp_path / "decay.c").write_text(text)
    shell("cc", "-O1", "decay.c", *flags(prefix), "-o", "decay", cwd=tmp_path)
    case = "problem.name = formula\nphysics.system = isothermal\ninitial.density = 1\n"
    settings = {"mesh.cells": (16, 16), "time.end": 0.05}
    run = coppice.run(case, settings, *QUIET, program=tmp_path / "decay")
    assert run.history["max_density"][-1] == pytest.approx(math.exp(-20), rel=0.02)
    refusal = coppice.run(
        case, settings, "gravity.potential=y", program=tmp_path / "decay", status=2
    )
    assert "COP_HAS_FORCE" in refusal.stderr
