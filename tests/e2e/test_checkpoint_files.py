"""Checkpoints that are damaged, that cannot be written, or that belong to someone else."""

import itertools
import random
import shutil
import subprocess

import h5py
import numpy as np
import pytest

from support import ROOT
from support.cases import ENDLESS, MACH, NO_VIEWS, assert_same_run, contents, messages
from support.seal import SEAL_BYTES, reseal, state_hash

KEPT = ROOT / "tests" / "checkpoints"


@pytest.fixture(scope="module")
def sound(module_coppice):
    """A small run with checkpoints of steps 0, 1 and 2."""
    small = ("mesh.cells=32 16", "time.max_steps=2", "output.checkpoint_steps=1")
    return module_coppice.run(MACH, *small, *NO_VIEWS)


@pytest.fixture
def victim(coppice, sound):
    return shutil.copy(sound.checkpoints[-1], coppice.directory / "victim.h5")


def refusal(coppice, path, ranks=1):
    (message,) = messages(coppice.resume(path, status=2, ranks=ranks))
    assert path.name in message
    return message


def test_the_format_is_as_documented(sound, victim):
    reseal(victim)
    assert victim.read_bytes() == sound.checkpoints[-1].read_bytes()
    assert state_hash(victim) == sound.hash


@pytest.mark.parametrize(
    ("spoil", "cause", "ranks"),
    [
        (lambda data: data[:-1], "truncated", 2),
        (lambda data: b"", "truncated", 1),
        (lambda data: data + b"\0", "damaged", 1),
        (lambda data: data[:-9] + bytes([data[-9] ^ 1]) + data[-8:], "checksum", 3),
        (lambda data: MACH.encode(), "not a coppice checkpoint", 1),
        (lambda data: data[SEAL_BYTES:], "not a coppice checkpoint", 1),
    ],
    ids=["cut", "empty", "extended", "one bit", "text", "other HDF5"],
)
def test_a_bad_file_is_refused_with_the_cause(coppice, victim, spoil, cause, ranks):
    victim.write_bytes(spoil(victim.read_bytes()))
    assert cause in refusal(coppice, victim, ranks)


def test_a_newer_format_is_refused(coppice, victim):
    reseal(victim, version=3)
    assert "format version 3" in refusal(coppice, victim)


def test_1000_corruptions_are_all_skipped_by_name(coppice, sound):
    data = sound.checkpoints[-1].read_bytes()
    with h5py.File(sound.checkpoints[-1]) as file:
        metadata_end = file["state"].id.get_offset()
    generator = random.Random(1)
    directory = coppice.directory / "spoilt"
    directory.mkdir()
    names = [f"case_checkpoint_{number}.h5" for number in range(1000, 2000)]
    for name in names:
        spoilt = bytearray(data)
        place = generator.randrange(generator.choice([SEAL_BYTES, metadata_end, len(data)]))
        if generator.random() < 0.3:
            del spoilt[place:]
        else:
            spoilt[place] ^= generator.randrange(1, 256)
        (directory / name).write_bytes(spoilt)
    assert "no sound checkpoint" in messages(coppice.resume(directory, status=2))[-1]
    shutil.copy(sound.checkpoints[0], directory)
    run = coppice.resume(directory, ranks=2)
    skipped = messages(run)
    assert len(skipped) == len(names)
    assert all(name in run.stderr for name in names)
    assert_same_run(run, sound)
    assert {path.stem for path in run.files("*.damaged")} == set(names)
    shutil.rmtree(directory)


def flip(path, place):
    data = bytearray(path.read_bytes())
    data[place] ^= 1
    path.write_bytes(data)
    return bytes(data)


def test_damaged_checkpoints_are_set_aside(coppice, sound):
    directory = shutil.copytree(sound.directory, coppice.directory / "spoilt")
    newest = directory / sound.checkpoints[-1].name
    in_the_state = flip(newest, -9)
    before = contents(directory)
    coppice.resume(directory, "-n")
    coppice.resume(directory, directory="elsewhere")
    assert contents(directory) == before

    assert_same_run(coppice.resume(directory, ranks=2), sound)
    in_the_seal = flip(newest, 50)
    assert_same_run(coppice.resume(directory / sound.checkpoints[0].name), sound)
    assert newest.with_suffix(".h5.damaged").read_bytes() == in_the_state
    assert newest.with_suffix(".h5.damaged2").read_bytes() == in_the_seal


