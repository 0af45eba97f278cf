"""tools/coppice.slurm, with stand-ins for Slurm's commands."""

import os
import subprocess

import pytest

from support import ROOT, Run, environment
from support.cases import MACH, assert_same_run, contents

SCRIPT = ROOT / "tools" / "coppice.slurm"
SHORT = ("time.end=0.01", "output.snapshot_interval=0.005")

STAND_INS = {
    "srun": 'shift; exec "$@"',
    "squeue": 'case $* in *%L) echo "$LEFT" ;; *%l) echo "2:00:00 " ;; esac',
    "scontrol": f'[ "$1" = show ] && echo "   Command={SCRIPT}" || exit "${{NO_REQUEUE:-0}}"',
    "sbatch": ":",
}


class Cluster:
    def __init__(self, coppice):
        self.home = coppice.directory
        self.run = Run(0, "", "", self.home / "out")
        self.calls = []
        (self.home / "case.ini").write_text(MACH)
        tools = self.home / "bin"
        tools.mkdir()
        (tools / "coppice").symlink_to(coppice.program)
        for name, line in STAND_INS.items():
            (tools / name).write_text(f'#!/bin/sh\necho "{name} $*" >>calls\n{line}\n')
            (tools / name).chmod(0o755)

    def job(self, left, *overrides, **variables):
        """Runs a job with this much time left. Returns its status, and notes its calls."""
        path = f"{self.home / 'bin'}:{os.environ['PATH']}"
        settings = environment(1, {"PATH": path, "SLURM_JOB_ID": 7, "LEFT": left, **variables})
        (self.home / "calls").write_text("")
        command = ["bash", SCRIPT, "case.ini", "out", *SHORT, *overrides]
        done = subprocess.run(command, cwd=self.home, env=settings, check=False, timeout=60)
        self.run = Run(0, "", "", self.run.directory)
        self.calls = (self.home / "calls").read_text().splitlines()
        return done.returncode


@pytest.fixture
def cluster(coppice):
    return Cluster(coppice)


def test_a_job_queues_itself_again_until_the_end(coppice, cluster):
    assert cluster.job("0:00") == 0
    assert cluster.calls[-2].startswith("srun --kill-on-bad-exit=1 coppice")
    assert cluster.calls[-1] == "scontrol requeue 7"
    assert cluster.job("0:00") == 1, "a job without progress ends the chain"
    assert cluster.calls[-1].startswith("srun")
    assert cluster.job("1:00:00", "scheme.preset=given_to_the_first_job") == 0
    assert cluster.calls[-1].startswith("srun")
    assert_same_run(cluster.run, coppice.run(MACH, *SHORT))


def test_without_requeueing_a_new_job_gets_the_options(cluster):
    given = {"SLURM_JOB_ACCOUNT": "stars", "SLURM_JOB_NUM_NODES": 16}
    assert cluster.job("0:00", NO_REQUEUE=1, **given) == 0
    options = "--dependency=afterany:7 --account=stars --nodes=16 --time=2:00:00"
    assert cluster.calls[-1] == f"sbatch {options} {SCRIPT} case.ini out {' '.join(SHORT)}"


def test_a_run_killed_before_its_first_checkpoint_starts_again(coppice, cluster):
    cluster.job("0:00")
    for path in cluster.run.checkpoints + cluster.run.files("*.json"):
        path.unlink()
    assert cluster.run.snapshots
    assert cluster.job("1:00:00") == 0
    assert_same_run(cluster.run, coppice.run(MACH, *SHORT))


def test_a_run_without_checkpoints_is_not_repeated(cluster):
    assert cluster.job("0:00", "output.checkpoints=false") == 1
    assert cluster.job("1:00:00", "output.checkpoints=false") == 0
    assert cluster.job("1:00:00", "output.checkpoints=false") == 2


def test_other_snapshots_are_never_replaced(coppice, cluster):
    other = coppice.run(MACH, "time.max_steps=0", "output.checkpoints=false", directory="out")
    before = contents(other.directory)
    assert [cluster.job("1:00:00") for _ in range(2)] == [2, 2]
    assert contents(other.directory) == before
