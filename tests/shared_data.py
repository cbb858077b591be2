"""The public data sets, which lie beside the checkout and are never part of it."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("WEARLINE_TEST_DATA", Path(__file__).parents[2] / "shared" / "data"))


def data_file(name):
    """The path of a public data file. With no folder of data a test skips, in CI too."""
    if not DATA.exists() and "WEARLINE_TEST_DATA" not in os.environ:
        pytest.skip("the public data sets are absent: set WEARLINE_TEST_DATA to their folder")
    if not (path := DATA / name).exists():
        missing(f"{DATA} lacks the public data file {name}")
    return path


def missing(reason):
    """Skip for want of something outside the checkout, or in CI fail."""
    if os.environ.get("WEARLINE_TEST_REQUIRE_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)
