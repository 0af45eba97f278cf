"""The Python package installs with pip, and plots a run with nothing of the source at hand."""

import subprocess
import sys

import pytest
from PIL import Image

from support import ROOT

pytestmark = pytest.mark.long


def call(*command, cwd=None):
    subprocess.run([str(word) for word in command], cwd=cwd, check=True, timeout=900)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installs_and_plots(coppice, tmp_path, source):
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, requirement)
        (requirement,) = tmp_path.glob("coppice_tools-*.whl")
    venv = tmp_path / "venv"
    call(sys.executable, "-m", "venv", venv)
    call(venv / "bin/pip", "install", "--no-compile", requirement)
    assert list(venv.glob("lib/*/site-packages/coppice_tools/py.typed"))

    run = coppice.run("dmr", "mesh.cells=64 32", "amr.max_level=1", "time.end=0.05")
    call(venv / "bin/coppice-tools", "slice", run.directory, "-o", "dmr.png", cwd=tmp_path)
    assert len(Image.open(tmp_path / "dmr.png").getcolors(1 << 24)) > 100
