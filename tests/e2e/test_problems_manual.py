"""The commands of the README and the tutorial, run in order in a likeness of a clone."""

import csv
import re
import shlex
import subprocess

import pytest

from coppice_tools.cli import main as coppice_tools
from support import ROOT, environment, executable

# Installing the Python package needs the network, and has tests of its own.
INSTALLATION = ("python3 -m venv .venv", ". .venv/bin/activate", "pip install .")


def blocks(page):
    """The page's fenced blocks, as (language, text)."""
    return re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


def shortened(words):
    """The command with a few steps in place of its whole run."""
    if words == ["tools/run"]:
        words = [*words, "problems/dmr.ini", "-d", "output", "amr.max_level=1"]
    if "converge" in words:
        return [*words, "-n", "32,64"]
    starts_run = any(word.endswith(".ini") for word in words) or "-r" in words
    if not starts_run:
        return words
    if words[1] == "problems/dmr.ini":
        words = [*words, "amr.max_level=1"]
    if "remnant.ini" in words:  # until the shock has passed the probe
        return [*words, "amr.max_level=1", "time.end=600 * year", "output.picture_width=200"]
    if {"sod.ini", "halves"} & set(words):  # to one end, where their hashes must agree
        return [*(word for word in words if not word.startswith("time.end")), "time.end=0.01"]
    return [*words, f"time.max_steps={2 if '-r' in words else 1}", "output.picture_width=200"]


@pytest.fixture(params=["short", pytest.param("full", marks=pytest.mark.long)])
def follow(request, tmp_path, monkeypatch):
    """Follows a page, and returns what each command printed. An ini block's first line names it."""
    (tmp_path / "build").mkdir()
    (tmp_path / "build" / "coppice").symlink_to(executable())
    for name in ("problems", "tools"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    threads = 1 if request.param == "short" else None
    for key, value in environment(threads, {"OMPI_MCA_orte_tmpdir_base": tmp_path}).items():
        monkeypatch.setenv(key, value)

    def execute(words):
        if words[0] == "tools/test":  # which would start this test again
            words = [*words, "--help"]
        if request.param == "short":
            words = shortened(words)
        if words[0] == "coppice-tools":
            assert coppice_tools(words[1:]) == 0, words
            return ""
        if words[0].startswith("tools/"):  # the scripts find the clone by their own path
            words = [str(ROOT / words[0]), *words[1:]]
        done = subprocess.run(words, capture_output=True, text=True, timeout=3600, check=False)
        assert done.returncode == 0, f"{words}\n{done.stdout}{done.stderr}"
        return done.stdout

    def follow_page(page):
        printed = {}
        for language, text in blocks(page):
            if language == "ini":
                (tmp_path / re.match(r"# (\S+\.ini)\n", text)[1]).write_text(text)
            elif language == "sh":
                for line in text.replace("\\\n", " ").splitlines():
                    words = shlex.split(line, comments=True)
                    if words and line not in INSTALLATION:
                        printed[" ".join(words)] = execute(words)
        return printed

    return follow_page


def test_the_readme(follow, tmp_path):
    printed = follow("README.md")
    assert "sedov" in printed["build/coppice --problems"]
    assert (tmp_path / "output" / "dmr_0000.png").is_file()


def test_the_tutorial(follow, tmp_path):
    printed = follow("docs/tutorial.md")
    for name in re.findall(r"`(sod_\S+)`", (ROOT / "docs/tutorial.md").read_text()):
        assert (tmp_path / "sod" / name).is_file()
    for name in ("sod.png", "jet.png", "cloud.gif", "remnant.png", "temperature.png"):
        assert (tmp_path / name).stat().st_size > 1000

    (search,) = (text for command, text in printed.items() if command.startswith("grep"))
    unbroken, resumed = (line.split()[-1] for line in search.splitlines())
    assert unbroken == resumed

    with (tmp_path / "study" / "convergence.csv").open() as table:
        finest = list(csv.DictReader(table))[-1]
    assert float(finest["l1_order"]) > 4
    assert float(finest["drift"]) < 1e-12

    with (tmp_path / "remnant" / "remnant_history.csv").open() as table:
        rows = [{k: float(v) for k, v in row.items()} for row in csv.DictReader(table)]
    first, last = rows[0], rows[-1]
    assert first["energy"] == pytest.approx(1e51, rel=0.1)
    assert last["energy"] == pytest.approx(first["energy"], rel=1e-12)
    assert first["thermal_energy"] < 1e48 and 3e50 < last["thermal_energy"] < 8e50
    assert first["gauge"] == pytest.approx(1.4e-12, abs=0)
    assert max(row["gauge"] for row in rows) > 1e-8  # as the shock passes; it then falls again
