"""The benchmark's arithmetic and its judgement of snapshots. No test here depends on a timing."""

import json

import numpy as np
import pytest

from coppice_bench import accuracy, adaptive, blocks, cli, scaling, sedov, vortex
from coppice_bench.blocks import Block
from coppice_bench.campaign import Campaign, Finding
from coppice_bench.measure import Sample
from support import executable


def sample(seconds, **figures):
    return Sample(seconds, 1000, 1, 1000, 0, 1.0, figures=figures)


@pytest.mark.parametrize(
    ("radius", "density", "pressure"),
    [(0.9773, 0.6454, 0.7992), (0.9080, 0.2275, 0.5238), (0.7950, 0.0620, 0.4021)],
)
def test_exact_blast_matches_the_table_of_kamm_and_timmes(radius, density, pressure):
    found = sedov.exact(np.array(radius), 1.0)
    assert (found[0] / 6, found[1] / (0.4 / 3)) == pytest.approx((density, pressure), abs=1e-4)


def test_exact_blast_holds_the_mass_that_it_swept_up():
    r = (np.arange(100_000) + 0.5) / 100_000
    assert np.mean(3 * r**2 * sedov.exact(r, 0.1)[0]) == pytest.approx(1, abs=1e-4)


def test_undisturbed_gas_is_wrong_by_twice_the_mass_that_the_blast_moves():
    still = Block(np.zeros(3), 1 / 32, np.ones((32,) * 3), np.full((32,) * 3, 1e-5))
    r = (np.arange(100_000) + 0.5) / 100_000
    moved = np.mean(np.pi / 2 * r**2 * np.maximum(sedov.exact(r, 0.5)[0] - 1, 0))
    assert accuracy.sedov_errors([still], 0.5)["density_l1"] == pytest.approx(2 * moved, rel=0.05)


@pytest.mark.parametrize(("front", "coarse"), [(0.25, 0), (0.75, 4 * 16)])
def test_a_shock_on_a_coarse_level_is_counted(front, coarse):
    def block(x, width):
        shape = (round(0.5 / width), round(1 / width))
        made = Block(np.array([x, 0]), width, np.ones(shape), np.ones(shape))
        made.pressure *= np.where(made.points()[0] < front, 10, 1)
        return made

    figures = accuracy.shock_coverage([block(0, 1 / 16), block(0.5, 1 / 8)], 1 / 16)
    assert figures == {"shock_cells": 64, "coarse_shock_cells": coarse, "finest_area_share": 0.5}


@pytest.mark.parametrize("cells", ["32 32", "16 16 16"])
def test_blast_error_agrees_with_the_programs_own(coppice, cells):
    flow = ["problem.energy=0.851072", "amr.max_level=0", "time.end=0.05"]
    run = coppice.run("sedov", f"mesh.cells={cells}", *flow)
    figures = accuracy.sedov_errors(blocks.read_final(run.directory), 0.05)
    expected = run.summary["error_l1"]["density"]
    assert figures["density_l1_at_centres"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("errors", "expected"), [((32e-3, 2e-3), 8 * 2**0.75), ((1e-3, 1e-4), 1)])
def test_time_to_an_error_follows_the_cube_of_the_resolution(errors, expected):
    scheme = vortex.Scheme(None, (100, 200), order=2)
    pair = [sample(t, density_l1=e) for t, e in zip((1, 8), errors, strict=True)]
    assert vortex.time_to_target(scheme, *pair) == pytest.approx(expected)


def test_tiles_are_compact():
    assert [scaling.tiles_for(n, 3) for n in (1, 2, 16)] == [(1, 1, 1), (2, 1, 1), (4, 2, 2)]


@pytest.mark.parametrize(
    ("ours", "expected"),
    [
        ((0.4, 0.2), (16 / 2, False)),
        ((0.1, 0.05), (1 / 32, False)),
        ((0.05, 0.025), (1 / 512, True)),
    ],
)
def test_times_are_compared_at_the_larger_error(ours, expected):
    """In both codes, half the error takes 16 times as long."""
    mine = [sample(t, density_l1=e) for t, e in zip((1, 16), ours, strict=True)]
    theirs = [sample(2, density_l1=0.2), sample(32, density_l1=0.1)]
    assert adaptive.time_at_equal_error(mine, theirs) == pytest.approx(expected)


def test_a_finding_gives_the_median_the_range_and_its_basis():
    finding = Finding("vortex", "gain", [1, 2.5, 3], "extrapolated")
    assert str(finding) == "gain: 2.5 (1 to 3); extrapolated"


def test_rounds_are_interleaved(tmp_path):
    order = []
    jobs = {name: lambda _, name=name: order.append(name) or sample(1) for name in "ab"}
    Campaign(tmp_path, tmp_path / "record.json").measure("title", jobs, 3)
    assert "".join(order) == "abbaab"


def bench(tmp_path, *arguments):
    record = tmp_path / "record.json"
    common = ["--program", executable(), "--small", "--repeats", 1, "--json", record]
    return cli.main([str(word) for word in (*arguments, *common)]), json.loads(record.read_text())


def test_a_case_is_printed_and_recorded(tmp_path, capsys):
    status, record = bench(
        tmp_path, "rate2d", "--against", executable(), "--set", "time.max_steps=2"
    )
    (results,) = record["comparisons"].values()
    assert status == 0
    assert [series[0]["cell_updates"] for series in results.values()] == [2 * 128**2] * 2
    assert len(record["findings"]) == 1
    assert "ghost_fill" in capsys.readouterr().out


def test_only_a_build_that_has_presets_is_given_one(tmp_path):
    builds = []
    for name, parameters in (("old", "integrator"), ("new", "integrator preset")):
        builds += ["--against", tmp_path / name]
        builds[-1].write_text(
            f'#!/bin/sh\n[ "$1" = --parameters ] && exec echo {parameters}\n'
            f'echo "$@" >"$0.arguments"\nexec "{executable()}" "$@"\n'
        )
        builds[-1].chmod(0o755)
    _, record = bench(tmp_path, "rate2d", *builds, "--set", "time.max_steps=1")
    assert "scheme.preset" not in (tmp_path / "old.arguments").read_text()
    assert "scheme.preset=sharp" in (tmp_path / "new.arguments").read_text()
    assert ["(its defaults)" in finding["name"] for finding in record["findings"]] == [True, False]


def test_a_peer_that_fails_with_status_0_is_reported_and_later_cases_run(tmp_path, capsys):
    peer = tmp_path / "peer"
    peer.write_text("#!/bin/sh\necho no such set-up\n")
    peer.chmod(0o755)
    status, record = bench(tmp_path, "1", "3", "--peer", peer, "--set", "time.max_steps=1")
    assert status == 1
    assert "no such set-up" in capsys.readouterr().err
    assert {finding["case"] for finding in record["findings"]} == {"integrators"}


@pytest.mark.long
def test_every_case_runs_at_a_small_size(tmp_path):
    status, record = bench(tmp_path, "quick", "all")
    need_another_program = {"rate2d", "rate3d", "ppm", "paper"}
    assert status == 0
    assert {f["case"] for f in record["findings"]} == set(cli.CASES) - need_another_program
