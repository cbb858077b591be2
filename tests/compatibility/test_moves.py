"""What has moved or been renamed in the library still imports as it did."""

import pickle
import subprocess
import sys

import pytest

from app.prognostics import _moves
from tests.compatibility.test_releases import EVERY_RELEASE, recorded


def run(program, given=b""):
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", program], input=given, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


@EVERY_RELEASE
def test_every_name_of_a_release_still_imports(release):
    program = """
import sys
for line in sys.stdin.read().split():
    try:
        exec("from {} import {}".format(*line.split(":")))
    except ImportError:
        print(line)
"""
    names = recorded(release, "importable.txt")
    assert len(names.split()) > 400
    gone = "app.prognostics.life.lifetime:Nothing"
    assert run(program, names + f"\n{gone}".encode()).split() == [gone]


def test_a_former_module_is_the_present_one_however_it_is_reached():
    program = """
import app.prognostics.life
from app.prognostics import spares
import app.prognostics.what_if
print(app.prognostics.life.lifetime.__name__, spares.__spec__.name, app.prognostics.what_if.__name__)
"""
    places = ("life.distribution", "planning.spares", "planning.what_if")
    assert run(program).split() == [f"app.prognostics.{place}" for place in places]


def test_a_class_that_was_pickled_under_its_former_name_opens():
    found = pickle.loads(b"capp.prognostics.degradation.judging.recipe\nRecipe\n.")
    assert found.__name__ == "Calibration"


def test_every_line_of_the_table_leads_somewhere():
    for place, names in _moves.NAMES.items():
        for name in names:
            assert _moves.former_name(f"app.prognostics.{place}", name) is not None
    with pytest.raises(AttributeError, match="Nothing"):
        _moves.former_name("app.prognostics.life", "Nothing")
