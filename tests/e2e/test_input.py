"""Input as people type it, through the whole program. tests/unit/test_input.c has the details."""

import codecs
import json
import re
import xml.etree.ElementTree as ET

import pytest

from support import ROOT

CLEAN = """\
[problem]
name = vortex
[physics]
gamma = 1.6666666666666667
[mesh]
cells = 32 32
[scheme]
weno_epsilon = 0.00001
limiter = true
[time]
max_steps = 2
"""
QUIET = ["output.pictures=false", "output.snapshots=false", "output.checkpoints=false"]

VARIANTS = {
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "tabs_and_indentation": CLEAN.replace(" ", "\t").replace("\n", "\n\t  ").encode(),
    "byte_order_mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "latin1_comment": ("# Löhner, 45°\n" + CLEAN).encode("latin-1"),
    "capitals": CLEAN.upper().encode(),
    "quotes": re.sub(r"= (.*)", r'= "\1"', CLEAN).encode(),
    "no_final_newline": CLEAN.rstrip().encode(),
    "long_lines": CLEAN.replace("32 32", "32" + " " * 5000 + "32 # " + "x=" * 100_000).encode(),
    "fortran": CLEAN.replace("0.00001", "1.d-5 ! epsilon")
    .replace("true", ".true.")
    .replace("1.6666666666666667", "5/3")
    .replace("= 2", "= 2D0")
    .encode(),
}


@pytest.fixture(scope="module")
def clean_hash(module_coppice):
    return module_coppice.run(CLEAN, *QUIET).hash


@pytest.mark.parametrize("variant", VARIANTS)
def test_any_editor_gives_the_clean_run(coppice, tmp_path, clean_hash, variant):
    path = tmp_path / "typed.ini"
    path.write_bytes(VARIANTS[variant])
    assert coppice.run(path, *QUIET).hash == clean_hash


def test_the_hash_would_reveal_a_misread_value(coppice, clean_hash):
    for override in ("scheme.weno_epsilon=1e-4", "physics.gamma=1.6666666", "time.max_steps=1"):
        assert coppice.run(CLEAN, override, *QUIET).hash != clean_hash


def test_the_resolved_input_gives_the_same_run(coppice, clean_hash):
    check = coppice.run(CLEAN, "-n")
    assert not check.files("*")
    assert "# 65.5 kB" in check.stdout  # two copies of four doubles in 32 x 32 cells
    assert coppice.run(check.stdout, *QUIET).hash == clean_hash


@pytest.mark.parametrize("ranks", [1, 3])
def test_all_errors_come_once_before_any_output(coppice, ranks):
    text = CLEAN.replace("limiter", "limitter").replace("32 32", "30 34")
    text += "cfl = 0.4x\nend = 1,5\ndt = nan\nretries =\nmax_steps = 3\n[ouput]\n"
    overrides = ["scheme.integrator=sfpif5", "boundary.x=periodic,outflow", "amr.max_levle=1"]
    run = coppice.run(text, *overrides, "problem.density_scale=-1", ranks=ranks, status=2)
    expected = [
        r"case.ini:6: .*mesh.cells = 32 32 would work",
        r"case.ini:9: .*did you mean scheme.limiter\?",
        r"case.ini:12: .*not a number",
        r"case.ini:13: .*one number",
        r"case.ini:14: .*not a finite number",
        r"case.ini:15: .*no value",
        r"case.ini:16: .*twice, first on line 11",
        r"case.ini:17: .*did you mean \[output\]\?",
        r"sfpif5.*did you mean sfpif[34]\?",
        r"one side only; boundary.x = periodic would work",
        r"max_levle.*did you mean amr.max_level\?",
        r"must be positive \(the default is 1\)",
    ]
    for pattern in expected:
        assert len(re.findall(pattern, run.stderr)) == 1, run.stderr
    assert not run.files("*")


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        (["mesh.cells=16384,16384,8192"], r"needs at least 176 TB.*mesh.cells = \d+ \d+ \d+"),
        (["amr.max_level=20", "amr.region1=20,0,0,20,20"], "needs at least .* regions"),
        (["mesh.cells=1e9,1e9"], "p4est's limit"),
        (["mesh.cells=16,16,16", "amr.max_level=19"], "amr.max_level = 18 would work"),
    ],
)
def test_a_mesh_beyond_all_bounds_is_refused(coppice, overrides, cause):
    assert re.search(cause, coppice.run(CLEAN, *overrides, status=2, timeout=20).stderr)


def test_files_that_are_no_input_are_refused(coppice, tmp_path):
    path = tmp_path / "odd.ini"
    with path.open("wb") as file:
        file.truncate(2**30)
    assert "odd.ini is too large" in coppice.run(path, status=2).stderr
    path.write_bytes(bytes(range(256)) * 10)
    assert "odd.ini: not a text file" in coppice.run(path, status=2).stderr
    path.write_text("x,y\n" + "1,2\n" * 500_000)
    assert coppice.run(path, status=2).stderr.count("\n") == 101
    path.write_text(CLEAN + "end = 1." + "0" * 20_000)
    assert "odd.ini:12: time.end is too long" in coppice.run(path, status=2).stderr
    assert "Is a directory" in coppice.run(tmp_path, status=2).stderr
    assert "No such file" in coppice.run(tmp_path / "none.ini", status=2).stderr