@pytest.mark.parametrize(
    ("readable_bytes", "cause", "older_too"),
    [(None, "format version 3", True), (0, "Input/output", True), (4096, "Input/output", False)],
    ids=["newer format", "unreadable seal", "unreadable contents"],
)
def test_a_checkpoint_that_cannot_be_read_stops_a_resume(
    coppice, sound, faults, readable_bytes, cause, older_too
):
    directory = shutil.copytree(sound.directory, coppice.directory / "kept")
    newest = directory / sound.checkpoints[-1].name
    options = {}
    if readable_bytes is None:
        reseal(newest, version=3)
    else:
        options = faults(file=newest.name, read=readable_bytes)
    before = contents(directory)
    for source in [directory, directory / sound.checkpoints[0].name][: 1 + older_too]:
        ranks = 1 if older_too else 2
        (message,) = messages(coppice.resume(source, status=2, ranks=ranks, **options))
        assert newest.name in message
        assert cause in message
        assert contents(directory) == before


def changed(values, index, value):
    values[index] = value
    return values


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("leaves", lambda leaves: changed(leaves, (0, 0), 40)),
        ("leaves", lambda leaves: changed(leaves, (-1, 1), -(2**31))),
        ("leaves", lambda leaves: changed(leaves, 1, leaves[0])),
        ("leaves", lambda leaves: leaves[::-1]),
        ("leaves", lambda leaves: leaves[:-1]),
        ("leaves", lambda leaves: leaves[:0]),
        ("state", lambda state: state[:, :3]),
        ("state", lambda state: changed(state, (0, 0, 0, 0, 0), 2)),
        ("time", lambda time: np.nan),
        ("step", lambda step: -1),
        ("totals_initial", lambda totals: np.zeros(1000)),
        ("input", lambda text: 5),
        ("dt", None),
    ],
)
def test_contents_are_validated_even_under_a_good_seal(coppice, victim, name, edit):
    with h5py.File(victim, "r+") as file:
        values = file[name][()]
        del file[name]
        if edit is not None:
            file[name] = edit(values)
    reseal(victim)
    refusal(coppice, victim)


def test_a_half_written_checkpoint_is_ignored(coppice, sound):
    directory = shutil.copytree(sound.directory, coppice.directory / "killed")
    newest = directory / sound.checkpoints[-1].name
    newest.with_suffix(".h5.tmp").write_bytes(newest.read_bytes()[:9000])
    newest.unlink()
    run = coppice.resume(directory)
    assert sound.checkpoints[-2].name in run.stdout
    assert_same_run(run, sound)
    assert run.files("*.tmp") == []


def test_only_the_newest_are_kept_if_asked(coppice):
    keep = ("output.checkpoint_steps=2", "output.checkpoint_keep=2", "time.max_steps=7")
    run = coppice.run(MACH, *keep, *NO_VIEWS)
    assert [path.name[-7:] for path in run.checkpoints] == ["0003.h5", "0004.h5"]


def test_another_runs_files_are_not_silently_overwritten(coppice, sound):
    directory = shutil.copytree(sound.directory, coppice.directory / "taken")
    before = contents(directory)
    other = (ENDLESS, "time.max_steps=1", *NO_VIEWS)
    (message,) = messages(coppice.run(*other, directory=directory, status=2))
    assert "case_checkpoint_0002.h5" in message
    assert "output.overwrite" in message
    stranger = coppice.run(*other, "output.overwrite=true")
    coppice.resume(stranger, directory=directory, status=2)
    assert contents(directory) == before

    coppice.run(*other, "output.name=beside", directory=directory)
    assert before.items() <= contents(directory).items()
    run = coppice.run(*other, "output.overwrite=true", directory=directory)
    assert len(run.files("case_checkpoint_*")) == len(run.files("beside_checkpoint_*")) == 1


def test_names_stay_plain_text(coppice):
    name = 'a %s%n & <b> "c"'
    options = {"directory": "ufs:%d 12:30/" + "long" * 60, "ranks": 2}
    run = coppice.run(MACH, "time.max_steps=1", f"output.name={name}", **options)
    run = coppice.resume(run, "time.max_steps=2", ranks=2)
    assert run.summary["name"] == name
    assert all(path.name.startswith(name) for path in run.files("*"))


# The first checkpoint is small, and the resumed run's would take 8 MB.
GROWTH = ("amr.max_level=4", "amr.region1=4 0 0 20 20", "output.checkpoint_keep=1")


