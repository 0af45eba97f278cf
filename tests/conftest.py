"""Fixtures and options shared by the end-to-end tests."""

import subprocess

import pytest

pytest.register_assert_rewrite("support")

from support import ROOT, Coppice, executable  # noqa: E402


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests marked long")


def pytest_collection_modifyitems(config, items):
    """Leave out the long tests, unless --long or a -m expression asks for them."""
    if config.getoption("--long") or "long" in config.getoption("markexpr"):
        return
    config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("long")])
    items[:] = [i for i in items if not i.get_closest_marker("long")]


@pytest.fixture
def coppice(tmp_path):
    """Runs the program in this test's temporary directory."""
    with Coppice(executable(), tmp_path) as runner:
        yield runner


@pytest.fixture(scope="module")
def module_coppice(tmp_path_factory):
    """The same, for module-scoped fixtures that share one run among several tests."""
    with Coppice(executable(), tmp_path_factory.mktemp("module")) as runner:
        yield runner


@pytest.fixture(scope="session")
def faults(tmp_path_factory):
    """faults(quota=4000, file=".h5") gives run options under which support/faults.c is loaded."""
    library = tmp_path_factory.mktemp("faults") / "faults.so"
    source = ROOT / "tests" / "support" / "faults.c"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library, "-ldl"], check=True)

    def options(**settings):
        variables = [f"FAULT_{name.upper()}={value}" for name, value in settings.items()]
        return {"prefix": ["env", f"LD_PRELOAD={library}", *variables]}

    return options