def test_an_odd_output_name_stays_plain_text(coppice):
    name = 'a b %s%n & <c> "d" #é'
    quoted = name.replace('"', '""')
    run = coppice.run(f'{CLEAN}[output]\nname = "{quoted}"\npictures = no\n')
    coppice.resume(run, "time.max_steps=3")
    assert all(path.name.startswith(name + "_") for path in run.files("*"))
    assert json.loads((run.directory / f"{name}_summary.json").read_text())["name"] == name
    assert run.snapshots[-1].name in "".join(ET.parse(run.files("*.xmf2")[-1]).getroot().itertext())


def test_every_shipped_input_is_valid(coppice):
    for path in sorted((ROOT / "problems").glob("*.ini")):
        assert "[problem]" in coppice.run(path, "-n").stdout


def test_two_numbers_run_a_3d_input_in_2d(coppice):
    run = coppice.run("sedov", "mesh.cells=32,32", "amr.max_level=0", "time.max_steps=1", *QUIET)
    assert run.summary["cells"] == 32 * 32


def test_the_reference_page_is_current(coppice):
    page = coppice.command("--parameters=markdown").stdout
    advice = "run: build/coppice --parameters=markdown > docs/parameters.md"
    assert page == (ROOT / "docs" / "parameters.md").read_text(), advice


def test_the_man_page_has_every_option(coppice):
    page = (ROOT / "docs" / "coppice.1").read_text().replace("\\-", "-")
    options = re.findall(r"^  (--?\w+)", coppice.command("--help").stdout, re.MULTILINE)
    assert len(options) >= 8
    for option in options:
        assert re.search(rf"^\.TP\n\.B\w? {option}\b", page, re.MULTILINE), option


def keys_of(check):
    return dict(re.findall(r"^(\w+) = (.*)", check.stdout, re.MULTILINE))


def test_a_preset_is_its_keys_and_nothing_else(coppice):
    sharp = coppice.run(CLEAN, "scheme.preset=sharp", *QUIET)
    spelt_out = coppice.run(CLEAN, "scheme.preset=sharp", "-n").stdout.replace("auto  # ", "")
    assert coppice.run(spelt_out, "scheme.preset=paper", *QUIET).hash == sharp.hash
    assert coppice.run(CLEAN, "scheme.preset=paper", *QUIET).hash != sharp.hash


def test_a_checkpoint_of_release_1_takes_a_preset(coppice):
    sample = ROOT / "tests/checkpoints/wave2d_v1.h5"
    plain = keys_of(coppice.command("-n", "-r", sample))
    assert (plain["preset"], plain["splitting"]) == ("paper", "global")
    assert (plain["cfl"], plain["subcycle"]) == ("auto  # 0.4", "auto  # true")
    overrides = ["scheme.preset=sharp", "time.cfl_sum=0.55"]
    resumed = keys_of(coppice.command("-n", "-r", sample, *overrides))
    fresh = keys_of(coppice.run(CLEAN, "-n", *overrides))
    for key in ("preset", "splitting", "weno_power", "cfl", "cfl_sum", "buffer"):
        assert resumed[key] == fresh[key]
    assert resumed["cfl_sum"] == "0.55"


def test_every_key_in_the_guide_for_migrants_leads_to_ours(coppice):
    page = (ROOT / "docs" / "migrating.md").read_text()
    table = page[page.index("## Input") : page.index("## Commands")]
    values = {"reflecting", "reflect", "user", "hdf5", "rst", "hst", "dt", "config"}
    values |= {"2d", "3d", "step"}  # words that are no keys
    rows = [line.split("|")[2:5] for line in table.splitlines() if line.startswith("| ")]
    ours = {}
    for athena, flash, here in rows:
        for name in set(re.findall(r"[` -](\w+)[`=]", (athena + flash).lower())) - values:
            ours[name] = ours.get(name, "") + here
    assert len(ours) > 35
    said = coppice.run(CLEAN, *(f"theirs/{name}=1" for name in ours), status=2).stderr
    for name, row in ours.items():
        assert re.search(rf"theirs/{name}=1.*did you mean (.*)\?", said)[1] in row, name


def test_constants_serve_a_built_in_problem(coppice, clean_hash):
    text = CLEAN.replace("32 32", "2*n 2*n").replace("1.6666666666666667", "(f + 2) / f")
    text += "[constants]\nn = 16\nf = 3\n"
    assert coppice.run(text, *QUIET).hash == clean_hash
    first = coppice.run(text, "constants.steps=1", "time.max_steps=steps")
    assert coppice.resume(first, "constants.steps=2").hash == clean_hash
