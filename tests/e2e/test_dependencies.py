"""Which MPI, p4est and HDF5 a build takes, with stand-ins for a cluster's modules."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from support import ROOT

# As Intel's mpicc prints it. MPICH's family knows -show, but not Open MPI's --showme.
INTEL = (
    'gcc -O2 -I"/opt/my mpi/include" -L"/opt/my mpi/lib" -L/usr/lib64 '
    '-Xlinker -rpath -Xlinker "/opt/my mpi/lib" -lmpi -ldl'
)


class Module:
    """A prefix that comes first on PATH and PKG_CONFIG_PATH."""

    def __init__(self, prefix):
        self.prefix = prefix
        self.packages = prefix / "lib" / "pkgconfig"
        for folder in (self.packages, prefix / "bin", prefix / "include"):
            folder.mkdir(parents=True)

    def add_wrapper(self, name, line):
        path = self.prefix / "bin" / name
        path.write_text(f"#!/bin/sh\ncase $* in *-show) echo '{line}' ;; *) exit 1 ;; esac\n")
        path.chmod(0o755)
        return str(path)

    def add_package(self, name, fields):
        path = self.packages / f"{name}.pc"
        path.write_text(f"Name: {name}\nDescription: a stand-in\nVersion: 1\n{fields}\n")
        return str(path)

    def run(self, *command, **variables):
        paths = {
            "PATH": f"{self.prefix / 'bin'}:{os.environ['PATH']}",
            "PKG_CONFIG_PATH": f"{self.packages}:{os.getenv('PKG_CONFIG_PATH', '')}",
        }
        settings = {**os.environ, **paths, **variables}
        return subprocess.run(command, env=settings, capture_output=True, text=True, timeout=120)

    def locate(self, *arguments, **variables):
        return self.run(
            ROOT / "dependencies" / "locate", *arguments, **variables
        ).stdout.splitlines()

    def setup(self, status):
        done = self.run("meson", "setup", self.prefix / "build", ROOT, "-Dtests=disabled")
        assert done.returncode == status, done.stdout
        return done.stdout


@pytest.fixture
def module(tmp_path):
    return Module(tmp_path)


def test_the_loaded_mpi_wins(module):
    package = module.add_package("mpich", "Libs: -lmpich")
    assert module.locate("mpi") == [package, "-lmpich"]
    wrapper = module.add_wrapper("mpicc", INTEL)
    folders = ["-I/opt/my mpi/include", "-L/opt/my mpi/lib", "-Wl,-rpath", "-Wl,/opt/my mpi/lib"]
    assert module.locate("mpi") == [wrapper, *folders, "-lmpi", "-ldl"]
    named = module.add_wrapper("mpiicx", "icx -lother")
    assert module.locate("mpi", MPICC="mpiicx") == [named, "-lother"]
    assert module.locate("mpi", MPICC="missing") == []


def test_the_loaded_hdf5_wins_and_brings_no_mpi(module):
    wrapper = module.add_wrapper("h5pcc", "mpicc -I/opt/h5/include /opt/h5/libhdf5.a -lz")
    flags = ["-I/opt/h5/include", "/opt/h5/libhdf5.a", "-lz"]
    assert module.locate("hdf5", "openmpi") == [wrapper, *flags]
    module.add_package("some-mpi", "Cflags: -I/opt/mpi\nLibs: -lmpi")
    package = module.add_package("hdf5", "Requires: some-mpi\nLibs: -L/opt/h5 -lhdf5")
    assert module.locate("hdf5", "openmpi") == [package, "-L/opt/h5", "-lhdf5"]


def test_a_p4est_without_mpi_is_named(module):
    """A CMake install's pkg-config file asks for a package that does not exist."""
    module.add_package("p4est", "Requires: missing\nLibs: -lp4est")
    for header in ("p8est.h", "p4est_config.h"):
        (module.prefix / "include" / header).touch()
    assert f"p4est from {module.prefix} was built without MPI" in module.setup(status=1)


@pytest.mark.long
def test_a_static_p4est_gets_zlib_and_setup_says_what_it_took(module):
    for name in ("libp4est.a", "libsc.a"):
        archive = Path(module.run("cc", f"-print-file-name={name}").stdout.strip())
        if not archive.is_file():
            pytest.skip(f"the system has no {name}")
        shutil.copy(archive, module.prefix / "lib")
    (module.prefix / "include" / "p8est.h").write_text("#include_next <p8est.h>\n")
    module.add_package("p4est", "Requires: missing\nLibs: -lp4est")
    wrapper = module.add_wrapper("mpicc", module.run("mpicc", "-show").stdout.strip())
    printed = module.setup(status=0)
    assert f"from {wrapper}\n" in printed
    assert f"from {module.prefix}\n" in printed
    assert "libz." in (module.prefix / "build" / "meson-private" / "coppice.pc").read_text()
