"""What the scripts do about missing packages, with stand-ins for the system's own commands."""

import fcntl
import os
import shutil
import subprocess

import pytest

from support import ROOT

DEBIAN_12 = 'ID=debian\nVERSION_ID="12"\n'

STAND_INS = {
    "dpkg-query": 'shift 3; for p; do [[ " $MISSING " == *" $p "* ]] || echo "installed $p"; done',
    "id": 'echo "$USER_ID"',
    "sudo": 'echo sudo >>calls; exec "$@"',
    "apt-get": 'echo "apt-get $*" >>calls; exit "${APT_STATUS:-0}"',
    "meson": 'echo meson >>calls; mkdir -p "$2"; : >"$2/build.ninja"; exit "${MESON_STATUS:-0}"',
    "ninja": 'echo building; ln -sf "$(command -v echo-arguments)" "$2/coppice"',
    "echo-arguments": 'printf "%s\\n" "$@"',
}
REAL = ["bash", "dirname", "env", "flock", "grep", "ln", "mkdir", "mv", "nproc", "sed"]


class Machine:
    """A copy of the scripts, in a path with a blank, that can reach only the commands above."""

    def __init__(self, directory):
        self.directory = directory
        self.tools = directory / "a clone" / "tools"
        self.tools.mkdir(parents=True)
        for name in ("setup.sh", "build", "run"):
            shutil.copy(ROOT / "tools" / name, self.tools)
        self.bin = directory / "bin"
        self.bin.mkdir()
        for name in REAL:
            os.symlink(shutil.which(name), self.bin / name)
        for name, body in STAND_INS.items():
            (self.bin / name).write_text(f"#!/usr/bin/env bash\n{body}\n")
            (self.bin / name).chmod(0o755)

    def run(self, *arguments, release=DEBIAN_12, **variables):
        (self.directory / "os-release").write_text(release)
        (self.directory / "calls").write_text("")
        env = {"PATH": str(self.bin), "COPPICE_OS_RELEASE": "os-release", "USER_ID": "0"}
        return subprocess.run(
            [self.tools / "run", *arguments],
            cwd=self.directory,
            env=env | variables,
            capture_output=True,
            text=True,
            timeout=60,
        )

    @property
    def calls(self):
        return (self.directory / "calls").read_text()


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.mark.parametrize("user_id", ["0", "1000"])
def test_missing_packages_are_named_and_installed(machine, user_id):
    result = machine.run("--version", MISSING="meson libp4est-dev", USER_ID=user_id)
    assert result.returncode == 0, result.stderr
    assert "missing packages: meson libp4est-dev\n" in result.stderr
    assert "install -y --no-install-recommends meson libp4est-dev\n" in machine.calls
    assert ("sudo" in machine.calls) == (user_id != "0")


def test_a_ready_machine_only_runs_the_program(machine):
    machine.run("--version")
    result = machine.run("my input.ini", "mesh.cells=32 32")
    assert result.stdout == "my input.ini\nmesh.cells=32 32\n"
    assert machine.calls == ""


def test_without_sudo_the_command_for_root_is_given(machine):
    (machine.bin / "sudo").unlink()
    result = machine.run(MISSING="libxxhash-dev", USER_ID="1000")
    assert result.returncode == 1
    assert "apt-get install libxxhash-dev" in result.stderr
    assert machine.calls == ""


def test_a_failed_installation_stops_the_script(machine):
    result = machine.run(MISSING="libxxhash-dev", APT_STATUS="100")
    assert result.returncode == 1
    assert "meson" not in machine.calls


def test_elsewhere_the_needs_are_named_and_nothing_is_installed(machine):
    result = machine.run(release="ID=rocky\n", MISSING="libp4est-dev", MESON_STATUS="1")
    assert result.returncode == 1
    assert "p4est 2.2 or later" in result.stderr
    assert "apt-get" not in machine.calls


def test_the_default_run_keeps_earlier_results(machine):
    output = machine.directory / "output"
    output.mkdir()
    for text in ("first", "second"):
        (output / "dmr_checkpoint_0000.h5").write_text(text)
        assert machine.run().stdout.endswith("problems/dmr.ini\n-d\noutput\n")
    kept = sorted(output.rglob("*.h5"))
    assert [(path.parent.name, path.read_text()) for path in kept] == [
        ("earlier-1", "first"),
        ("earlier-2", "second"),
    ]


def test_the_default_run_leaves_a_live_runs_files(machine):
    output = machine.directory / "output"
    output.mkdir()
    (output / "dmr_history.csv").touch()
    with (output / "dmr.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        machine.run()
    assert (output / "dmr_history.csv").exists()
