import os

import pytest
from hypothesis import HealthCheck, settings

# PROPERTY_EXAMPLES=5000 makes a long, randomised run of the property tests.
EXAMPLES = os.environ.get("PROPERTY_EXAMPLES")
settings.register_profile(
    "project",
    max_examples=int(EXAMPLES or 100),
    derandomize=not EXAMPLES,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("project")


@pytest.fixture
def on_every_path(monkeypatch):
    """Calls a function once on each CPU path, and returns the results."""
    from bmhs_fast._support.cpu import available_paths

    def call(function):
        results = []
        for path in available_paths():
            monkeypatch.setenv("BMHS_FAST_CPU", path)
            results.append(function())
        return results

    return call


@pytest.fixture
def bmhs(capsys):
    """Runs the command in this process, and returns its status, output and error output."""
    from bmhs_fast.cli import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(params=["pandas", "polars"])
def library(request):
    """A library of data frames."""
    return pytest.importorskip(request.param)