def assert_failed_cleanly(coppice, failed, first, before, file, cause):
    (message,) = messages(failed)
    assert file in message
    assert cause in message
    assert failed.summary["stop_reason"] == "failure"
    after = contents(failed.directory)
    del before["case_summary.json"], after["case_summary.json"]
    assert after == before
    assert coppice.resume(failed).hash == first.hash


@pytest.mark.parametrize("ranks", [1, 2, 4])
def test_a_file_size_limit(coppice, ranks):
    first = coppice.run(ENDLESS, "time.max_steps=1")
    before = contents(first.directory)
    limit = ["prlimit", "--fsize=6000000"]
    failed = coppice.resume(first, *GROWTH, ranks=ranks, prefix=limit, status=1, timeout=60)
    assert_failed_cleanly(coppice, failed, first, before, "checkpoint_0001.h5", "File too large")


@pytest.mark.parametrize(
    ("ranks", "fault", "cause"),
    [
        (1, {"quota": 100}, "quota"),
        (1, {"quota": 4000}, "quota"),
        (3, {"quota": 8000}, "quota"),
        (2, {"quota": 20000, "rank": 1}, "quota"),
        (2, {"write": 2, "rank": 1}, "Input/output"),
    ],
)
def test_a_write_that_fails_without_warning(coppice, faults, ranks, fault, cause):
    first = coppice.run(ENDLESS, "time.max_steps=1")
    before = contents(first.directory)
    options = faults(file=".h5.tmp", **fault)
    failed = coppice.resume(first, "time.cfl=0.3", ranks=ranks, status=1, timeout=60, **options)
    assert_failed_cleanly(coppice, failed, first, before, "checkpoint_0001.h5", cause)


@pytest.mark.long
@pytest.mark.parametrize("ranks", [1, 2])
def test_each_write_of_a_snapshot_may_fail(coppice, faults, ranks):
    timed = ("time.end=1e-4", "mesh.cells=32 16")
    for write in itertools.count(1):
        options = faults(file=".flash.tmp", write=write, rank=0)
        run = coppice.run(MACH, *timed, ranks=ranks, status=None, timeout=60, **options)
        if run.status == 0:
            break
        assert (run.status, len(run.checkpoints), run.snapshots) == (1, 1, [])
        assert "Input/output" in messages(run)[0]
        assert not run.files("*.tmp")
    assert write > 10


def test_a_rank_without_memory_ends_the_others(coppice, faults):
    """As under a plain srun, the launcher is told to let the other ranks be."""
    lenient = {
        "OMPI_MCA_orte_abort_on_non_zero_status": 0,
        "OMPI_MCA_orte_allowed_exit_without_sync": 1,
    }
    options = faults(memory=100_000, rank=1)
    failed = coppice.run(ENDLESS, ranks=2, env=lenient, status=None, timeout=30, **options)
    assert "out of memory" in messages(failed)[0]


def test_a_long_xdmf_file_is_the_same_on_any_ranks(coppice):
    """The second rank's share is longer than the 4 MB that pass at a time."""
    mesh = ("mesh.cells=1024 1024", "mesh.patch=16", "amr.max_level=0", "time.end=0")
    only = ("output.checkpoints=false", "output.history_steps=0", "output.summary=false")
    one, two = (coppice.run(MACH, *mesh, *only, ranks=n).files("*.xmf2")[0] for n in (1, 2))
    assert one.stat().st_size > 2**23
    assert one.read_bytes() == two.read_bytes()
    assert one.read_text().count('GridType="Uniform"') == 64 * 64


def test_a_snapshot_that_fails_still_leaves_a_checkpoint(coppice):
    (coppice.directory / "out" / "case_0001.xmf2.tmp").mkdir(parents=True)
    timed = ("time.end=0.01", "output.snapshot_interval=0.005")
    failed = coppice.run(MACH, *timed, directory="out", ranks=2, status=1)
    assert "case_0001.xmf2" in messages(failed)[0]
    (failed.directory / "case_0001.xmf2.tmp").rmdir()
    run = coppice.resume(failed)
    assert_same_run(run, coppice.run(MACH, *timed))
    assert len(run.files("*.xmf2")) == 3


def test_a_history_that_cannot_grow_keeps_whole_rows(coppice):
    quiet = ("amr.max_level=0", "output.checkpoints=false", *NO_VIEWS)
    failed = coppice.run(ENDLESS, *quiet, prefix=["prlimit", "--fsize=20000"], status=1)
    assert "case_history.csv: File too large" in messages(failed)[0]
    assert list(failed.history["step"]) == list(range(failed.summary["steps"]))


