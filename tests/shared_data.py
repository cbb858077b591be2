"""The public data sets, which lie beside the checkout and are never part of it."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("WEARLINE_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))


def data_file(name):
    """The path of a public data file. Without it a test skips, or in CI fails."""
    path = DATA / name
    if not path.exists():
        missing(f"public data file {name} is absent: set WEARLINE_TEST_DATA to its folder")
    return path


def missing(reason):
    """Skip for want of something outside the checkout, or in CI fail."""
    if os.environ.get("WEARLINE_TEST_REQUIRE_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)