# Runs a command with the directory $1 on a private disk of $2 bytes.
SMALL_DISK = """
    set -e
    directory=$1 size=$2
    shift 2
    cp -r "$directory" "$directory.kept"
    mount -t tmpfs -o size="$size" tmpfs "$directory"
    cp "$directory.kept"/* "$directory"
    status=0
    "$@" || status=$?
    cp -r "$directory" "$directory.after"
    exit $status
"""


@pytest.mark.parametrize("ranks", [1, 2, 4])
def test_a_full_disk(coppice, ranks):
    private = ["unshare", "--map-root-user", "--mount"]
    trial = [*private, "mount", "-t", "tmpfs", "tmpfs", coppice.directory]
    if subprocess.run(trial, check=False, capture_output=True).returncode != 0:
        pytest.skip("this system does not let a user mount a small private disk")
    first = coppice.run(ENDLESS, "time.max_steps=1")
    before = contents(first.directory)
    command = [*private[1:], "sh", "-c", SMALL_DISK, "sh", first.directory, 3_000_000]
    command += ["mpirun", "-n", ranks, coppice.program, "-r", first.directory, *GROWTH]
    process = coppice.spawn(command, first.directory.with_suffix(".after"), program=private[0])
    failed = process.finish(status=1, timeout=60)
    assert_failed_cleanly(coppice, failed, first, before, "checkpoint_0001.h5", "No space left")


@pytest.mark.parametrize(
    ("name", "stored_hash"),
    [("wave2d_v1.h5", "8612cc69c4d95e06"), ("wave3d_v1.h5", "08430cf1ad1cb2ef")],
)
def test_format_version_1_still_resumes(coppice, name, stored_hash):
    """Never write these files again: they stand for what users have stored.

    The bits after a step may change with the processor and the release, so the steps are checked
    against the exact wave. Two steps move it by about 0.01 in L1.
    """
    stored = coppice.resume(KEPT / name, directory="stored")
    assert (stored.hash, stored.summary["steps"]) == (stored_hash, 3)
    run = coppice.resume(KEPT / name, "time.max_steps=5", directory="further", ranks=2)
    assert run.summary["steps"] == 5
    run.assert_conserved()
    assert run.summary["error_l1"]["density"] < 4e-4


def test_format_version_2_still_resumes(coppice):
    """Never write this file again, either.

    A bell of dyed gas, of density exp(-R^2 / 0.25^2) above 1, rides along the axis at speed 0.5, on
    two levels. The rest of its way moves it by about 0.03 in L1.
    """
    sample = KEPT / "bump_rz_v2.h5"
    stored = coppice.resume(sample, directory="stored")
    assert (stored.hash, stored.summary["steps"]) == ("5910b9cf97c82e64", 3)
    resolved = coppice.resume(sample, "-n", directory="checked").stdout
    for line in ("subcycle = auto  # cheapest", "cfl = auto  # 0.6", "# = 1, length / 2"):
        assert line in resolved
    run = coppice.resume(sample, "time.max_steps=100", directory="further", ranks=2)
    assert (run.summary["time"], run.summary["patches_per_level"]) == (0.2, [1, 4])
    run.assert_conserved()
    assert max(run.summary["error_l1"].values()) < 4e-4
    assert run.history["moment"][-1] == pytest.approx(0.1 * np.pi**1.5 * 0.25**3, rel=0.01)
    assert run.history["gauge"][-1] == pytest.approx(1 + np.exp(-0.02 / 0.25**2), rel=1e-3)


@pytest.mark.long
def test_more_than_2_gib_on_one_rank(coppice):
    huge = ("mesh.cells=8256 8192", "amr.max_level=0", "time.end=0", "output.snapshots=false")
    written = coppice.run(MACH, *huge, "output.history_steps=0", timeout=600)
    try:
        assert written.checkpoints[0].stat().st_size > 2**31
        assert coppice.resume(written, timeout=600).hash == written.hash
    finally:
        shutil.rmtree(written.directory)


@pytest.mark.long
def test_a_checkpoint_needs_no_second_copy_of_the_state(coppice):
    mesh = ("mesh.cells=2048 2048", "amr.max_level=0", "time.end=0", *NO_VIEWS)
    without = coppice.run(MACH, *mesh, "output.checkpoints=false").summary
    written = coppice.run(MACH, *mesh)
    state_bytes = without["cells"] * 4 * 8
    for summary in (written.summary, coppice.resume(written).summary):
        rise = summary["peak_memory_bytes"]["sum"] - without["peak_memory_bytes"]["sum"]
        assert rise < 0.25 * state_bytes
